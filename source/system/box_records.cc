#include <lsweeps/base/interruption.h>
#include <lsweeps/base/memory.h>
#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/element/projection_queue.h>
#include <lsweeps/system/box_records.h>
#include <lsweeps/system/terrain.h>

namespace lsweeps
{
namespace
{
/// Each rank takes a run of the rows of cells along x, and so whole rows of DoFs.
class BoxRecorder
{
public:
  BoxRecorder(const MeshPlan &plan, const Element &element, const Communicator &comm)
      : cells(plan.domain.lower), element(element), plan(plan), degree(element.n - 1), ranks(comm.size()),
        rank(comm.rank())
  {
    for (int axis = 0; axis < 3; ++axis)
    {
      shape[axis] = plan.base.cells_along(axis);
      dof_shape[axis] = axis < plan.dim ? shape[axis] * degree + 1 : 1;
      for (int i = 0; i < shape[axis]; ++i)
        centres[axis].push_back(
            float((plan.base.lines[axis][i] + plan.base.lines[axis][i + 1]) / 2 - cells.origin[axis]));
    }
    for (std::int64_t row = first_row(rank); row < first_row(rank + 1); ++row)
      for (int i = 0; i < element.size; i += element.n)
        dof_rows.push_back(dof_row(row, element.indices[i]));
    sort_unique(dof_rows);
    std::vector<Dof> along(dof_shape[0]);
    for (int i = 0; i < dof_shape[0]; ++i)
      along[i] = dof_at({i, 0, 0});
    reserve_huge(cells.dofs, dof_rows.size() * dof_shape[0]);
    map_in_parallel(reinterpret_cast<std::byte *>(cells.dofs.data()), cells.dofs.capacity() * sizeof(Dof));
    for (const Index row : dof_rows)
    {
      Interruption::check();
      // Only these differ along a row.
      Dof dof = dof_at({0, row % dof_shape[1], row / dof_shape[1]});
      const bool is_fixed = lies_on_fixed_side(1, row % dof_shape[1]) ||
                            (plan.dim == 3 && lies_on_fixed_side(2, row / dof_shape[1]));
      const bool is_clamped =
          lies_on_side(1, row % dof_shape[1], &BoundaryCondition::clamps) ||
          (plan.dim == 3 && lies_on_side(2, row / dof_shape[1], &BoundaryCondition::clamps));
      for (int i = 0; i < dof_shape[0]; ++i, ++dof.id)
      {
        dof.is_clamped = is_clamped || lies_on_side(0, i, &BoundaryCondition::clamps);
        dof.support.low[0] = along[i].support.low[0];
        dof.support.high[0] = along[i].support.high[0];
        dof.is_fixed = is_fixed || lies_on_fixed_side(0, i);
        cells.dofs.push_back(dof);
      }
    }
  }

  /// The box round this rank's cells.
  Box part() const
  {
    Box box;
    for (std::int64_t row = first_row(rank); row < first_row(rank + 1); ++row)
    {
      box.extend(box_of(0, row).lower);
      box.extend(box_of(shape[0] - 1, row).upper);
    }
    box = plan.depths_of(box);
    return box;
  }

  void add_cells(const Medium &medium, const MakeProjector &make)
  {
    ProjectionQueue queue(element, medium, make, [&](const Cell &cell) { cells.add(cell); });
    std::vector<Index> starts(element.size / element.n);
    std::vector<Index> dofs(element.size);
    std::vector<BoundaryNode> boundary;
    std::vector<Point> points;
    cells.reserve((first_row(rank + 1) - first_row(rank)) * shape[0], element.size, element.size + 1);
    for (std::int64_t row = first_row(rank); row < first_row(rank + 1); ++row)
    {
      for (int line = 0; line < count(starts); ++line)
        starts[line] = find_sorted(dof_rows, dof_row(row, element.indices[std::size_t(line) * element.n])) *
                       dof_shape[0];
      for (int i = 0; i < shape[0]; ++i)
      {
        const Box box = box_of(i, row);
        Cell cell{box, dofs};
        if (plan.terrain)
          plan.terrain->bend(cell, element, points);
        for (int line = 0, node = 0; line < count(starts); ++line)
          for (int k = 0; k < element.n; ++k)
            dofs[node++] = starts[line] + i * degree + k;
        boundary.clear();
        for (int face = 0; face < 2 * plan.dim; ++face)
          if (const BoundaryCondition &condition = plan.rim.sides[face];
              (condition.admittance != 0. || condition.velocity != 0.) &&
              (face % 2 == 0 ? box.lower[face / 2] == plan.rim.outer.lower[face / 2]
                             : box.upper[face / 2] == plan.rim.outer.upper[face / 2]))
            CellGeometry(element, cell).add_face_nodes(face, condition, boundary);
        cell.boundary = boundary;
        queue.push(cell, cell.material);
      }
    }
    queue.flush();
  }

  Cells cells;

private:
  std::int64_t rows() const { return std::int64_t(shape[1]) * shape[2]; }
  std::int64_t first_row(int of_rank) const { return (rows() * of_rank + ranks - 1) / ranks; }
  int rank_of(int j, int k) const { return int((j + std::int64_t(k) * shape[1]) * ranks / rows()); }

  Index dof_row(std::int64_t row, const MultiIndex &node) const
  {
    return Index(row % shape[1] * degree + node[1] + dof_shape[1] * (row / shape[1] * degree + node[2]));
  }

  Box box_of(int i, std::int64_t row) const
  {
    const MultiIndex index{i, int(row % shape[1]), int(row / shape[1])};
    Box box;
    for (int axis = 0; axis < 3; ++axis)
    {
      box.lower[axis] = plan.base.lines[axis][index[axis]];
      box.upper[axis] = plan.base.lines[axis][index[axis] + 1];
    }
    return box;
  }

  /// Returns whether a node lies on a side whose condition `holds`.
  bool lies_on_side(int axis, int node, bool (BoundaryCondition::*holds)() const) const
  {
    // The equation says what holds behind the vertical PMLs of staggered elements.
    if (plan.is_staggered && axis < 2)
      return false;
    return (node == 0 && (plan.rim.sides[2 * axis].*holds)()) ||
           (node == dof_shape[axis] - 1 && (plan.rim.sides[2 * axis + 1].*holds)());
  }

  bool lies_on_fixed_side(int axis, int node) const
  {
    return lies_on_side(axis, node, &BoundaryCondition::is_fixed);
  }

  int first_cell(int node) const { return std::max(0, node - 1) / degree; }

  Dof dof_at(const MultiIndex &node) const
  {
    Dof dof{
        GlobalIndex(flatten(node, dof_shape)), {}, rank_of(first_cell(node[1]), first_cell(node[2])), false};
    for (int axis = 0; axis < 3; ++axis)
    {
      dof.support.low[axis] = centres[axis][first_cell(node[axis])];
      dof.support.high[axis] = centres[axis][std::min(node[axis] / degree, shape[axis] - 1)];
      dof.is_fixed = dof.is_fixed || (axis < plan.dim && lies_on_fixed_side(axis, node[axis]));
    }
    return dof;
  }

  const Element &element;
  const MeshPlan &plan;
  int degree;
  int ranks;
  int rank;
  MultiIndex shape{};
  MultiIndex dof_shape{};
  /// As supports measure them.
  std::array<std::vector<float>, 3> centres;
  /// Those that this rank's cells touch, ascending.
  std::vector<Index> dof_rows;
};
} // namespace

Cells record_box(const MeshPlan &plan, const Element &element, Medium &medium, const MakeProjector &make,
                 const Communicator &comm)
{
  std::optional<BoxRecorder> recorder;
  comm.together(
      [&]
      {
        recorder.emplace(plan, element, comm);
        medium.load(recorder->part());
        recorder->add_cells(medium, make);
        medium.unload();
      });
  return std::move(recorder->cells);
}

MultiIndex place_in_lattice(const MeshPlan &plan, const Element &element, const Cell &cell)
{
  Point centre = cell.box.centre();
  // A PML above the domain is not bent.
  if (const int z = plan.dim - 1; plan.terrain && centre[z] > plan.domain.lower[z])
    centre = plan.terrain->level_of(CellGeometry(element, cell).position({.5, .5, .5}));
  MultiIndex index{};
  for (int axis = 0; axis < plan.dim; ++axis)
    index[axis] = int(plan.base.number(axis, centre[axis]));
  return index;
}
} // namespace lsweeps
