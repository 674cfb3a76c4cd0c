#include <lsweeps/base/tensor.h>
#include <lsweeps/base/types.h>
#include <lsweeps/base/voxels.h>

namespace lsweeps
{
Point Affine::turned(const Point &vector) const
{
  return vector[0] * columns[0] + vector[1] * columns[1] + vector[2] * columns[2];
}

Point Affine::operator()(const Point &point) const
{
  return origin + turned(point);
}

Affine Affine::after(const Affine &first) const
{
  return {{turned(first.columns[0]), turned(first.columns[1]), turned(first.columns[2])},
          (*this)(first.origin)};
}

Affine Affine::inverse() const
{
  const Matrix rows = dual(columns);
  Affine result;
  for (int row = 0; row < 3; ++row)
    for (int column = 0; column < 3; ++column)
      result.columns[column][row] = rows[row][column];
  result.origin = -1 * result.turned(origin);
  return result;
}

double Affine::volume() const
{
  return std::abs(determinant(columns));
}

Box Affine::bounds_of(const Box &box) const
{
  Box result;
  for (const double x : {box.lower[0], box.upper[0]})
    for (const double y : {box.lower[1], box.upper[1]})
      for (const double z : {box.lower[2], box.upper[2]})
        result.extend((*this)({x, y, z}));
  return result;
}

Affine Affine::rotation_towards(const Point &direction)
{
  const auto nearest = int(std::max_element(direction.begin(), direction.end(),
                                            [](double a, double b) { return std::abs(a) < std::abs(b); }) -
                           direction.begin());
  const Point from = identity_matrix[nearest];
  const Point to = std::copysign(1 / length(direction), direction[nearest]) * direction;
  // Rodrigues' formula, for the axis from x to and the cosine from . to.
  Affine result;
  for (Point &column : result.columns)
    column = column + cross(cross(from, to), column) +
             1 / (1 + dot(from, to)) * cross(cross(from, to), cross(cross(from, to), column));
  return result;
}

Voxels Voxels::of(const Lattice &lattice)
{
  Voxels voxels{lattice.shape};
  voxels.place.origin = lattice.origin;
  for (int axis = 0; axis < 3; ++axis)
    voxels.place.columns[axis][axis] = lattice.spacing[axis];
  return voxels;
}

Point Voxels::centre(std::size_t number) const
{
  const MultiIndex index = unflatten(number, shape);
  return place({double(index[0]), double(index[1]), double(index[2])});
}

Box Voxels::bounds() const
{
  return place.bounds_of({{0, 0, 0}, {shape[0] - 1., shape[1] - 1., shape[2] - 1.}});
}
} // namespace lsweeps
