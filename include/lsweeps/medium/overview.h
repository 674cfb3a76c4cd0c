#pragma once

#include <lsweeps/base/communicator.h>
#include <lsweeps/medium/formula.h>
#include <lsweeps/medium/grid.h>
#include <lsweeps/medium/property_kind.h>

namespace lsweeps
{
/// A plane on which a property jumps or, on a grid, bends sharply.
struct FlatInterface
{
  double position;
  /// The relative change of the property across the plane or, on a grid, the change in its relative slope per
  /// sample.
  double strength;
};

/// Measures the change from one value of a property to another: relative to their mean or, for a property
/// that may be zero or negative, to a `fixed` scale.
struct ChangeScale
{
  template <typename Number>
  Number operator()(Number from, Number to) const
  {
    return 2 * (to - from) / (fixed > 0 ? Number{} + 2 * fixed : to + from);
  }

  double fixed = 0;
};
inline ChangeScale scale_of(const PropertyKind &kind)
{
  return {kind.signs ? kind.signs->scale : 0};
}

/// A coarse summary of a property, which is enough to plan a mesh and its patches. Its size is bounded, and
/// it is the same on every rank.
struct Overview
{
  /// The least and the greatest value of the property near each point of one coarse lattice.
  GridWindow minima;
  GridWindow maxima;
  double least = infinity;
  double greatest = 0;
  /// The flat interfaces normal to each axis.
  std::array<std::vector<FlatInterface>, 3> interfaces;
  /// For a grid, the root mean square of the relative change from one sample to the next along each axis;
  /// otherwise zero.
  Point texture{};

  /// Returns the range of the property within `box` and just around it.
  Range range(const Box &box) const { return {minima.range(box).low, maxima.range(box).high}; }

  /// A callback that takes a stored value and its position, and returns the value in SI units. It throws if
  /// the value is not physical.
  using Convert = std::function<double(double, const Point &)>;

  /// These make the overview of a grid, a formula and a constant. The first two are collective, and only the
  /// root rank needs the `file`.
  static Overview of_grid(const GridFile *file, const Lattice &grid, const Box &domain, int dim,
                          const GridFile::Convert &to_si, const Convert &check, ChangeScale scale,
                          const Communicator &comm);
  static Overview of_formula(const Formula &formula, const Box &domain, int dim, const Convert &convert,
                             ChangeScale scale, const Communicator &comm);
  static Overview of_constant(double value, const Box &domain);
};
} // namespace lsweeps
