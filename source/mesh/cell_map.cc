#include <lsweeps/mesh/cell_map.h>

namespace lsweeps
{
Point CellMap::interpolate(const Point &reference, int derivative) const
{
  const int n = count(nodes) == 1 << dim ? 2 : 3;
  Matrix factors{{{1}, {1}, {1}}};
  for (int axis = 0; axis < dim; ++axis)
  {
    const double t = reference[axis];
    if (axis == derivative)
      factors[axis] = n == 2 ? Point{-1, 1, 0} : Point{4 * t - 3, 4 - 8 * t, 4 * t - 1};
    else
      factors[axis] =
          n == 2 ? Point{1 - t, t, 0} : Point{(1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)};
  }
  Point sum{};
  for (int i = 0; i < count(nodes); ++i)
    sum = sum + factors[0][i % n] * factors[1][i / n % n] * factors[2][i / n / n] * (nodes[i] - nodes[0]);
  return sum;
}

Matrix CellMap::tangents(const Point &reference) const
{
  Matrix rows = identity_matrix;
  for (int axis = 0; axis < dim; ++axis)
    rows[axis] = interpolate(reference, axis);
  return rows;
}

Point CellMap::reference_of(const Point &point) const
{
  constexpr int most_steps = 40;
  constexpr double longest_step = .4;
  const Box reach{{-.5, -.5, -.5}, {1.5, 1.5, 1.5}};
  Point reference{.5, .5, dim == 3 ? .5 : 0};
  for (int i = 0; i < most_steps; ++i)
  {
    const Point step = dual(tangents(reference)) * (point - nodes[0] - interpolate(reference, -1));
    const Point next = reach.nearest(reference + std::min(1., longest_step / length(step)) * step);
    if (!(length(next - reference) > 1e-13))
      break;
    reference = next;
  }
  return reference;
}

bool CellMap::contains(const Point &point) const
{
  if (!box().contains(point))
    return false;
  const Point reference = reference_of(point);
  return Box{{0, 0, 0}, {1, 1, 1}}.contains(reference, 1e-8) &&
         length(position(reference) - point) < 1e-7 * box().longest_extent();
}

Box CellMap::box() const
{
  Box result;
  for (const Point &node : nodes)
    result.extend(node);
  // A parabola leaves the range of its three nodes by an eighth at most.
  const Point margin = (count(nodes) == 1 << dim ? 1e-9 : .15) * (result.upper - result.lower);
  return {result.lower - margin, result.upper + margin};
}

std::array<double, 2> CellMap::volumes() const
{
  constexpr int samples = 4;
  std::array<double, 2> range{infinity, -infinity};
  const MultiIndex shape{samples, samples, dim == 3 ? samples : 1};
  const Lattice lattice{shape, {}, 1. / (samples - 1) * Point{1, 1, 1}};
  for (std::size_t i = 0; i < product(shape); ++i)
  {
    const double volume = determinant(tangents(lattice.point(unflatten(i, shape))));
    range = {std::min(range[0], volume), std::max(range[1], volume)};
  }
  return range;
}
} // namespace lsweeps
