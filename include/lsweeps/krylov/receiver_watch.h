#pragma once

#include <lsweeps/krylov/krylov_basis.h>

#include <optional>

namespace lsweeps
{
/// A solve whose receivers are watched may stop at this many times the residual that another needs.
inline constexpr double slack_of_watched_solves = 3;

/// Estimates the error of an iterate at the receivers from their change. If the error falls by the same
/// factor q as the residual did in the last iteration, it is q / (1 - q) times that change. A residual alone
/// cannot tell this, since the receivers of one shot may lie in a far fainter field than those of another.
class ReceiverWatch
{
public:
  /// For each column, this rank's owned rows that lie nearest to the receivers. A column that is not watched
  /// has no list on any rank.
  using Rows = std::vector<std::optional<std::vector<Index>>>;

  /// `tolerance` is the relative error that is allowed there.
  ReceiverWatch(Rows rows, double tolerance) : rows(std::move(rows)), tolerance(tolerance) {}

  bool watches(std::size_t column) const { return column < rows.size() && rows[column].has_value(); }
  bool has_settled(std::size_t column) const { return column < errors.size() && errors[column] <= tolerance; }

  /// Collective. Takes in the iterate `x` plus the correction that KrylovBasis::add_solution() would add with
  /// `scales`, and the residual of each column. Only the columns that are `active` have changed.
  void update(Span<const double> x, const KrylovBasis &basis, const std::vector<double> &scales,
              const std::vector<double> &residuals, const std::vector<bool> &active,
              const BatchAlgebra &columns);

private:
  Rows rows;
  double tolerance;
  /// For each column, the values and the relative residual of the last iterate, and its estimated error.
  std::vector<std::vector<Complex>> values = std::vector<std::vector<Complex>>(rows.size());
  std::vector<double> last_residuals = std::vector<double>(rows.size(), 1.);
  std::vector<double> errors = std::vector<double>(rows.size(), infinity);
};
} // namespace lsweeps
