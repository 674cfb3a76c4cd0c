#include <lsweeps/base/tensor.h>
#include <lsweeps/medium/soft_region.h>

#include <algorithm>

namespace lsweeps
{
namespace
{
GridWindow marks_below(const GridWindow &values, double threshold)
{
  std::vector<float> marks = values.all_values();
  for (float &mark : marks)
    mark = mark < threshold ? 1 : 0;
  return {values.lattice(), std::move(marks)};
}

SoftRegion::Share share_within(const Range &marks)
{
  return marks.high == 0  ? SoftRegion::Share::none
         : marks.low == 1 ? SoftRegion::Share::all
                          : SoftRegion::Share::part;
}
} // namespace

std::vector<NearestSeed> nearest_seeds(const MultiIndex &shape, const std::vector<bool> &seeds)
{
  std::vector<NearestSeed> nearest(seeds.size());
  for (Index i = 0; i < count(seeds); ++i)
    if (seeds[i])
      nearest[i] = {i, 0};
  // The search starts from the points that are no seeds, since they are usually far fewer.
  std::vector<std::size_t> queue;
  for (std::size_t i = 0; i < seeds.size(); ++i)
    if (!seeds[i])
      for_each_neighbour(shape, i,
                         [&](std::size_t other)
                         {
                           if (!seeds[other] || nearest[i].seed != no_index)
                             return;
                           nearest[i] = {Index(other), 1};
                           queue.push_back(i);
                         });
  for (std::size_t next = 0; next < queue.size(); ++next)
    for_each_neighbour(shape, queue[next],
                       [&, from = nearest[queue[next]]](std::size_t other)
                       {
                         if (nearest[other].seed != no_index)
                           return;
                         nearest[other] = {from.seed, from.steps + 1};
                         queue.push_back(other);
                       });
  return nearest;
}

SoftRegion::SoftRegion(const Property &density, double threshold)
    : threshold(threshold), marks(marks_below(density.overview().minima, threshold)), density(density)
{
}

void SoftRegion::follow_density()
{
  loaded_marks = marks_below(density.loaded_grid(), threshold);
}

bool SoftRegion::may_touch(const Box &box) const
{
  // What lies between the samples of a formula is marked at the sample before it, even from the domain's far
  // side.
  const Point margin = (density.grid() != nullptr ? 0 : .5) * marks.lattice().spacing;
  return marks.range({marks.lattice().box().nearest(box.lower) - margin, box.upper}).high > 0;
}

SoftRegion::Share SoftRegion::share_of(const Box &box) const
{
  if (density.grid() != nullptr)
    return share_within(loaded_marks.range(box));
  if (!may_touch(box))
    return Share::none;
  const Range range = density.range(box, 0);
  return range.low >= threshold ? Share::none : range.high < threshold ? Share::all : Share::part;
}

SoftRegion::Share SoftRegion::rough_share_of(const Box &box) const
{
  return density.grid() != nullptr ? share_within(marks.range(box)) : share_of(box);
}

bool SoftRegion::holds(const Point &point) const
{
  return density.grid() != nullptr ? loaded_marks.value(point) >= .5 : density.value(point, 0) < threshold;
}

bool SoftRegion::affects(const Point &point) const
{
  return density.grid() != nullptr ? loaded_marks.value(point) > 0 : holds(point);
}

std::optional<Overview> SoftRegion::continued(Overview overview) const
{
  if (overview.least == overview.greatest)
    return overview;
  const Lattice lattice = overview.minima.lattice();
  std::vector<bool> is_clear(product(lattice.shape));
  for (std::size_t i = 0; i < is_clear.size(); ++i)
  {
    const Point point = lattice.point(unflatten(i, lattice.shape));
    is_clear[i] = !may_touch({point - .5 * lattice.spacing, point + .5 * lattice.spacing});
  }
  const std::vector<NearestSeed> nearest = nearest_seeds(lattice.shape, is_clear);
  if (nearest[0].seed == no_index)
    return std::nullopt;

  // A point's own maximum stays, since it may be that of a shell round the region.
  std::vector<float> minima = overview.minima.all_values();
  std::vector<float> maxima = overview.maxima.all_values();
  for (std::size_t i = 0; i < minima.size(); ++i)
  {
    minima[i] = minima[nearest[i].seed];
    maxima[i] = std::max(maxima[i], maxima[nearest[i].seed]);
  }
  overview.least = *std::min_element(minima.begin(), minima.end());
  overview.minima = GridWindow(lattice, std::move(minima));
  overview.maxima = GridWindow(lattice, std::move(maxima));
  return overview;
}
} // namespace lsweeps
