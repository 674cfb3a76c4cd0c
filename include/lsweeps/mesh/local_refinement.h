#pragma once

#include <lsweeps/medium/bounds.h>
#include <lsweeps/medium/medium.h>
#include <lsweeps/mesh/corners.h>

namespace lsweeps
{
/// A receiver nearer than this to a point source, in wavelengths, counts as lying on it, where the field is
/// infinite.
inline constexpr double coincident_wavelengths = 1e-4;

/// A point source or a point of a transducer, and how far its nearest receiver is.
struct NearSource
{
  Point position;
  double distance;
  bool is_on_transducer = false;
};

/// The rule that decides which cells are halved beyond what the wavelength requires. It refines at jumps in
/// density that no cell's face follows, round small bodies, along thin layers of solid or fluid, at corners,
/// and between a source and a receiver next to it.
struct LocalRefinement
{
  /// Says where a grid's values are taken from: its Overview, during planning, or the part of the grid that
  /// is loaded.
  enum class View
  {
    overview,
    loaded
  };

  /// The greatest number of times that a base cell is halved.
  static constexpr int most_levels = 15;
  /// Round a borehole the solid's displacement falls as 1 / r, so no cell there may span a greater ratio of
  /// radii.
  static constexpr double most_ratio_of_radii = 3;

  bool wants_halving(const Box &cell, const Medium &medium, View view) const;
  /// Returns false only if wants_halving() is false for every cell within `box`.
  bool may_halve_within(const Box &box, const Medium &medium) const;
  bool is_near_source(const Box &cell) const;
  /// Returns the least Corner::exponent of the corners that `box` touches, or 1 if there is none.
  double least_exponent(const Box &box) const;
  /// Returns how far round a cell wants_halving() reads the medium, in units of the cell's size.
  double reach() const;

  /// The factor by which refined cells are made smaller than the default. Zero turns local refinement off.
  double fineness = 0;
  int dim = 2;
  int degree = 1;
  double frequency = 1;
  /// The sources and the corners, each sorted by x.
  std::vector<NearSource> sources;
  std::vector<Corner> corners;
  /// The greatest extent in x of any corner's edge.
  double longest_corner = 0;
  /// Whether the medium jumps only on the faces of cells.
  bool is_fitted = false;
};
} // namespace lsweeps
