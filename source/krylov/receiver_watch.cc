#include <lsweeps/krylov/receiver_watch.h>

#include <utility>

namespace lsweeps
{
void ReceiverWatch::update(Span<const double> x, const KrylovBasis &basis, const std::vector<double> &scales,
                           const std::vector<double> &residuals, const std::vector<bool> &active,
                           const BatchAlgebra &columns)
{
  // A stalled residual says little of what is left, so the factor q counts as at most this.
  constexpr double slowest_convergence = .9;
  const std::vector<Complex> weights = basis.weights(scales);
  // For each column, the squared norms of the change and of the values.
  std::vector<double> squares(2 * rows.size(), 0.);
  for (int column = 0; column < count(rows); ++column)
    if (watches(column) && active[column])
    {
      values[column].resize(rows[column]->size());
      for (std::size_t i = 0; i < values[column].size(); ++i)
      {
        const Index row = (*rows[column])[i];
        const Complex value =
            Column<const double>(x, columns.batch, column)[row] + basis.solution_at(weights, column, row);
        squares[2 * std::size_t(column)] += std::norm(value - std::exchange(values[column][i], value));
        squares[2 * std::size_t(column) + 1] += std::norm(value);
      }
    }
  columns.comm.reduce(squares, MPI_SUM);
  for (std::size_t column = 0; column < rows.size(); ++column)
    if (watches(column) && active[column])
    {
      const double q = std::min(residuals[column] / std::exchange(last_residuals[column], residuals[column]),
                                slowest_convergence);
      errors[column] = squares[2 * column + 1] > 0
                           ? q / (1 - q) * std::sqrt(squares[2 * column] / squares[2 * column + 1])
                           : infinity;
    }
}
} // namespace lsweeps
