#include <lsweeps/base/solver_settings.h>
#include <lsweeps/sweeps/assignment.h>
#include <lsweeps/sweeps/replay.h>

#include <numeric>
#include <set>

namespace lsweeps
{
namespace
{
/// A line runs along every axis in `along`; its number counts along the other axes.
std::vector<Index> line_numbers(const MultiIndex &shape, const std::array<bool, 3> &along)
{
  std::vector<Index> lines(product(shape));
  for (Index patch = 0; patch < count(lines); ++patch)
  {
    MultiIndex index = unflatten(patch, shape);
    MultiIndex across = shape;
    for (int axis = 0; axis < 3; ++axis)
      if (along[axis])
        index[axis] = 0, across[axis] = 1;
    lines[patch] = Index(flatten(index, across));
  }
  return lines;
}

std::vector<int> in_turn(std::vector<Index> lines, int ranks)
{
  for (Index &line : lines)
    line %= ranks;
  return lines;
}

/// The heaviest line first, each to the rank with the least so far.
std::vector<int> by_load(std::vector<Index> lines, const std::vector<double> &load, int ranks)
{
  std::vector<double> line_load(*std::max_element(lines.begin(), lines.end()) + 1, 0.);
  for (std::size_t patch = 0; patch < lines.size(); ++patch)
    line_load[lines[patch]] += load[patch];
  std::vector<Index> order(line_load.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return line_load[a] > line_load[b]; });
  std::set<std::pair<double, int>> rank_load;
  for (int rank = 0; rank < ranks; ++rank)
    rank_load.emplace(0., rank);
  std::vector<int> owner(order.size());
  for (const Index line : order)
  {
    const auto [so_far, rank] = rank_load.extract(rank_load.begin()).value();
    owner[line] = rank;
    rank_load.emplace(so_far + line_load[line], rank);
  }
  for (Index &line : lines)
    line = owner[line];
  return lines;
}
} // namespace

Assignment assign_ranks(RankAssignment kind, ScheduleKind schedule_kind, const MultiIndex &shape,
                        const std::vector<double> &work, int ranks)
{
  LSWEEPS_ASSERT(work.size() == product(shape) && ranks > 0);
  const Schedule schedule(schedule_kind, shape);
  std::vector<double> sweep_load(work.size());
  for (Index patch = 0; patch < schedule.patches(); ++patch)
    sweep_load[patch] = work[patch] * count(schedule.sweeps_of(patch));
  if (ranks == 1)
    return {std::vector<int>(work.size(), 0), std::accumulate(work.begin(), work.end(), 0.),
            std::accumulate(sweep_load.begin(), sweep_load.end(), 0.)};

  std::vector<std::vector<int>> candidates{in_turn(line_numbers(shape, {true, false, false}), ranks)};
  const auto offer = [&](std::vector<int> owners)
  {
    if (std::find(candidates.begin(), candidates.end(), owners) == candidates.end())
      candidates.push_back(std::move(owners));
  };
  for (int axis = 0; axis <= 3 && kind == RankAssignment::balanced; ++axis)
  {
    const std::vector<Index> lines = line_numbers(shape, {axis == 0, axis == 1, axis == 2});
    offer(in_turn(lines, ranks));
    offer(by_load(lines, sweep_load, ranks));
  }

  Assignment best{{}, infinity, infinity};
  for (std::vector<int> &owners : candidates)
  {
    std::vector<double> rank_work(ranks, 0.);
    for (std::size_t patch = 0; patch < work.size(); ++patch)
      rank_work[owners[patch]] += work[patch];
    const double factor_time = *std::max_element(rank_work.begin(), rank_work.end());
    const double sweep_time = replay(schedule, owners, {[&](Visit visit) { return work[visit.patch]; }});
    // In a typical run the factorisation lasts as long as all applications. Later candidates send more
    // messages.
    const double visits = std::accumulate(sweep_load.begin(), sweep_load.end(), 0.) /
                          std::accumulate(work.begin(), work.end(), 0.);
    if (visits * factor_time + sweep_time < 0.98 * (visits * best.factor_time + best.sweep_time))
      best = {std::move(owners), factor_time, sweep_time};
  }
  return best;
}

std::vector<int> owners_of_patches(const Checkerboard &board, const Cells &cells, int dim,
                                   const SolverSettings &settings, const Communicator &comm)
{
  std::vector<double> work(board.patches(), 0.);
  for (Index cell = 0; cell < cells.size(); ++cell)
    for (const Index patch : board.patches_of(cells.centre(cell)))
      ++work[patch];
  comm.reduce(work, MPI_SUM);
  for (double &patch : work)
    patch = patch_work(patch + 1, dim, settings.patch_solver);
  return assign_ranks(settings.rank_assignment, settings.schedule, board.shape(), work, comm.size()).owners;
}
} // namespace lsweeps
