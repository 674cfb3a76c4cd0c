#pragma once

#include <lsweeps/system/discrete_system.h>

namespace lsweeps
{
/// A point within a cell.
struct Location
{
  Index cell = no_index;
  Point reference{};
  /// In an axisymmetric problem a point of negative x is located by its image, half a turn away.
  bool is_mirrored = false;
  bool is_on_axis = false;
  /// Whether it lies on a sound-soft face, where the unknown field is zero.
  bool is_on_soft_face = false;
};

/// What a load at the image is multiplied by, in an azimuthal order.
inline double sign_at(int order, const Location &location)
{
  return location.is_mirrored && order % 2 == 1 ? -1 : 1;
}

/// The same for the field's value. On the axis only the order 0 has one, and on a sound-soft face none.
inline double factor_at(int order, const Location &location)
{
  return (location.is_on_axis && order > 0) || location.is_on_soft_face ? 0 : sign_at(order, location);
}

/// Finds points in this rank's home cells within the domain.
class Locator
{
public:
  explicit Locator(const DiscreteSystem &system);

  /// A point may lie outside a cell by a thousandth of its size, as a round boundary's points do.
  /// The second member says by how much, in reference coordinates.
  std::pair<Location, double> nearest(const Point &point) const;
  /// A quicker way for a point that lies well within the same cell as its `neighbour`. Otherwise it is empty.
  std::optional<Location> beside(Location neighbour, Point point) const;

  /// The least extent, along any axis, of this rank's cells that reach into a box; infinite if there is none.
  double thinnest_in(const Box &box) const;

  /// Collective. Each point is located on exactly one rank, and has no cell on the others.
  /// Returns the number of the first point that is in no cell, if there is one.
  std::optional<std::size_t> locate(const std::vector<Point> &points, std::vector<Location> &locations) const;

private:
  const DiscreteSystem &system;
  /// Cells by the boxes of a lattice that they touch.
  Lattice bins;
  std::vector<std::size_t> starts;
  std::vector<Index> binned;
};

/// Collective. Where the points are; one that lies in no cell is refused as a `noun`.
std::vector<Location> locate_or_refuse(const Locator &locator, const std::vector<Point> &points, int dim,
                                       const std::string &noun);
} // namespace lsweeps
