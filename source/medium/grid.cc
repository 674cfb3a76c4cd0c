#include <lsweeps/medium/grid.h>

#include <cmath>

namespace lsweeps
{
std::pair<MultiIndex, MultiIndex> GridWindow::nodes_for(const Lattice &lattice, const Box &box)
{
  std::pair<MultiIndex, MultiIndex> range;
  for (int axis = 0; axis < 3; ++axis)
  {
    const auto steps = [&](double x)
    { return std::clamp((x - lattice.origin[axis]) / lattice.spacing[axis], 0., lattice.shape[axis] - 1.); };
    range.first[axis] = int(std::floor(steps(box.lower[axis]) + 1e-9));
    range.second[axis] = std::max(range.first[axis], int(std::ceil(steps(box.upper[axis]) - 1e-9)));
  }
  return range;
}

GridWindow::GridWindow(const GridFile &file, const Box &box, const GridFile::Convert &to_si)
{
  const auto range = nodes_for(file.lattice(), box);
  const MultiIndex first = range.first;
  nodes = {{}, file.lattice().point(first), file.lattice().spacing};
  for (int axis = 0; axis < 3; ++axis)
  {
    nodes.shape[axis] = range.second[axis] - first[axis] + 1;
    inverse_spacing[axis] = 1 / nodes.spacing[axis];
  }
  values.resize(product(nodes.shape));
  file.for_each_line(first, range.second, to_si,
                     [&](const MultiIndex &start, int axis, Span<double> line)
                     {
                       MultiIndex node{start[0] - first[0], start[1] - first[1], start[2] - first[2]};
                       for (const double value : line)
                       {
                         values[flatten(node, nodes.shape)] = float(value);
                         ++node[axis];
                       }
                     });
}

GridWindow::GridWindow(const Lattice &lattice, std::vector<float> node_values)
    : nodes(lattice), inverse_spacing{1 / nodes.spacing[0], 1 / nodes.spacing[1], 1 / nodes.spacing[2]},
      values(std::move(node_values))
{
}

double GridWindow::value(const Point &point) const
{
  const float *corner = values.data();
  std::array<std::size_t, 3> next{};
  Point weight{};
  std::size_t stride = 1;
  for (int axis = 0; axis < 3; stride *= nodes.shape[axis++])
    if (nodes.shape[axis] > 1)
    {
      const double steps =
          std::clamp((point[axis] - nodes.origin[axis]) * inverse_spacing[axis], 0., nodes.shape[axis] - 1.);
      const int cell = std::min(int(steps), nodes.shape[axis] - 2);
      corner += cell * stride;
      next[axis] = stride;
      weight[axis] = steps - cell;
    }
  const auto between = [](double a, double b, double t) { return a + t * (b - a); };
  const auto in_plane = [&](const float *v)
  {
    return between(between(v[0], v[next[0]], weight[0]), between(v[next[1]], v[next[1] + next[0]], weight[0]),
                   weight[1]);
  };
  return next[2] == 0 ? in_plane(corner) : between(in_plane(corner), in_plane(corner + next[2]), weight[2]);
}

void GridWindow::sample(const TensorPoints &points, std::vector<float> &result) const
{
  // Per axis and point: the node before it, and the share of the next.
  std::array<std::vector<std::pair<int, float>>, 3> places;
  for (int axis = 0; axis < 3; ++axis)
  {
    places[axis].reserve(points[axis].size());
    for (const double x : points[axis])
    {
      const double steps =
          std::clamp((x - nodes.origin[axis]) * inverse_spacing[axis], 0., nodes.shape[axis] - 1.);
      const int node = std::max(0, std::min(int(steps), nodes.shape[axis] - 2));
      places[axis].emplace_back(node, float(steps - node));
    }
  }
  const int first = places[0].front().first;
  const int last = std::min(places[0].back().first + 1, nodes.shape[0] - 1);
  const std::size_t next_y = nodes.shape[1] > 1 ? nodes.shape[0] : 0;
  const std::size_t next_z = nodes.shape[2] > 1 ? std::size_t(nodes.shape[0]) * nodes.shape[1] : 0;
  // Beside a far larger value, as an infinite Q is, rounding would give zero.
  const auto between = [](float a, float b, float t) { return std::max(a + t * (b - a), std::min(a, b)); };
  std::vector<float> row(last - first + 2, 0.F);
  result.resize(points[0].size() * points[1].size() * points[2].size());
  float *out = result.data();
  for (const auto &[k, z] : places[2])
    for (const auto &[j, y] : places[1])
    {
      const float *v = &values[flatten({first, j, k}, nodes.shape)];
      for (int i = 0; i <= last - first; ++i)
        row[i] =
            between(between(v[i], v[i + next_y], y), between(v[i + next_z], v[i + next_z + next_y], y), z);
      for (const auto &[i, x] : places[0])
        *out++ = between(row[i - first], row[i - first + 1], x);
    }
}

Range GridWindow::range(const Box &box) const
{
  const auto [first, last] = nodes_for(nodes, box);
  Range found;
  for (int k = first[2]; k <= last[2]; ++k)
    for (int j = first[1]; j <= last[1]; ++j)
      for (int i = first[0]; i <= last[0]; ++i)
        found.extend(at({i, j, k}));
  return found;
}

double GridWindow::contrast_along(int axis, const Box &box) const
{
  const auto [first, last] = nodes_for(nodes, box);
  const int a = (axis + 1) % 3;
  const int b = (axis + 2) % 3;
  double greatest = 1;
  MultiIndex node{};
  for (node[b] = first[b]; node[b] <= last[b]; ++node[b])
    for (node[a] = first[a]; node[a] <= last[a]; ++node[a])
    {
      Range line;
      for (node[axis] = first[axis]; node[axis] <= last[axis]; ++node[axis])
        line.extend(at(node));
      greatest = std::max(greatest, line.high / line.low);
    }
  return greatest;
}
} // namespace lsweeps
