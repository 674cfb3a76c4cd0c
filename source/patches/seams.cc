#include <lsweeps/patches/seams.h>

namespace lsweeps
{
Seams::Seams(const Checkerboard &board, const MultiIndex &patch, const Cells &cells,
             const std::vector<Index> &patch_cells, const CellForm &form)
    : board(board), patch(patch), cells(cells), form(form)
{
  const auto is_seam_cell = [&](Index cell)
  {
    for (int axis = 0; axis < 3; ++axis)
      for (const int side : {-1, 1})
      {
        MultiIndex neighbour = patch;
        neighbour[axis] += side;
        if (board.has_patch(neighbour) &&
            (is_in_seam(cell, patch, axis, side) || is_in_seam(cell, neighbour, axis, -side)))
          return true;
      }
    return false;
  };
  std::copy_if(patch_cells.begin(), patch_cells.end(), std::back_inserter(seam_cells),
               [&](Index cell) { return board.is_near_skeleton(cells.centre(cell)) && is_seam_cell(cell); });
}

bool Seams::is_in_seam(Index cell, const MultiIndex &sender, int axis, int side) const
{
  const Span<const Index> dofs = cells[cell].dofs;
  return board.core_of(cells.centre(cell))[axis] == sender[axis] + side &&
         std::any_of(dofs.begin(), dofs.end(),
                     [&](Index dof) { return board.beta(sender, axis, side, cells.dofs[dof]); });
}

std::vector<Index> Seams::cells_across(const MultiIndex &sender, const MultiIndex &e) const
{
  std::vector<Index> found = seam_cells;
  for (int axis = 0; axis < 3; ++axis)
    if (e[axis] != 0)
      found.erase(std::remove_if(found.begin(), found.end(),
                                 [&](Index cell) { return !is_in_seam(cell, sender, axis, e[axis]); }),
                  found.end());
  return found;
}

std::vector<Index> Seams::dofs() const
{
  std::vector<Index> found;
  for (const Index cell : seam_cells)
    found.insert(found.end(), cells[cell].dofs.begin(), cells[cell].dofs.end());
  sort_unique(found);
  return found;
}

std::vector<Index> Seams::trace_dofs(const MultiIndex &sender, const MultiIndex &e) const
{
  const MultiIndex receiver{sender[0] + e[0], sender[1] + e[1], sender[2] + e[2]};
  std::vector<Index> found;
  for (const Index cell : cells_across(sender, e))
    for (const Index dof : cells[cell].dofs)
      if (board.is_free(receiver, cells.dofs[dof]))
        found.push_back(dof);
  sort_unique(found);
  return found;
}

std::unique_ptr<CellOperator> Seams::transfer(const MultiIndex &e, const RowOf &solution_row,
                                              Index rows) const
{
  const std::vector<Index> trace = trace_dofs(patch, e);
  std::unique_ptr<CellOperator> sum = form.empty_operator({rows, 0}, {count(trace), 0});
  const std::vector<Index> crossed = cells_across(patch, e);
  for (int subset = 0; subset < 8; ++subset)
  {
    // U and S \ U, as directions.
    MultiIndex u{};
    MultiIndex rest = e;
    float sign = -1;
    bool is_subset = true;
    for (int axis = 0; axis < 3; ++axis)
      if ((subset >> axis & 1) != 0)
      {
        is_subset = is_subset && e[axis] != 0;
        std::swap(u[axis], rest[axis]);
      }
      else if (e[axis] != 0)
        sign = -sign;
    if (!is_subset)
      continue;
    const auto within = [&](const MultiIndex &sides, Index dof)
    {
      for (int axis = 0; axis < 3; ++axis)
        if (sides[axis] != 0 && !board.beta(patch, axis, sides[axis], cells.dofs[dof]))
          return false;
      return true;
    };
    const Stretch stretch = board.stretch(patch, u);
    for (const Index number : crossed)
    {
      const Cell cell = cells[number];
      const std::vector<Index> from =
          cell.rows([&](Index dof) { return within(u, dof) ? solution_row(dof) : no_index; });
      const std::vector<Index> to =
          cell.rows([&](Index dof) { return within(rest, dof) ? find_sorted(trace, dof) : no_index; });
      sum->add(cell, stretch, sign, from, to);
    }
  }
  sum->compact();
  return sum;
}

void Seams::add_defect(CellOperator &defect, const Stretch &domain_stretch, const RowOf &solution_row,
                       const RowOf &seam_row) const
{
  const Stretch stretch = board.stretch(patch);
  for (const Index number : seam_cells)
    if (board.core_of(cells.centre(number)) != patch)
    {
      const Cell cell = cells[number];
      const auto on_core = [&](const RowOf &row_of)
      {
        return cell.rows([&](Index dof)
                         { return board.in_closed_core(patch, cells.dofs[dof]) ? row_of(dof) : no_index; });
      };
      const std::array<std::vector<Index>, 2> from{on_core(solution_row), cell.rows(solution_row)};
      const std::array<std::vector<Index>, 2> to{cell.rows(seam_row), on_core(seam_row)};
      defect.add(cell, domain_stretch, 1, from[0], to[0]);
      defect.add(cell, stretch, -1, from[1], to[1]);
    }
  defect.compact();
}
} // namespace lsweeps
