#include <lsweeps/system/cell_sum.h>

namespace lsweeps
{
CellMatrices sum_of_cells(const CellForm &form, const Cells &cells, const std::vector<Index> &list,
                          const Stretch &stretch, const std::vector<Index> &rows, Index unknowns)
{
  CellMatrices result;
  result.unknowns = unknowns;
  result.dofs.reserve(list.empty() ? 0 : list.size() * cells[list[0]].dofs.size());
  for (const Index number : list)
  {
    const Cell cell = cells[number];
    for (const Index dof : cell.dofs)
      result.dofs.push_back(rows[dof]);
    result.starts.push_back(result.dofs.size());
    result.centres.push_back(cell.box.centre());
    result.is_real.push_back(form.is_real_on(cell, stretch));
  }
  result.matrix = [assembler = std::shared_ptr(form.assembler()), &cells, &list,
                   &stretch](Index cell) -> const CellMatrix &
  { return assembler->on_dofs(cells[list[cell]], stretch); };
  return result;
}
} // namespace lsweeps
