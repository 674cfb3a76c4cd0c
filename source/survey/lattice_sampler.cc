#include <lsweeps/base/interruption.h>
#include <lsweeps/survey/lattice_sampler.h>

namespace lsweeps
{
LatticeSampler::LatticeSampler(const Voxels &lattice, const Box &within, const Locator &locator,
                               const Communicator &comm)
    : lattice(lattice), within(within), comm(comm)
{
  if (within.empty())
    found.reserve(product(lattice.shape) / comm.size());
  std::size_t runs = 0;
  for (Index i = 0; i < Index(product(lattice.shape)); ++i)
  {
    const Point point = lattice.centre(i);
    if (!within.empty() && !within.contains(point, 1e-9 * within.longest_extent()))
      continue;
    if (const auto near = found.empty() ? std::nullopt : locator.beside(found.back().location, point))
      found.push_back({*near, i, 0});
    else if (const auto [location, outside] = locator.nearest(point); location.cell != no_index)
    {
      Interruption::check();
      found.push_back({location, i, float(outside)});
      ++runs;
    }
  }
  // A field gathers a cell's values anew whenever the cell changes, which costs as much as many points.
  constexpr std::size_t long_run = 16;
  if (long_run * runs > found.size())
    std::stable_sort(found.begin(), found.end(),
                     [](const Found &a, const Found &b) { return a.location.cell < b.location.cell; });
}

std::vector<Complex>
LatticeSampler::sample(const std::function<Complex(const Location &, const Point &)> &function) const
{
  struct Sample
  {
    Index point;
    float outside;
    Complex value;
  };
  std::map<int, std::vector<Sample>> samples{{0, {}}};
  samples[0].reserve(found.size());
  for (const Found &entry : found)
  {
    if (constexpr std::size_t points_per_check = 1024; samples[0].size() % points_per_check == 0)
      Interruption::check();
    samples[0].push_back({entry.point, entry.outside, function(entry.location, lattice.centre(entry.point))});
  }

  std::vector<Complex> result(comm.is_root() ? product(lattice.shape) : 0,
                              Complex(std::nan(""), std::nan("")));
  std::vector<float> best(result.size(), 1.F);
  for (const auto &[rank, list] : comm.exchange(std::move(samples)))
    for (const Sample &sample : list)
      if (sample.outside < best[sample.point])
      {
        best[sample.point] = sample.outside;
        result[sample.point] = sample.value;
      }
  return result;
}

void LatticeSampler::for_each(const std::function<void(const Location &, const Point &)> &visit) const
{
  for (const Found &entry : found)
    visit(entry.location, lattice.centre(entry.point));
}

const LatticeSampler &LatticeSamplers::of(const Voxels &lattice, const Box &within)
{
  for (const LatticeSampler &sampler : kept)
    if (sampler.lattice.shape == lattice.shape && sampler.lattice.place.origin == lattice.place.origin &&
        sampler.lattice.place.columns == lattice.place.columns && sampler.within.empty() == within.empty())
      return sampler;
  // Three slices, and a slab of a file.
  constexpr std::size_t most_kept = 4;
  if (kept.size() == most_kept)
    kept.pop_front();
  return kept.emplace_back(lattice, within, locator, comm);
}
} // namespace lsweeps
