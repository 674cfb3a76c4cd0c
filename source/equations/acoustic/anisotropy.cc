#include <lsweeps/equations/acoustic/anisotropy.h>
#include <lsweeps/equations/acoustic/cell_medium.h>

namespace lsweeps
{
void TensorField::classify()
{
  is_real = is_diagonal = is_zero = true;
  for (const SymmetricTensor &tensor : values)
    for (int entry = 0; entry < count(tensor); ++entry)
      if (tensor[entry] != 0.)
      {
        is_zero = false;
        is_real = is_real && tensor[entry].imag() == 0;
        is_diagonal = is_diagonal && entry < entry_of(0, 1);
      }
}

Cell scalar_cell(Cell cell, int fields, FieldPair block)
{
  cell.dofs = part_of_field(cell.dofs, 0, fields);
  cell.weights = part_of_field(cell.weights, 0, fields);
  if (block.tensor() > 0)
  {
    compressibility_of(cell) = loss_of(cell) = {};
    cell.boundary = {};
  }
  return cell;
}
} // namespace lsweeps
