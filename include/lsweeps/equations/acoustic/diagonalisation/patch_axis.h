#pragma once

#include <lsweeps/base/complex_matrix.h>
#include <lsweeps/element/element.h>
#include <lsweeps/medium/bounds.h>
#include <lsweeps/mesh/layer.h>

#include <optional>

namespace lsweeps
{
/// A tail is the absorbing layer on one side of a diagonalised patch. It consists of linear elements of
/// complex length, integrated at their midpoints. Each element absorbs one normal wavenumber entirely, and
/// there is no reflection between them (Guddati and Lim, 2006), so a few do the work of a PML made of cells.
struct Tail
{
  /// Chooses the lengths for waves whose wavenumbers lie between `least` and `greatest`.
  Tail(double least, double greatest);

  static constexpr int elements = 4;
  std::array<Complex, elements> lengths;
  /// The ratio of this axis's factor of 1/rho just beyond the cut to that just before it.
  double inverse_density_beyond = 1;
};

/// A cell's extent along one axis. It holds, at each quadrature point, the cell's length times the PML
/// stretch, and this axis's factor in the separable fit of 1/rho.
struct CellLine
{
  /// Sets the lengths in units of 1 / `wavenumber`, and all factors of 1/rho to 1.
  CellLine(const Element &element, const Stretch &stretch, int axis, Range ends, double wavenumber);

  std::vector<Complex> lengths;
  std::vector<double> inverse_density;
};

/// The cells of a patch's core and its tails along one axis. An unused axis (the third in 2D) has no cells.
struct AxisLayout
{
  Span<const CellLine> cells;
  /// The lower and the upper tail. There is none on a side where the mesh ends.
  std::array<std::optional<Tail>, 2> tails;
};

/// An anisotropy whose axis is vertical, without 1/rho. It holds the entries of the three tensors (see
/// FieldPair) for a horizontal direction and for the vertical.
struct VerticalAnisotropy
{
  /// Returns the squared speed over c^2, at the angle from the vertical whose squared sine is given.
  double squared_speed(double squared_sine) const;

  std::array<Complex, 3> horizontal{1, 0, -1};
  std::array<Complex, 3> vertical{1, 0, -1};
};

/// The anisotropy along the vertical axis of a patch. With H and V the matrices of its entries over the
/// fields, the patch's operator is that of the horizontal axes times H, plus -(V u')' - k^2 p. So it is still
/// a sum of Kronecker products, in which the vertical axis has the mass H, and all fields of a node side by
/// side.
struct DepthProfile
{
  int fields = 1;
  /// The number of fields on which the remainder of the fit acts.
  int remainder_fields = 1;
  /// The value at each quadrature point of all cells. It is empty for an isotropic medium.
  std::vector<VerticalAnisotropy> points = {};
};

/// The one-dimensional operator -(s u')' - s k^2(x) u of a patch along one axis, where s is that axis's
/// factor of 1/rho. Its nodes are those of the lower tail, the core and the upper tail. The first and the
/// last have u = 0, and the others are unknowns.
class PatchAxis
{
public:
  /// The matrices of a cell, or of an element of a tail. The stiffness matrix includes the term in k^2.
  struct Segment
  {
    /// It counts each field of a node.
    int first_node;
    ComplexMatrix stiffness;
    ComplexMatrix mass;
  };

  /// `k_squared` is given at the quadrature points of all cells. Its first and last values are used in the
  /// tails.
  PatchAxis(const Element &element, const AxisLayout &layout, const std::vector<Complex> &k_squared,
            const DepthProfile &profile = {});

  int unknowns() const { return segments.back().first_node + segments.back().mass.rows - 2 * fields; }
  /// Returns the index of the first unknown at a node of the core. For a fixed node it is negative or
  /// unknowns().
  int unknown_of(int core_node) const
  {
    return core_nodes == 1 ? 0 : fields * (tail_elements[0] - 1 + core_node);
  }
  bool is_in_core(int segment) const
  {
    return segment >= tail_elements[0] && segment < count(segments) - tail_elements[1];
  }
  /// Returns the element of the lower (`side` = 0) or upper tail that touches the core. Its matrices are the
  /// same for either order of its two nodes.
  const Segment &next_to_core(int side) const
  {
    return segments[side == 0 ? tail_elements[0] - 1 : count(segments) - tail_elements[1]];
  }

  using Part = ComplexMatrix Segment::*;
  /// These assemble the stiffness or the mass matrix: whole() from all segments, on the unknowns; on_core()
  /// from the core's cells alone, on the core's nodes.
  ComplexMatrix whole(Part part) const;
  ComplexMatrix on_core(Part part) const;
  /// The matrix that takes a function's values at the core's quadrature points to its integrals against s
  /// times each shape function.
  ComplexMatrix integrals;

  /// The integrals of the core's shape functions times s and the squared horizontal speed over c^2.
  std::vector<Complex> horizontal_weights;

  int fields;
  int remainder_fields;
  std::vector<Segment> segments;
  std::array<int, 2> tail_elements{};
  /// For each tail, the lengths of its elements from the cut outwards, times the factor s there.
  std::array<std::array<Complex, Tail::elements>, 2> tail_masses{};
  int core_nodes = 1;
  Complex mean_k_squared = 0;
  double greatest_k_squared = 0;

private:
  ComplexMatrix sum(Part part, int first_segment, int end_segment, int first_node, int nodes) const;
};
} // namespace lsweeps
