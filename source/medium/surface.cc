#include <lsweeps/medium/surface.h>

#include <algorithm>

namespace lsweeps
{
double Surface::operator()(const Point &point) const
{
  // Per axis: the column before the point, the step to the next one, and that one's share.
  std::size_t first = 0;
  std::array<std::size_t, 2> next{};
  std::array<double, 2> share{};
  for (std::size_t axis = 0, stride = 1; axis < 2; stride *= places[axis++].size())
    if (const std::vector<double> &own = places[axis]; own.size() > 1)
    {
      const auto before = std::upper_bound(own.begin() + 1, own.end() - 1, point[axis]) - 1;
      first += stride * (before - own.begin());
      next[axis] = stride;
      share[axis] = std::clamp((point[axis] - before[0]) / (before[1] - before[0]), 0., 1.);
    }
  const auto along_x = [&](std::size_t i)
  { return depths[i] + share[0] * (depths[i + next[0]] - depths[i]); };
  return along_x(first) + share[1] * (along_x(first + next[1]) - along_x(first));
}
} // namespace lsweeps
