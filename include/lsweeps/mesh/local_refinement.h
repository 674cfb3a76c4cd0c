#pragma once

#include <lsweeps/medium/medium.h>
#include <lsweeps/mesh/corners.h>

namespace lsweeps
{
/// A point source or a point of a transducer, and how far its nearest receiver is.
struct NearSource
{
  Point position;
  double distance;
  bool is_on_transducer = false;
};

/// Which cells are halved beyond what the waves need: at jumps in density that no cell's face follows,
/// round small bodies, at corners, and between a source and a receiver next to it.
struct LocalRefinement
{
  /// Where a grid's values come from: the overview, for a plan; or the part of the grid that is loaded.
  enum class View
  {
    overview,
    loaded
  };

  /// Halvings of a base cell, at most.
  static constexpr int most_levels = 15;

  bool wants_halving(const Box &cell, const Medium &medium, View view) const;
  /// False only if no cell within `box` wants halving.
  bool may_halve_within(const Box &box, const Medium &medium) const;
  bool is_near_source(const Box &cell) const;
  /// The least exponent of the corners that a box touches, or 1.
  double least_exponent(const Box &box) const;
  /// How many of its own sizes the medium round a cell is looked at.
  double reach() const;

  /// The refined cells are smaller by this factor than usual; zero turns it off.
  double fineness = 0;
  int dim = 2;
  int degree = 1;
  double frequency = 1;
  /// Ascending in x.
  std::vector<NearSource> sources;
  std::vector<Corner> corners;
  /// The greatest extent in x of any of those.
  double longest_corner = 0;
  /// Whether the medium jumps only on the faces of cells.
  bool is_fitted = false;
};
} // namespace lsweeps
