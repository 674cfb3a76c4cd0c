#pragma once

#include <lsweeps/element/cell.h>
#include <lsweeps/element/element.h>
#include <lsweeps/medium/medium.h>

#include <vector>

namespace lsweeps
{
/// Imposes u = 0 on a sound-soft region whose surface cuts through cells, by a term mu u v / rho at the
/// quadrature points. There are as many points as nodes, so a large mu at one point takes exactly one degree
/// of freedom away, and the rest of the cell stays free.
///
/// Holding just the points within the region would make a staircase of its surface. Instead, on each line of
/// points that crosses the surface, the last free point gets the finite mu with which the static problem on
/// that line has its exact solution. This carries the second-order scheme of Gibou et al. (2002) over to
/// high degrees.
class SoftPenalty
{
public:
  /// The medium must have a sound-soft region. The object keeps references to its arguments.
  SoftPenalty(const Element &element, const Medium &medium);

  /// Returns mu at each quadrature point of a cell that is the box `cell`, or nothing if it is zero at all.
  std::vector<float> operator()(const Box &cell) const;

private:
  /// A point at which a line meets the surface, in the cell's reference coordinate along that line.
  struct Crossing
  {
    double position;
    /// Whether the region lies at greater coordinates.
    bool enters;
  };
  std::vector<Crossing> crossings_on(const Box &line, int axis) const;

  /// Returns w_q mu for point q of a line of length 1, if the region lies beyond `wall`.
  double spring(int q, double wall) const;
  /// Returns w_q mu for all points of such a line, each from the crossing nearest to it.
  std::vector<double> springs_on(const std::vector<Crossing> &crossings) const;

  const Element &element;
  const Medium &medium;
  const SoftRegion &region;

  /// The static Green's function G of a line on which the points after q are held: G(0, 0), which is where
  /// the wall then seems to lie, G(0, x_q) and G(x_q, x_q).
  struct Compliance
  {
    double at_face;
    double coupling;
    double at_point;
  };
  std::vector<Compliance> compliances;
};
} // namespace lsweeps
