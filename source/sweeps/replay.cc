#include <lsweeps/sweeps/replay.h>

#include <queue>
#include <tuple>

namespace lsweeps
{
double replay(const Schedule &schedule, const std::vector<int> &owners, const ReplayCosts &costs, int blocks)
{
  const MultiIndex shape{schedule.sweeps(), schedule.patches(), blocks};
  const auto number = [&](Visit visit, int block) {
    return Index(flatten({visit.sweep, visit.patch, block}, shape));
  };
  const int ranks = *std::max_element(owners.begin(), owners.end()) + 1;
  std::vector<int> missing(product(shape), 0);
  std::vector<double> complete_at(product(shape), 0);
  std::vector<double> busy_until(ranks, 0);
  std::vector<std::priority_queue<Urgency>> ready(ranks);

  // An event makes a task ready on a rank or, with no task, makes the rank look for work.
  enum class Kind
  {
    arrival,
    look
  };
  using Event = std::tuple<double, Kind, int, Index>;
  std::priority_queue<Event, std::vector<Event>, std::greater<>> events;
  for (Index patch = 0; patch < schedule.patches(); ++patch)
    for (const int sweep : schedule.sweeps_of(patch))
      for (int block = 0, inputs = count(schedule.inputs({patch, sweep})); block < blocks; ++block)
      {
        missing[number({patch, sweep}, block)] = inputs;
        if (inputs == 0)
          events.emplace(0, Kind::arrival, owners[patch], number({patch, sweep}, block));
      }

  while (!events.empty())
  {
    const auto [now, kind, rank, arrived] = events.top();
    events.pop();
    if (kind == Kind::arrival)
    {
      const auto [sweep, patch, block] = unflatten(arrived, shape);
      ready[rank].push({block, schedule.chain_after({patch, sweep}), arrived});
      events.emplace(now, Kind::look, rank, no_index);
    }
    else if (busy_until[rank] <= now && !ready[rank].empty())
    {
      const auto [sweep, patch, block] = unflatten(ready[rank].top().task, shape);
      ready[rank].pop();
      busy_until[rank] = now + costs.solve({patch, sweep});
      events.emplace(busy_until[rank], Kind::look, rank, no_index);
      for (const Link &link : schedule.outputs({patch, sweep}))
      {
        const Index next = number(link.other, block);
        const int owner = owners[link.other.patch];
        complete_at[next] = std::max(complete_at[next],
                                     busy_until[rank] + (owner == rank ? 0 : costs.message(link.direction)));
        if (--missing[next] == 0)
          events.emplace(complete_at[next], Kind::arrival, owner, next);
      }
    }
  }
  return *std::max_element(busy_until.begin(), busy_until.end());
}
} // namespace lsweeps
