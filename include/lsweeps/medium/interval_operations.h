#pragma once

#include <lsweeps/medium/bounds.h>

#include <string_view>

namespace lsweeps
{
/// The bounds of a part of a formula, and the axes on which it depends.
struct IntervalTerm
{
  Range range{0, 0};
  Roughness roughness;
  std::bitset<3> axes;
};

/// The operands of an operation, where they lie.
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

  /// Whether it takes its second or its third operand, as the first decides.
  bool is_choice() const { return operands == 3; }
  /// Whether the values of this operand can make the result rough, and not only its own roughness.
  bool roughens(int operand) const
  {
    return is_choice() ? operand == 0 : name != "+" && name != "-" && name != "*" && name != "sum";
  }

  /// Null if there is none.
  static const IntervalOperation *find(std::string_view name, int operands);
};
} // namespace lsweeps
