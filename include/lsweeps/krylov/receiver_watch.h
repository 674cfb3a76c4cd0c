#pragma once

#include <lsweeps/krylov/krylov_basis.h>

#include <optional>

namespace lsweeps
{
/// A solve whose receivers are watched may stop at this many times the residual that another needs.
inline constexpr double slack_of_watched_solves = 3;

/// Estimates the error of an iterate at the receivers from their change. If the error falls by a factor q in
/// each iteration, it is q / (1 - q) times that change; q is the larger of the factors by which the residual
/// and the change last fell. A residual alone cannot tell this error, since the receivers of one shot may lie
/// in a far fainter field than those of another.
class ReceiverWatch
{
public:
  /// For each column, this rank's owned rows that lie nearest to the receivers. A column that is not watched
  /// has no list on any rank.
  using Rows = std::vector<std::optional<std::vector<Index>>>;

  /// `tolerance` is the relative error that is allowed there. A solve whose receivers have settled may stop
  /// at `slack` times the residual of one that is not watched.
  ReceiverWatch(Rows rows, double tolerance, double slack)
      : slack(slack), rows(std::move(rows)), tolerance(tolerance)
  {
  }

  double slack;

  /// The factor q is kept between these two. A stalled residual says little of what is left.
  double fastest_convergence = 0;
  double slowest_convergence = .9;

  const Rows &watched_rows() const { return rows; }
  bool watches(std::size_t column) const { return column < rows.size() && rows[column].has_value(); }
  bool has_settled(std::size_t column) const
  {
    return column < rows.size() && histories[column].error <= tolerance;
  }

  /// Collective. Takes in the iterate `x` plus the correction that KrylovBasis::add_solution() would add with
  /// `scales`, and the residual of each column. Only the columns that are `active` have changed.
  void update(Span<const double> x, const KrylovBasis &basis, const std::vector<double> &scales,
              const std::vector<double> &residuals, const std::vector<bool> &active,
              const BatchAlgebra &columns);

private:
  /// What is kept of a column's last iterate: its values at the rows, its relative residual, the relative
  /// change of the values from the iterate before, and their estimated error.
  struct History
  {
    std::vector<Complex> values;
    double residual = 1;
    std::optional<double> change;
    double error = infinity;
  };

  Rows rows;
  double tolerance;
  std::vector<History> histories = std::vector<History>(rows.size());
};
} // namespace lsweeps
