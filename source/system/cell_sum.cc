#include <lsweeps/system/cell_sum.h>

namespace lsweeps
{
CellMatrices sum_of_cells(CellAssembler &assembler, const Cells &cells, const std::vector<Index> &list,
                          const Stretch &stretch, const std::vector<Index> &rows, Index unknowns)
{
  CellMatrices result;
  result.unknowns = unknowns;
  result.dofs.reserve(list.size() * cells.element.size);
  for (const Index number : list)
  {
    const Cell cell = cells[number];
    for (const Index dof : cell.dofs)
      result.dofs.push_back(rows[dof]);
    result.starts.push_back(result.dofs.size());
    result.centres.push_back(cell.box.centre());
    result.is_real.push_back(Coefficients::is_real_on(cell, stretch));
  }
  result.matrix = [&assembler, &cells, &list, &stretch](Index cell) -> const CellMatrix &
  { return assembler.on_dofs(cells[list[cell]], stretch); };
  return result;
}
} // namespace lsweeps
