#include <lsweeps/equations/acoustic/anisotropy.h>
#include <lsweeps/equations/acoustic/cell_medium.h>

namespace lsweeps
{
void TensorField::classify()
{
  // Sums of absolute values need no branch.
  SymmetricTensor sums{};
  for (const SymmetricTensor &tensor : values)
    for (std::size_t entry = 0; entry < tensor.size(); ++entry)
      sums[entry] += Complex(std::abs(tensor[entry].real()), std::abs(tensor[entry].imag()));
  const Complex across = sums[3] + sums[4] + sums[5];
  const Complex all = sums[0] + sums[1] + sums[2] + across;
  is_zero = all == 0.;
  is_real = all.imag() == 0;
  is_diagonal = across == 0.;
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
