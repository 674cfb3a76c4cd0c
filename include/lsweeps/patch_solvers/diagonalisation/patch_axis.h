#pragma once

#include <lsweeps/base/complex_matrix.h>
#include <lsweeps/element/element.h>
#include <lsweeps/medium/bounds.h>
#include <lsweeps/mesh/layer.h>

#include <optional>

namespace lsweeps
{
/// A patch's own layer on one side: linear elements of complex length, integrated at their midpoints. Each
/// absorbs one wavenumber across the layer entirely, and none reflects (Guddati and Lim, 2006), so that a few
/// do the work of cells.
struct Tail
{
  /// For waves between two wavenumbers.
  Tail(double least, double greatest);

  static constexpr int elements = 4;
  std::array<Complex, elements> lengths;
  /// The factor of 1/rho beyond the cut, over that before it.
  double stiffness_beyond = 1;
};

/// A cell along one axis, at its quadrature points: the stretched length, and this axis's factor of 1/rho.
struct CellLine
{
  /// In units of 1 / `wavenumber`, and with factors of 1.
  CellLine(const Element &element, const Stretch &stretch, int axis, Range ends, double wavenumber);

  std::vector<Complex> lengths;
  std::vector<double> stiffness;
};

/// What a patch is along one axis. An axis that is not in use has no cells.
struct AxisLayout
{
  Span<const CellLine> cells;
  /// Below and above; none where the mesh ends.
  std::array<std::optional<Tail>, 2> tails;
};

/// The one-dimensional problem -(s u')' - s k^2(x) u of a patch along one axis. Its nodes are those of the
/// lower tail, the core and the upper tail. The first and the last are fixed, and the others are unknowns.
class PatchAxis
{
public:
  /// A cell, or an element of a tail. The stiffness includes the term in k^2.
  struct Segment
  {
    int first_node;
    ComplexMatrix stiffness;
    ComplexMatrix mass;
  };

  /// `k_squared` is given at the quadrature points of all cells, and continues into the tails.
  PatchAxis(const Element &element, const AxisLayout &layout, const std::vector<Complex> &k_squared);

  int unknowns() const { return segments.back().first_node + segments.back().mass.rows - 2; }
  /// That of a node of the core, or -1 or unknowns() if it is fixed.
  int unknown_of(int core_node) const { return core_nodes == 1 ? 0 : tail_elements[0] - 1 + core_node; }
  bool is_in_core(int segment) const
  {
    return segment >= tail_elements[0] && segment < count(segments) - tail_elements[1];
  }
  /// The element of a tail that touches the core. It is symmetric, so its nodes may be taken in either order.
  const Segment &next_to_core(int side) const
  {
    return segments[side == 0 ? tail_elements[0] - 1 : count(segments) - tail_elements[1]];
  }

  using Part = ComplexMatrix Segment::*;
  /// The stiffness or the mass on the unknowns; and that of the core's cells alone, on the core's nodes.
  ComplexMatrix whole(Part part) const;
  ComplexMatrix on_core(Part part) const;
  /// From values at the core's quadrature points to their integrals against s times each shape function.
  ComplexMatrix integrals;

  std::vector<Segment> segments;
  std::array<int, 2> tail_elements{};
  int core_nodes = 1;
  Complex mean_k_squared = 0;
  double greatest_k_squared = 0;

private:
  ComplexMatrix sum(Part part, int first_segment, int end_segment, int first_node, int nodes) const;
};
} // namespace lsweeps
