#include <lsweeps/element/cell_geometry.h>

namespace lsweeps
{
Point CellGeometry::interpolate(const Point &reference, int axis) const
{
  return element.interpolate(
      element.quadrature, reference, [&](int q) { return points[q] - points[0]; }, axis);
}

std::vector<Point> CellGeometry::positions(const TensorPoints &references) const
{
  LSWEEPS_ASSERT(!is_box());
  constexpr std::size_t coordinates = std::tuple_size_v<Point>;
  std::vector<double> values;
  for (const Point &point : points)
    for (const double x : point - points[0])
      values.push_back(x);
  std::size_t stride = coordinates;
  for (int axis = 0; axis < element.dim; stride *= references[axis++].size())
  {
    std::vector<double> matrix;
    for (const double x : references[axis])
      std::copy_n(element.quadrature.lagrange(x).begin(), element.n, std::back_inserter(matrix));
    values = along_axis(matrix, element.n, stride, values);
  }
  std::vector<Point> result(values.size() / coordinates);
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] =
        points[0] + Point{values[coordinates * i], values[coordinates * i + 1], values[coordinates * i + 2]};
  return result;
}

Matrix CellGeometry::tangents(const Point &reference) const
{
  Matrix result = identity_matrix;
  for (int axis = 0; axis < element.dim; ++axis)
    result[axis] = points.empty() ? box.extent(axis) * result[axis] : interpolate(reference, axis);
  return result;
}

Matrix CellGeometry::tangents_at(int q) const
{
  if (points.empty())
    return tangents({});
  Matrix result = identity_matrix;
  for (int axis = 0, stride = 1; axis < element.dim; ++axis, stride *= element.n)
  {
    const int i = element.indices[q][axis];
    result[axis] = {};
    for (int r = 0; r < element.n; ++r)
      result[axis] =
          result[axis] + element.derivatives[i * element.n + r] * (points[q + (r - i) * stride] - points[q]);
  }
  return result;
}

Point CellGeometry::area_at(int node, int face) const
{
  const Matrix jacobian = tangents(element.point_of(element.nodes, node));
  double weight = face % 2 == 0 ? -1 : 1;
  for (int axis = 0; axis < element.dim; ++axis)
    weight *= axis == face / 2 ? 1 : element.nodes.weights[element.indices[node][axis]];
  return weight * determinant(jacobian) * dual(jacobian)[face / 2];
}

void CellGeometry::add_face_nodes(int face, const BoundaryCondition &condition,
                                  std::vector<BoundaryNode> &nodes) const
{
  for (int i = 0; i < element.size; ++i)
    if (element.is_on_face(i, face))
      nodes.push_back({i, condition, position(element.point_of(element.nodes, i)), area_at(i, face)});
}

std::optional<Point> CellGeometry::locate(const Point &point) const
{
  return locate(point, {.5, .5, element.dim == 3 ? .5 : 0}, 1e-8);
}

std::optional<Point> CellGeometry::locate(const Point &point, Point reference, double last_step) const
{
  if (points.empty())
    return Point{(point[0] - box.lower[0]) / box.extent(0), (point[1] - box.lower[1]) / box.extent(1),
                 element.dim == 3 ? (point[2] - box.lower[2]) / box.extent(2) : 0};
  for (int step = 0; step < 30; ++step)
  {
    const Point correction = dual(tangents(reference)) * (point - position(reference));
    reference = reference + correction;
    if (length(correction) < last_step)
      return reference;
    // The polynomial means nothing far from the cell.
    const Point near = Box{{-.5, -.5, -.5}, {1.5, 1.5, 1.5}}.nearest(reference);
    if (near != reference && step > 2)
      break;
    reference = near;
  }
  return std::nullopt;
}
} // namespace lsweeps
