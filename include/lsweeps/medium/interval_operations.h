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

/// One of muparser's or deal.II's operators or functions, on intervals.
struct IntervalOperation
{
  /// Takes the operands, which follow each other.
  using Apply = IntervalTerm (*)(const IntervalTerm *);

  std::string_view name;
  int operands;
  Apply apply;

  /// Null if there is none.
  static const IntervalOperation *find(std::string_view name, int operands);
};
} // namespace lsweeps
