#pragma once

#include <lsweeps/medium/interval_operations.h>

#include <optional>

namespace lsweeps
{
/// A formula in interval arithmetic. It bounds the formula on a box, and so finds what is too thin for any
/// samples. muparser, which gives the values, keeps its syntax tree to itself.
class IntervalFormula
{
public:
  /// Empty for a formula with a function that has no interval form, such as rand().
  static std::optional<IntervalFormula> parse(std::string_view expression, int dim);

  Bounds bounds(const Box &box) const;

private:
  class Parser;

  /// An operation on earlier steps, else a coordinate, else a number.
  struct Step
  {
    const IntervalOperation *operation = nullptr;
    std::optional<int> axis;
    double number = 0;
    std::array<std::size_t, 3> operands{};
  };
  /// From steps in reverse Polish order, with each part that repeats taken once. The last is the formula.
  void link(const std::vector<Step> &parsed);

  std::vector<Step> steps;
};
} // namespace lsweeps
