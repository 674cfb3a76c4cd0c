#pragma once

#include <lsweeps/base/survey.h>
#include <lsweeps/system/wave_system.h>

namespace lsweeps
{
/// A point within a cell.
struct Location
{
  Index cell = no_index;
  Point reference{};
  /// Whether the point has x < 0 in an axisymmetric problem. The location is then that of its mirror image at
  /// -x, half a turn round the axis.
  bool is_mirrored = false;
  bool is_on_axis = false;
  /// Whether it lies on a sound-soft face, where the unknown field is zero.
  bool is_on_soft_face = false;
  /// What is read there.
  Component component = Component::p;
  /// Whether the point lies in a solid.
  bool is_in_solid = false;

  /// A receiver of strain has no cell of its own. It is a sum of displacements, which are its parts.
  struct Part;
  std::shared_ptr<const std::vector<Part>> parts = {};
};

struct Location::Part
{
  Point point;
  Location location;
  double factor;
};

/// Returns cos(order pi) = (-1)^order for a mirrored location, and otherwise 1. A load at that location is
/// multiplied by it.
inline double sign_at(int order, const Location &location)
{
  return location.is_mirrored && order % 2 == 1 ? -1 : 1;
}

/// Returns the factor by which the field's value at `location` is multiplied. It is sign_at(), but zero on a
/// sound-soft face and, for orders above 0, on the axis.
inline double factor_at(int order, const Location &location)
{
  return (location.is_on_axis && order > 0) || location.is_on_soft_face ? 0 : sign_at(order, location);
}

/// Finds the cells that hold given points, among this rank's home cells outside the PML.
class Locator
{
public:
  explicit Locator(const WaveSystem &system);

  /// Returns the location of a `given` point, and how far outside that cell it lies, in reference
  /// coordinates. It may lie outside by a thousandth of the cell's size, as points on a round boundary do. If
  /// there is no such cell, the location's cell is `no_index`.
  std::pair<Location, double> nearest(const Point &given) const;
  /// Returns the location of `point` if it lies well within the same cell as `neighbour`, and otherwise
  /// nothing. This is faster than nearest().
  std::optional<Location> beside(const Location &neighbour, Point point) const;

  /// Returns the least extent, along any axis, of this rank's cells that overlap `box`, or infinity if there
  /// is none.
  double thinnest_in(const Box &box) const;

  /// Sets the `locations` of the points. Each point gets a cell on exactly one rank, and `no_index` on the
  /// others. Returns the index of the first point that lies in no cell, if there is one. Collective.
  /// A point on a contact goes to the fluid, unless `prefer_solid` marks it.
  std::optional<std::size_t> locate(const std::vector<Point> &points, std::vector<Location> &locations,
                                    const std::vector<bool> &prefer_solid = {}) const;

  /// Returns `point` moved by a hair along all axes. The motion of a fluid jumps at an interface, so a point
  /// on one must lie on the same side of it in every mesh: below it, or beyond it in x and y.
  Point off_interfaces(const Point &point) const;

private:
  /// Does what nearest() does, but for a point on a contact it returns the location on the side that is
  /// wanted, if this rank has that.
  std::pair<Location, double> nearest_on_side(const Point &given, bool wants_solid) const;
  /// Returns the point of the mesh's plane that stands for a given one.
  Point folded(const Point &given) const;

  const WaveSystem &system;
  /// A lattice of bins for the search. The cells that touch bin i are those in `binned` from starts[i] up to,
  /// but not including, starts[i + 1].
  Lattice bins;
  std::vector<std::size_t> starts;
  std::vector<Index> binned;
};

/// Returns the locations of the points, as Locator::locate() sets them. If one lies in no cell, it throws an
/// InputError that calls the point a `noun`, such as "receiver". Collective.
std::vector<Location> locate_or_refuse(const Locator &locator, const std::vector<Point> &points, int dim,
                                       const std::string &noun, const std::vector<bool> &prefer_solid = {});

/// These return the locations of a survey's receivers, with their components, and of a source's points, in
/// the same way. Collective.
std::vector<Location> locate_receivers(const Locator &locator, const Survey &survey, int dim);
std::vector<Location> locate_sources(const Locator &locator, const Source &source, int dim);

/// Some receivers, with each one of strain replaced by its parts.
class PlainReceivers
{
public:
  /// `given_points` may be empty, and `points` then is too.
  PlainReceivers(const std::vector<Point> &given_points, const std::vector<Location> &given);

  /// Returns the values of the given receivers, from those of the plain ones. spread() is its transpose.
  std::vector<Complex> gather(const std::vector<Complex> &values) const;
  std::vector<Complex> spread(const std::vector<Complex> &weights) const;

  std::vector<Point> points;
  std::vector<Location> locations;

private:
  std::size_t given_size;
  /// For each plain receiver, the index of the given one to which it adds, and its factor there.
  std::vector<std::pair<std::size_t, double>> terms;
};
} // namespace lsweeps
