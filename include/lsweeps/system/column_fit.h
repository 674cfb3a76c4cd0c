#pragma once

#include <lsweeps/element/element.h>

#include <vector>

namespace lsweeps
{
/// Approximates a function of one variable, which is linear between its samples, by a continuous one that is
/// a polynomial in each column. The polynomial has the function's values at the column's ends, and the
/// nearest slope in the mean square. So from degree 2 on it has the function's mean too, however rough that
/// is.
class ColumnFit
{
public:
  /// `lines` are the ends of the columns, and `places` are where the function may bend; both ascend.
  ColumnFit(const Rule &nodes, const std::vector<double> &lines, const std::vector<double> &places);

  /// Returns the fit at the nodes of all columns, from the function's values at `samples`.
  std::vector<double> operator()(const std::vector<double> &values) const;

  /// The ascending positions at which the function is needed.
  std::vector<double> samples;

private:
  int degree;
  /// The index in `samples` of each line.
  std::vector<std::size_t> starts;
  /// For each step from one sample to the next, the share of its rise that each node of its column has
  /// reached, apart from the first node.
  std::vector<double> shares;
};
} // namespace lsweeps
