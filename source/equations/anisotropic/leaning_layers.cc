#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/equations/anisotropic/leaning_layers.h>

namespace lsweeps
{
bool LeaningLayers::reach(const Box &cell) const
{
  for (int axis = 0; axis < 3; ++axis)
    if (const Stretch::Layer *layer = stretch.layer_on(axis, cell);
        layer != nullptr && layers[2 * axis + (layer->side > 0 ? 1 : 0)].lean != Point{})
      return true;
  return false;
}

LeaningLayers::ComplexRows LeaningLayers::inverse_at(const Point &point, int dim) const
{
  ComplexRows n{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  for (int axis = 0; axis < dim; ++axis)
  {
    const Point &lean = layers[2 * axis + (point[axis] > domain.centre()[axis] ? 1 : 0)].lean;
    const Complex share = 1. - 1. / stretch(axis, point[axis]);
    for (int other = 0; other < dim; ++other)
      n[other][axis] += share * lean[other];
  }
  ComplexRows inverse;
  for (int i = 0; i < 3; ++i)
    for (int j = 0; j < 3; ++j)
      inverse[j][i] = n[(i + 1) % 3][(j + 1) % 3] * n[(i + 2) % 3][(j + 2) % 3] -
                      n[(i + 1) % 3][(j + 2) % 3] * n[(i + 2) % 3][(j + 1) % 3];
  const Complex factor = 1. / (n[0][0] * inverse[0][0] + n[0][1] * inverse[1][0] + n[0][2] * inverse[2][0]);
  for (std::array<Complex, 3> &row : inverse)
    for (Complex &entry : row)
      entry *= factor;
  return inverse;
}

void LeaningLayers::transform(const Element &element, const Cell &cell, std::vector<SymmetricTensor> &tensors,
                              bool is_transposed) const
{
  if (!reach(cell.box))
    return;
  tensors.resize(element.size, tensors[0]);
  const CellGeometry geometry(element, cell);
  for (int q = 0; q < element.size; ++q)
  {
    const ComplexRows inverse = inverse_at(geometry.position_at(q), element.dim);
    const auto m = [&](int i, int j) { return is_transposed ? inverse[j][i] : inverse[i][j]; };
    const SymmetricTensor k = tensors[q];
    for (int a = 0; a < 3; ++a)
    {
      std::array<Complex, 3> row;
      for (int j = 0; j < 3; ++j)
        row[j] = m(a, 0) * k[entry_of(0, j)] + m(a, 1) * k[entry_of(1, j)] + m(a, 2) * k[entry_of(2, j)];
      for (int b = a; b < 3; ++b)
        tensors[q][entry_of(a, b)] = row[0] * m(b, 0) + row[1] * m(b, 1) + row[2] * m(b, 2);
    }
  }
}
} // namespace lsweeps
