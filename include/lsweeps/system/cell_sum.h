#pragma once

#include <lsweeps/element/cell_form.h>
#include <lsweeps/system/cells.h>

namespace lsweeps
{
/// Returns the unassembled matrix of the cells in `list`, for a direct solver. It has `unknowns` rows, and a
/// DoF's row is `rows[dof]`. The result keeps references to `form`, `cells`, `list` and `stretch`.
CellMatrices sum_of_cells(const CellForm &form, const Cells &cells, const std::vector<Index> &list,
                          const Stretch &stretch, const std::vector<Index> &rows, Index unknowns);
} // namespace lsweeps
