#pragma once

#include <lsweeps/base/settings.h>
#include <lsweeps/base/tensor.h>

namespace lsweeps
{
/// The surface of a transducer: a curve from its middle to its rim, turned about its axis or, in a Cartesian
/// plane, mirrored.
class Sheet
{
public:
  /// The transducer must have passed check_transducer().
  Sheet(const Transducer &transducer, int dim, Geometry geometry);

  /// A point of a rule on it. In an axisymmetric problem x is the point's radius.
  struct Patch
  {
    Point position;
    double area;
    double azimuth;
  };
  /// A part of it with one Gauss rule, between two arcs from its middle and two angles round its axis. Where
  /// it is a
  /// curve in the plane of the problem, those angles are equal.
  struct Panel
  {
    std::array<double, 2> arcs;
    std::array<double, 2> turns;
  };
  /// They cover it, with patches about `spacing` apart, or closer.
  std::vector<Panel> panels(double spacing) const;
  /// Those with half its spacing.
  static std::vector<Panel> halves(const Panel &panel);
  std::vector<Patch> patches(const Panel &panel) const;
  /// Those of its largest panels.
  std::vector<Patch> patches() const;
  /// Points all over it, with its rims, placed as those are.
  std::vector<Point> outline() const;

  /// Whether it is the same all round the axis of an axisymmetric problem.
  bool is_coaxial() const { return is_axisymmetric && own.position[0] == 0 && std::abs(normal[0]) < 1e-12; }
  Point nearest(const Point &point) const;
  double distance_to(const Point &point) const { return length(point - nearest(point)); }
  /// The mean over the sheet of that from each of its points.
  double mean_distance_to(const Point &point) const;
  /// A bowl's centre of curvature.
  std::optional<Point> centre() const;

private:
  /// The distance from its axis, and along that, after an arc of `length` from its middle.
  std::array<double, 2> profile(double length) const;
  /// In a frame in which a plane problem has y as its third coordinate.
  Point position(double length, double turn) const;
  Patch patch(double length, double turn, double area) const;
  std::vector<Panel> panels(double spacing, bool goes_round) const;

  Transducer own;
  bool is_plane;
  bool is_axisymmetric;
  Point normal;
  std::array<Point, 2> across;
  /// The lengths of the arcs to its two rims.
  std::array<double, 2> rims{};
};

/// Refuses sizes that make no transducer.
void check_transducer(const Transducer &transducer, int dim);
/// The point to which a source's transducers are steered, or the centre that their bowls share.
std::optional<Point> aim_of(const Source &source, int dim, Geometry geometry);
} // namespace lsweeps
