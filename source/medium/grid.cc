#include <lsweeps/base/simd.h>
#include <lsweeps/medium/grid.h>

#include <cmath>
#include <utility>

namespace lsweeps
{
namespace
{
/// Interpolates linearly. Beside a far larger value, as an infinite Q is, rounding alone could give zero.
template <typename Number>
Number between(Number a, Number b, float t)
{
  const Number value = a + t * (b - a);
  const Number least = a < b ? a : b;
  return value > least ? value : least;
}

void blend(const float *a, const float *b, float t, Span<float> result)
{
  std::size_t i = 0;
  for (; i + 8 <= result.size(); i += 8)
    store(&result[i], between(load<Floats>(a + i), load<Floats>(b + i), t));
  for (; i < result.size(); ++i)
    result[i] = between(a[i], b[i], t);
}
} // namespace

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
  const auto mix = [](double a, double b, double t) { return a + t * (b - a); };
  const auto in_plane = [&](const float *v)
  {
    return mix(mix(v[0], v[next[0]], weight[0]), mix(v[next[1]], v[next[1] + next[0]], weight[0]), weight[1]);
  };
  return next[2] == 0 ? in_plane(corner) : mix(in_plane(corner), in_plane(corner + next[2]), weight[2]);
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
  // Along x first, and only on the grid's own rows. The passes along y and z then run over contiguous values.
  const auto span_of = [&](int axis)
  {
    return std::pair(places[axis].front().first,
                     std::min(places[axis].back().first + 1, nodes.shape[axis] - 1));
  };
  const auto [first_row, last_row] = span_of(1);
  const std::size_t width = points[0].size();
  const std::size_t area = width * points[1].size();
  const int next_x = nodes.shape[0] > 1 ? 1 : 0;
  std::vector<float> rows(width * (last_row - first_row + 1));
  const auto interpolate_plane = [&, first_row = first_row, last_row = last_row](int k, float *plane)
  {
    float *out = rows.data();
    for (int j = first_row; j <= last_row; ++j)
    {
      const float *row = &values[flatten({0, j, std::min(k, nodes.shape[2] - 1)}, nodes.shape)];
      for (const auto &[i, x] : places[0])
        *out++ = between(row[i], row[i + next_x], x);
    }
    for (const auto &[j, y] : places[1])
    {
      blend(&rows[width * (j - first_row)], &rows[width * (std::min(j + 1, last_row) - first_row)], y,
            {plane, width});
      plane += width;
    }
  };
  result.resize(area * points[2].size());
  if (nodes.shape[2] == 1 && points[2].size() == 1)
    return vectorised([&] { interpolate_plane(0, result.data()); });
  // The two planes of the grid round the present point, each at the place of its number's parity.
  std::vector<float> planes(2 * area);
  std::array<int, 2> held{-1, -1};
  vectorised(
      [&]
      {
        float *out = result.data();
        for (const auto &[k, z] : places[2])
        {
          for (const int plane : {k, k + 1})
            if (std::exchange(held[plane % 2], plane) != plane)
              interpolate_plane(plane, &planes[plane % 2 * area]);
          blend(&planes[k % 2 * area], &planes[(k + 1) % 2 * area], z, {out, area});
          out += area;
        }
      });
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
