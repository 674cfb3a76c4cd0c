#include <lsweeps/krylov/receiver_watch.h>

#include <algorithm>
#include <utility>

namespace lsweeps
{
void ReceiverWatch::update(Span<const double> x, const KrylovBasis &basis, const std::vector<double> &scales,
                           const std::vector<double> &residuals, const std::vector<bool> &active,
                           const BatchAlgebra &columns)
{
  const std::vector<Complex> weights = basis.weights(scales);
  // For each column, the squared norms of the change and of the values.
  std::vector<double> squares(2 * rows.size(), 0.);
  for (int column = 0; column < count(rows); ++column)
    if (watches(column) && active[column])
    {
      std::vector<Complex> &values = histories[column].values;
      values.resize(rows[column]->size());
      for (std::size_t i = 0; i < values.size(); ++i)
      {
        const Index row = (*rows[column])[i];
        const Complex value =
            Column<const double>(x, columns.batch, column)[row] + basis.solution_at(weights, column, row);
        squares[2 * std::size_t(column)] += std::norm(value - std::exchange(values[i], value));
        squares[2 * std::size_t(column) + 1] += std::norm(value);
      }
    }
  columns.comm.reduce(squares, MPI_SUM);
  for (std::size_t column = 0; column < rows.size(); ++column)
    if (watches(column) && active[column])
    {
      History &history = histories[column];
      const double change =
          squares[2 * column + 1] > 0 ? std::sqrt(squares[2 * column] / squares[2 * column + 1]) : infinity;
      history.error = infinity;
      // The first iterate is all change, and says nothing of how the receivers converge.
      if (history.change && *history.change > 0 && std::isfinite(change))
      {
        const double q = std::clamp(std::max(residuals[column] / history.residual, change / *history.change),
                                    fastest_convergence, slowest_convergence);
        history.error = q / (1 - q) * change;
      }
      history.residual = residuals[column];
      history.change = change;
    }
}
} // namespace lsweeps
