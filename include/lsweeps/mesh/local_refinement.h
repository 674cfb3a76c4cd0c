#pragma once

#include <lsweeps/medium/medium.h>

namespace lsweeps
{
/// A point source, and how far its nearest receiver is.
struct NearSource
{
  Point position;
  double distance;
};

/// Which cells of a box are halved beyond what the waves need: at jumps in density that no grid line follows,
/// round small bodies, and between a source and a receiver next to it.
struct LocalRefinement
{
  /// Where a grid's values come from: the overview, for a plan; or the part of the grid that is loaded.
  enum class View
  {
    overview,
    loaded
  };

  /// Halvings of a base cell, at most.
  static constexpr int most_levels = 11;

  bool wants_halving(const Box &cell, const Medium &medium, View view) const;
  /// False only if no cell within `box` wants halving.
  bool may_halve_within(const Box &box, const Medium &medium) const;
  bool is_near_source(const Box &cell) const;
  /// How many of its own sizes the medium round a cell is looked at.
  double reach() const;

  /// The refined cells are smaller by this factor than usual; zero turns it off.
  double fineness = 0;
  int dim = 2;
  int degree = 1;
  double frequency = 1;
  /// Ascending in x.
  std::vector<NearSource> sources;
};
} // namespace lsweeps
