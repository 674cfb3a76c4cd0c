#include <lsweeps/mesh/base_cells.h>

#include <algorithm>

namespace lsweeps
{
double BaseCells::position(int axis, double number) const
{
  LSWEEPS_DEBUG_ASSERT(axis >= 0 && axis < 3 && cells_along(axis) > 0);
  const std::vector<double> &faces = lines[axis];
  const int cell = int(std::clamp(number, 0., cells_along(axis) - 1.));
  return number == cell + 1 ? faces[cell + 1]
                            : faces[cell] + (number - cell) * (faces[cell + 1] - faces[cell]);
}

double BaseCells::number(int axis, double position) const
{
  const std::vector<double> &faces = lines[axis];
  const auto cell = std::upper_bound(faces.begin() + 1, faces.end() - 1, position) - 1;
  return double(cell - faces.begin()) + (position - cell[0]) / (cell[1] - cell[0]);
}
} // namespace lsweeps
