#pragma once

#include <lsweeps/element/cell_assembler.h>
#include <lsweeps/system/cells.h>

namespace lsweeps
{
/// The matrices of `list` of `cells`, in which a DoF has the row `rows[dof]` of `unknowns`. The result refers
/// to all arguments but `rows`.
CellMatrices sum_of_cells(CellAssembler &assembler, const Cells &cells, const std::vector<Index> &list,
                          const Stretch &stretch, const std::vector<Index> &rows, Index unknowns);
} // namespace lsweeps
