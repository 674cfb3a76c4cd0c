#pragma once

#include <lsweeps/base/communicator.h>
#include <lsweeps/element/projector.h>

namespace lsweeps
{
struct Dof
{
  /// Returns a DoF that no cell touches yet: its support is empty, and it has no owner.
  static Dof untouched(GlobalIndex id)
  {
    constexpr float far = std::numeric_limits<float>::infinity();
    return {id, {{far, far, far}, {-far, -far, -far}}};
  }

  GlobalIndex id = 0;
  Support support{};
  /// The rank that owns this DoF. It holds all the cells that it needs for that.
  int owner = std::numeric_limits<int>::max();
  /// Whether u = 0 is imposed here, as behind a PML or on a sound-soft boundary. Such a DoF is not an
  /// unknown.
  bool is_fixed = false;
  /// Whether it lies behind a PML or on a sound-hard wall, where a solid is held at rest.
  bool is_clamped = false;
};

/// Some cells of the mesh, and the DoFs that they touch. Each cell is stored as a record: a plain copy of its
/// DoFs, constraints, geometry and projected coefficients, which outlives the triangulation. The global
/// operator and the patches' matrices are both built from these records.
class Cells
{
public:
  explicit Cells(const Point &origin) : origin(origin) {}

  Index size() const { return count(records); }
  Cell operator[](Index cell) const;
  const Box &box(Index cell) const { return records[cell].box; }
  /// Returns the centre of a cell's box relative to `origin` and in single precision, as a Support holds it.
  std::array<float, 3> centre(Index cell) const;

  /// Reserves memory for about this many cells, with so many DoFs and coefficients each.
  void reserve(std::size_t cells, std::size_t dofs_per_cell, std::size_t coefficients_per_cell);
  void add(const Cell &cell);
  /// Tells the DoFs of a cell that it touches them, and that it lies on `rank`.
  void extend_supports(Index cell, int rank);
  /// Collective. Gives the DoFs that several ranks touch the union of their supports, and one owner. Each
  /// rank speaks for `owned` consecutive ids from `first_owned` on, all of which must be in its table.
  void merge_shared_dofs(GlobalIndex first_owned, GlobalIndex owned, const Communicator &comm);
  /// Replaces the coefficients of all cells by the projection of another medium.
  void project(Medium &other, const Element &element, const MakeProjector &make);
  /// Returns these cells of a scalar element, which has `nodes` shape functions, with `components` DoFs in
  /// place of each one. In a cell, shape function i of component c has the number c * nodes + i. All
  /// components of a fixed node are fixed.
  Cells with_components(int components, int nodes) const;
  /// Returns the bounding box of all cells.
  Box extent() const;
  /// Collective. Sends each rank the cells that `destinations` lists for it, and replaces this rank's cells
  /// by those that it receives.
  void redistribute(const std::map<int, std::vector<Index>> &destinations, const Communicator &comm);

  Point origin;
  /// The DoFs, sorted by their ids. Cell::dofs holds indices into this table.
  std::vector<Dof> dofs;

private:
  /// One cell's entry. Its part of each array below ends at the matching `_end` index, and begins where the
  /// previous record's part ends.
  struct Record
  {
    Box box;

    GroupId material;
    std::uint32_t dofs_end, weights_end, points_end, boundary_end;
    std::array<std::uint32_t, Cell::lists> coefficient_ends;
  };

  void add_coefficients(const Cell &cell, Record &record);
  Cells subset(const std::vector<Index> &cells, std::vector<Index> &new_place) const;
  void add_renumbered(Cell cell, const std::vector<Index> &new_place);

  std::vector<Record> records;
  std::vector<Index> cell_dofs;
  std::vector<Weight> weights;
  std::vector<Point> points;
  std::vector<BoundaryNode> boundary;
  std::vector<float> coefficients;
};
} // namespace lsweeps
