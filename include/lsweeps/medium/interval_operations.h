#pragma once

#include <lsweeps/medium/bounds.h>

#include <string_view>

namespace lsweeps
{
/// The bounds of a subexpression, and the axes on which it depends.
struct IntervalTerm
{
  Range range{0, 0};
  Roughness roughness;
  std::bitset<3> axes;
};

/// Refers to the operands of an operation without copying them.
struct IntervalOperands
{
  const IntervalTerm &operator[](std::size_t i) const { return *terms[i]; }

  std::array<const IntervalTerm *, 3> terms;
};

/// One of muparser's or deal.II's operators or functions, on intervals.
struct IntervalOperation
{
  using Apply = IntervalTerm (*)(const IntervalOperands &);

  std::string_view name;
  int operands;
  Apply apply;

  /// Returns whether this is a conditional, whose first operand selects the second or the third.
  bool is_choice() const { return operands == 3; }
  /// Returns whether the result can be rough because of this operand's values, even where the operand itself
  /// is smooth.
  bool roughens(int operand) const
  {
    return is_choice() ? operand == 0 : name != "+" && name != "-" && name != "*" && name != "sum";
  }

  /// Returns the operation with this name and number of operands, or null if there is none.
  static const IntervalOperation *find(std::string_view name, int operands);
};
} // namespace lsweeps
