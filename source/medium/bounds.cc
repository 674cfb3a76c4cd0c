#include <lsweeps/medium/bounds.h>

#include <optional>

namespace lsweeps
{
namespace
{
Box slab(Box box, int axis, double lower, double upper)
{
  box.lower[axis] = lower;
  box.upper[axis] = upper;
  return box;
}

/// The rough slab nearest to one end. `budget` bounds the search among slabs that only seem rough.
std::optional<double> rough_end(const RoughnessIn &roughness, const Box &box, int axis, int depth,
                                bool is_upper, int &budget)
{
  if (!roughness(box).any())
    return std::nullopt;
  if (depth == 0 || --budget < 0)
    return (is_upper ? box.upper : box.lower)[axis];
  const double middle = box.centre()[axis];
  for (const bool upper_half : {is_upper, !is_upper})
    if (const auto end = rough_end(roughness,
                                   upper_half ? slab(box, axis, middle, box.upper[axis])
                                              : slab(box, axis, box.lower[axis], middle),
                                   axis, depth - 1, is_upper, budget))
      return end;
  return std::nullopt;
}
} // namespace

Bounds sampled_bounds(const std::function<double(const Point &)> &function, const Box &box)
{
  // Uneven, so that no two lines lie alike in a symmetric body.
  constexpr int n = 5;
  constexpr std::array<double, n> places{0, .21, .53, .8, 1};
  std::array<double, n> divided_difference{};
  for (int i = 0; i < n; ++i)
  {
    divided_difference[i] = 1;
    for (int j = 0; j < n; ++j)
      divided_difference[i] /= i == j ? 1 : places[i] - places[j];
  }
  MultiIndex shape{};
  for (int axis = 0; axis < 3; ++axis)
    shape[axis] = box.extent(axis) > 0 ? n : 1;
  std::array<double, power(n, 3)> values{};
  Bounds bounds;
  for (std::size_t i = 0; i < product(shape); ++i)
  {
    Point point = box.lower;
    for (int axis = 0; axis < 3; ++axis)
      point[axis] += places[unflatten(i, shape)[axis]] * box.extent(axis);
    bounds.range.extend(values[i] = function(point));
  }
  // The fourth divided difference of a jump is at least 10 times its height; that of half a wave is 4 times
  // its amplitude.
  const double most = std::max(8 * bounds.range.width(), 1e-3 * std::abs(bounds.range.high));
  for (int axis = 0, stride = 1; axis < 3; stride *= shape[axis++])
  {
    int rough_lines = 0;
    for (std::size_t i = 0; i < product(shape) && shape[axis] == n; ++i)
    {
      double difference = 0;
      for (int j = 0; j < n && unflatten(i, shape)[axis] == 0; ++j)
        difference += divided_difference[j] * values[i + j * stride];
      rough_lines += std::abs(difference) > most ? 1 : 0;
    }
    bounds.roughness.jumps = bounds.roughness.jumps || rough_lines > 0;
    bounds.roughness.flat_jumps[axis] = rough_lines > 1;
  }
  return bounds;
}

Box interior_of(Box box)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    const double hair = 1e-6 * box.extent(axis);
    box.lower[axis] += hair;
    box.upper[axis] -= hair;
  }
  return box;
}

std::vector<double> find_breaks(const RoughnessIn &roughness, const Box &box, int axis, int depth, int most)
{
  std::vector<double> breaks;
  std::vector<Range> level{{box.lower[axis], box.upper[axis]}};
  std::vector<Range> next;
  for (; !level.empty(); level.swap(next), next.clear(), --depth)
    for (const Range &part : level)
    {
      const Roughness found = roughness(slab(box, axis, part.low, part.high));
      if (!found.any())
        continue;
      const double middle = (part.low + part.high) / 2;
      const bool is_last = depth == 0 || count(level) + count(breaks) > 2 * most;
      if (is_last || found.is_steep)
        breaks.push_back(middle);
      if (found.is_steep)
        breaks.insert(breaks.end(), {part.low, part.high});
      if (!is_last)
        next.insert(next.end(), {{part.low, middle}, {middle, part.high}});
    }
  sort_unique(breaks);
  return breaks;
}

std::vector<double> find_flat_jumps(const RoughnessIn &roughness, const Box &box, int axis, int depth,
                                    int most)
{
  return find_breaks(
      [&](const Box &part) {
        return Roughness{roughness(part).flat_jumps[axis], {}, false, false};
      },
      box, axis, depth, most);
}

Range rough_part(const RoughnessIn &roughness, const Box &box, int axis, int depth)
{
  Range part;
  for (const bool is_upper : {false, true})
  {
    int budget = 6 * depth;
    if (const auto end = rough_end(roughness, box, axis, depth, is_upper, budget))
      part.extend(*end);
  }
  return part;
}
} // namespace lsweeps
