#pragma once

#include <lsweeps/equations/elastic/columns/depth_solver.h>
#include <lsweeps/patches/patch.h>

namespace lsweeps
{
/// The traces on the vertical faces of a column. A trace holds the displacement and the traction, or the
/// pressure and its flux, in the modes along the face and on the Planes. Neighbours have the same such modes,
/// so nothing is transformed.
///
/// The receiver makes its field step by the trace between its tail and its core. By Betti's theorem that is
/// the load s (T . v - U . T(v)) on the test function v, where s is the sign of the outward normal. A column
/// sends what it has on the side of its tail.
///
/// The weak form has no term on a vertical edge. But the product of two jumps lies there, so a trace across
/// an edge holds the field's value on it, and the load on that product.
class ColumnTraces
{
public:
  /// Keeps references to the axes.
  ColumnTraces(const DepthFit &fit, const Planes &own, const std::array<const StaggeredAxis *, 2> &axes);

  /// The fields on one face, with the modes along it on their bricks' first axis.
  struct Face
  {
    ColumnBricks values;
    ColumnBricks tractions;
  };

  /// The steps of the field on the faces, as [axis][side]. Their bricks are empty if there is none. The
  /// bricks of the edges have the Moments along x and y, of which only the values are used.
  struct Steps
  {
    std::array<std::array<Face, 2>, 2> faces;
    Face edges;
  };

  /// Adds the loads of the incoming traces to `modes`, whose bricks are empty if they have no load yet.
  /// Returns the steps that these traces make, and that the load on the jumps makes in the traction.
  Steps take(const std::vector<Trace> &inputs, ColumnBricks &modes) const;

  /// Fills in the outgoing traces from the solution in `modes`, and then sets its jumps.
  void hand_on(ColumnBricks &modes, const Steps &steps, std::vector<Trace> &outputs) const;

private:
  /// A DepthBand on the Planes of one medium, which acts along the second axis of a face's brick.
  class PlaneMatrix
  {
  public:
    PlaneMatrix(const std::vector<int> &planes, int degree, const std::function<Complex(int, int)> &entry);

    /// Adds `factor` times the product with `input` to `sum`. An empty brick counts as zeros.
    void add(float factor, const Brick &input, Brick &sum) const;

  private:
    /// Each row has its entries from one column on.
    struct Row
    {
      int first_column;
      std::vector<std::complex<float>> entries;
    };
    std::vector<Row> rows;
  };

  /// Returns the mass matrix of the modulus that takes a field's derivative along an axis to its traction.
  const PlaneMatrix &mass_for(int field, int axis) const;
  /// Returns the brick times the wavenumbers along the faces that are normal to `axis`.
  Brick times_wavenumbers(Brick brick, int axis) const;
  void read_face(const Trace &trace, int axis, Face &face) const;
  /// Calls visit(field, node) for each entry of a trace across an edge, with its node in the bricks of the
  /// edges.
  template <typename Visit>
  void for_each_on_edge(const std::array<int, 2> &sides, const Visit &visit) const;
  /// Returns the node of the modes that holds the product of two jumps, for a node in the bricks of the
  /// edges.
  MultiIndex jumps_at(const MultiIndex &node) const;
  Face no_edges() const;
  void add_loads(int axis, const std::array<Face, 2> &steps, ColumnBricks &modes) const;
  /// Returns the part of a field's derivative along the face that the steps on the two other faces make.
  Brick crossing_steps(int axis, int side, int field, const Steps &steps) const;
  void set_jumps(ColumnBricks &modes, const Steps &steps) const;
  Face trace_on(int axis, int side, const ColumnBricks &moments, const Steps &steps) const;

  std::array<const StaggeredAxis *, 2> axes;
  std::array<int, column_fields> planes{};
  PlaneMatrix mass_11, mass_12, mass_44, mass_66, fluid_mass;
  PlaneMatrix mixed_13, mixed_44, mirrored_13, mirrored_44;
};
} // namespace lsweeps
