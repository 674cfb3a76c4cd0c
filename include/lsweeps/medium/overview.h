#pragma once

#include <lsweeps/base/communicator.h>
#include <lsweeps/medium/formula.h>
#include <lsweeps/medium/grid.h>

namespace lsweeps
{
/// A plane on which a property jumps or, on a grid, bends sharply.
struct FlatInterface
{
  double position;
  /// The relative change.
  double strength;
};

/// A property in brief, of a bounded size, and the same on every rank: enough to plan a mesh and its patches.
struct Overview
{
  /// Per point of one lattice: the least and the greatest value around it.
  GridWindow minima;
  GridWindow maxima;
  double least = infinity;
  double greatest = 0;
  /// By the axis across which they lie.
  std::array<std::vector<FlatInterface>, 3> interfaces;
  /// Of a grid: the root mean square of the relative change from one sample to the next, per axis.
  Point texture{};

  /// Around and within a box.
  Range range(const Box &box) const { return {minima.range(box).low, maxima.range(box).high}; }

  /// Takes a stored value and its place, refuses one that is not physical, and returns it in SI units.
  using Convert = std::function<double(double, const Point &)>;

  /// Each is collective. The root alone has the `file`.
  static Overview of_grid(const GridFile *file, const Lattice &grid, const Box &domain, int dim,
                          const GridFile::Convert &to_si, const Convert &check, const Communicator &comm);
  static Overview of_formula(const Formula &formula, const Box &domain, int dim, const Convert &convert,
                             const Communicator &comm);
  static Overview of_constant(double value, const Box &domain);
};
} // namespace lsweeps
