#include <lsweeps/base/threads.h>
#include <lsweeps/equations/elastic/columns/column_board.h>
#include <lsweeps/equations/elastic/columns/column_patch.h>
#include <lsweeps/system/box_records.h>

namespace lsweeps
{
namespace
{
class ColumnBoard
{
public:
  ColumnBoard(const ElasticSystem &system, const Checkerboard &board, const MeshPlan &plan)
      : system(system), board(board), plan(plan), element(system.element)
  {
    for (const int axis : {0, 1})
    {
      const std::vector<double> &lines = plan.base.lines[axis];
      for (int cell = 0; cell < plan.base.cells_along(axis); ++cell)
      {
        Checkerboard::Centre centre{};
        centre[axis] = float((lines[cell] + lines[cell + 1]) / 2 - system.cells.origin[axis]);
        first_cells[axis].resize(board.core_of(centre)[axis] + 1, cell);
      }
      first_cells[axis].push_back(plan.base.cells_along(axis));
      axes[axis].resize(board.shape()[axis]);
    }
    find_planes();
  }

  /// Makes the axes that these patches need.
  void make_axes(const std::vector<Index> &patches)
  {
    std::vector<std::pair<int, int>> wanted;
    for (const Index patch : patches)
      for (const int axis : {0, 1})
        wanted.emplace_back(axis, unflatten(patch, board.shape())[axis]);
    sort_unique(wanted);
    parallel_for(wanted.size(),
                 [&](std::size_t i)
                 {
                   const auto [axis, core] = wanted[i];
                   axes[axis][core] = std::make_shared<StaggeredAxis>(line_of(axis, core));
                 });
  }

  std::unique_ptr<Patch> patch(Index number, const std::vector<Index> &patch_cells) const
  {
    const MultiIndex index = unflatten(number, board.shape());
    const ColumnPatch::Axes own{axes[0][index[0]], axes[1][index[1]]};
    const auto shape_of = [&](int field) {
      return MultiIndex{own[0]->nodes, count(planes.of(field)), own[1]->nodes};
    };
    ColumnPatch::Rows rows;
    for (int field = 0; field < column_fields; ++field)
      rows[field].assign(product(shape_of(field)), no_index);

    std::vector<std::vector<Cell>> cells(plan.base.cells_along(2));
    for (const Index cell : patch_cells)
    {
      if (board.core_of(system.cells.centre(cell)) != index)
        continue;
      MultiIndex place = place_in_lattice(plan, element, system.cells[cell]);
      const Span<const Index> dofs = cells[place[2]].emplace_back(system.cells[cell]).dofs;
      for (const int axis : {0, 1})
        place[axis] -= first_cells[axis][index[axis]];
      for (int field = 0, dof = 0; field < column_fields; ++field)
        for (int k = 0; k < element.n; ++k)
        {
          const Index plane = find_sorted(planes.of(field), place[2] * plan.degree + k);
          for (int j = 0; j < element.n; ++j, dof += element.n)
            for (int i = 0; i < element.n && plane != no_index; ++i)
              rows[field][flatten({place[0] * plan.degree + i, plane, place[1] * plan.degree + j},
                                  shape_of(field))] = system.numbering.rows()[dofs[dof + i]];
        }
    }
    return std::make_unique<ColumnPatch>(DepthFit(system.frame, system.stretch, cells), planes, own,
                                         std::move(rows));
  }

private:
  /// Collective. A field is unknown on a plane if it is so at the middle node of some cell's level.
  void find_planes()
  {
    const int nodes = plan.base.cells_along(2) * plan.degree + 1;
    std::vector<double> marks(2 * std::size_t(nodes), 0.);
    for (const Index number : system.home)
    {
      const Cell cell = system.cells[number];
      const int first = place_in_lattice(plan, element, cell)[2] * plan.degree;
      for (int k = 0; k < element.n; ++k)
        for (const int field : {field_of::pressure, field_of::uz})
          if (const int node = int(flatten({element.n / 2, element.n / 2, k}, element.shape));
              system.numbering.rows()[cell.dofs[field * element.size + node]] != no_index)
            marks[(field == field_of::pressure ? 0 : nodes) + first + k] = 1;
    }
    system.comm.reduce(marks, MPI_MAX);
    for (int node = 0; node < 2 * nodes; ++node)
      if (marks[node] > 0)
        (node < nodes ? planes.fluid : planes.solid).push_back(node % nodes);
  }

  StaggeredLine line_of(int axis, int core) const
  {
    const std::vector<double> &lines = plan.base.lines[axis];
    const int first = first_cells[axis][core];
    const int end = first_cells[axis][core + 1];
    StaggeredLine line{
        element, system.stretch, axis, Span<const double>(lines).part(first, end - first + 1), {}};
    for (const int side : {0, 1})
      if (const int cut = side == 0 ? first : end; cut > 0 && cut + 1 < count(lines))
      {
        // Where the mesh is far finer than the waves, the near field decays over a few cells.
        const double cell = (lines[cut + 1] - lines[cut - 1]) / 2;
        const WaveScale &waves = plan.waves;
        line.tails[side].emplace(
            Range{waves.omega / waves.speed_range[1], std::max(waves.omega / waves.speed_range[0], 1 / cell)},
            waves.phase, (lines[cut + side] - lines[cut + side - 1]) / plan.stated_degree());
      }
    return line;
  }

  const ElasticSystem &system;
  const Checkerboard &board;
  const MeshPlan &plan;
  const Element &element;
  /// Entry [axis][i] is the first cell of the i-th core along that axis. The last entry is the number of
  /// cells.
  std::array<std::vector<int>, 2> first_cells;
  std::array<std::vector<std::shared_ptr<const StaggeredAxis>>, 2> axes;
  Planes planes;
};
} // namespace

Patches column_patches(const ElasticSystem &system, const Checkerboard &board,
                       const Distribution &distribution, const MeshPlan &plan)
{
  LSWEEPS_ASSERT(plan.is_staggered && plan.is_lattice() && board.shape()[2] == 1);
  ColumnBoard columns(system, board, plan);
  const std::vector<Index> numbers = distribution.patches_by_size();
  Patches patches;
  for (const Index number : numbers)
    patches[number];
  system.comm.together(
      [&]
      {
        columns.make_axes(numbers);
        parallel_for(
            numbers.size(), [&](std::size_t i)
            { patches.at(numbers[i]) = columns.patch(numbers[i], distribution.patch_cells.at(numbers[i])); });
      });
  return patches;
}
} // namespace lsweeps
