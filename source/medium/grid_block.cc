#include <lsweeps/medium/grid.h>
#include <lsweeps/medium/grid_block.h>

namespace lsweeps
{
GridBlock::GridBlock(const Lattice &grid, const Box &box, Span<const Index> originals)
    : grid(grid), originals(originals)
{
  // With one node more, since a curved cell may bulge beyond its box.
  const auto [low, high] = GridWindow::nodes_for(grid, box);
  for (int axis = 0; axis < 3; ++axis)
  {
    first[axis] = std::max(0, low[axis] - 1);
    shape[axis] = std::min(high[axis] + 2, grid.shape[axis]) - first[axis];
  }
  values.assign(product(shape), 0.);
}

template <typename Visit>
void GridBlock::for_each_entry(const Visit &visit) const
{
  for (std::size_t line = 0, entry = 0; entry < values.size(); ++line)
  {
    const std::size_t start =
        flatten({first[0], first[1] + int(line % shape[1]), first[2] + int(line / shape[1])}, grid.shape);
    for (std::size_t node = start; node < start + shape[0]; ++node)
      visit(entry++, originals.empty() ? node : std::size_t(originals[node]));
  }
}

void GridBlock::take_from(Span<const double> whole)
{
  for_each_entry([&](std::size_t entry, std::size_t node) { values[entry] = whole[node]; });
}

void GridBlock::add_to(Span<double> whole) const
{
  for_each_entry([&](std::size_t entry, std::size_t node) { whole[node] += values[entry]; });
}

std::vector<double> GridBlock::along(int axis, const std::vector<double> &points, std::size_t stride,
                                     const std::vector<double> &input, bool to_nodes) const
{
  const std::size_t nodes = shape[axis];
  const std::size_t slabs = input.size() / stride / (to_nodes ? points.size() : nodes);
  const std::size_t next = nodes > 1 ? stride : 0;
  std::vector<double> output(slabs * stride * (to_nodes ? nodes : points.size()), 0.);
  for (std::size_t point = 0; point < points.size(); ++point)
  {
    const double steps = std::clamp((points[point] - grid.origin[axis]) / grid.spacing[axis] - first[axis],
                                    0., shape[axis] - 1.);
    const int node = std::max(0, std::min(int(steps), shape[axis] - 2));
    const double share = steps - node;
    for (std::size_t slab = 0; slab < slabs; ++slab)
      for (std::size_t at = (slab * points.size() + point) * stride, before = (slab * nodes + node) * stride,
                       end = at + stride;
           at < end; ++at, ++before)
        if (to_nodes)
        {
          output[before] += (1 - share) * input[at];
          output[before + next] += share * input[at];
        }
        else
          output[at] = (1 - share) * input[before] + share * input[before + next];
  }
  return output;
}

std::vector<double> GridBlock::interpolate(const TensorPoints &points) const
{
  std::vector<double> result = values;
  for (std::size_t axis = 0, stride = 1; axis < 3; stride *= points[axis++].size())
    result = along(int(axis), points[axis], stride, result, false);
  return result;
}

void GridBlock::spread(const TensorPoints &points, std::vector<double> weights)
{
  std::size_t stride = weights.size();
  for (int axis = 2; axis >= 0; --axis)
    weights = along(axis, points[axis], stride /= points[axis].size(), weights, true);
  std::transform(values.begin(), values.end(), weights.begin(), values.begin(), std::plus<>());
}
} // namespace lsweeps
