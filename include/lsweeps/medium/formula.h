#pragma once

#include <lsweeps/medium/interval_formula.h>

#include <string>

namespace lsweeps
{
/// A number, a formula in x, (y,) z and the constant pi, or a caller's function.
class Formula
{
public:
  /// Refuses what does not parse, in a message that starts with the parameter's `name`.
  Formula(const std::string &expression, int dim, const std::string &name);
  explicit Formula(std::function<double(const Point &)> function) : evaluate(std::move(function)) {}

  double operator()(const Point &point) const { return evaluate ? evaluate(point) : constant; }
  bool is_constant() const { return !evaluate; }
  bool is_noisy() const { return noisy; }
  /// Whether its bounds are only a guess from samples, between which a thin feature may pass.
  bool is_only_sampled() const { return evaluate && !intervals; }
  /// Null for a number, and where it is only sampled.
  const IntervalFormula *interval_form() const { return intervals ? &*intervals : nullptr; }

  Bounds bounds(const Box &box) const;
  /// `known`, extended by the values beyond it that a search of the box finds where it is rough.
  Range extend_by_search(Range known, const Box &box) const;
  /// Values that are taken within the box, near its least and its greatest.
  Range range(const Box &box) const;

private:
  void search(const Box &box, bool for_greatest, int depth, int &budget, Range &known) const;

  double constant = 0;
  bool noisy = false;
  std::function<double(const Point &)> evaluate;
  std::optional<IntervalFormula> intervals;
};
} // namespace lsweeps
