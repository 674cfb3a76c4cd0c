#pragma once

#include <lsweeps/medium/interval_formula.h>

#include <string>

namespace lsweeps
{
/// A function of position: a number, a formula in x, (y,) z and the constant pi, or a caller's function.
class Formula
{
public:
  /// Throws an InputError, whose message starts with the parameter's `name`, if the expression does not
  /// parse.
  Formula(const std::string &expression, int dim, const std::string &name);
  explicit Formula(std::function<double(const Point &)> function) : evaluate(std::move(function)) {}

  double operator()(const Point &point) const { return evaluate ? evaluate(point) : constant; }
  bool is_constant() const { return !evaluate; }
  bool is_noisy() const { return noisy; }
  /// Returns whether bounds() is only a guess from samples, which may miss a thin feature.
  bool is_only_sampled() const { return evaluate && !intervals; }
  /// Returns the formula in interval arithmetic, or null if it is a number or is only sampled.
  const IntervalFormula *interval_form() const { return intervals ? &*intervals : nullptr; }

  Bounds bounds(const Box &box) const;
  /// Returns `known`, extended by any more extreme values that a branch-and-bound search finds in the rough
  /// parts of `box`.
  Range extend_by_search(Range known, const Box &box) const;
  /// Returns two values that the function takes within `box`, close to its minimum and its maximum there.
  Range range(const Box &box) const;

private:
  void search(const Box &box, bool for_greatest, int depth, int &budget, Range &known) const;

  double constant = 0;
  bool noisy = false;
  std::function<double(const Point &)> evaluate;
  std::optional<IntervalFormula> intervals;
};
} // namespace lsweeps
