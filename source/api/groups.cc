#include <lsweeps/api/groups.h>
#include <lsweeps/base/types.h>

#include <numeric>
#include <set>

namespace lsweeps
{
namespace
{
/// Set-up, factorisation and estimate, in solves of a batch.
constexpr double fixed_solves = 12;
/// A rank of a group does about this share of what it would do alone.
constexpr double efficiency_in_group = .8;
/// Of the memory: the rest is for a mesh that has to be refined.
constexpr double most_memory_share = .7;

/// In solves at the highest frequency. Even a small mesh has its layers.
double work_of(const Task &task, const std::vector<Chore> &chores, double highest, int dimension)
{
  return (.02 + (highest > 0 ? std::pow(chores[task.frequency].frequency / highest, dimension) : 1)) *
         (fixed_solves + task.solves);
}

double highest_of(const std::vector<Chore> &chores)
{
  return std::accumulate(chores.begin(), chores.end(), 0.,
                         [](double highest, const Chore &chore)
                         { return chore.solves > 0 ? std::max(highest, chore.frequency) : highest; });
}

/// Until the last group ends, if each were one rank.
double span_of(const std::vector<Chore> &chores, int dimension, int groups)
{
  const double highest = highest_of(chores);
  std::multiset<double> ends;
  for (const Task &task : tasks_for(chores, dimension, groups))
    ends.insert((count(ends) < groups ? 0 : ends.extract(ends.begin()).value()) +
                work_of(task, chores, highest, dimension));
  return ends.empty() ? 0 : *ends.rbegin();
}
} // namespace

std::vector<Task> tasks_for(const std::vector<Chore> &chores, int dimension, int groups)
{
  const double highest = highest_of(chores);
  const auto work = [&](const Task &task) { return work_of(task, chores, highest, dimension); };
  std::vector<Task> wholes;
  double total = 0;
  for (int f = 0; f < count(chores); ++f)
    if (chores[f].solves > 0)
      total += work(wholes.emplace_back(Task{f, 0, chores[f].solves}));
  if (groups == 1)
    return wholes;
  std::vector<Task> tasks;
  for (const Task &whole : wholes)
  {
    // Long parts are split again, so that the groups end together.
    const double shares = work(whole) / total * groups;
    const int parts = std::clamp(
        int(std::ceil(shares * (whole.solves > 20 * fixed_solves * shares ? 3 : 1) - .1)), 1, whole.solves);
    const auto start = [&](int part) { return int(std::int64_t(whole.solves) * part / parts); };
    for (int part = 0; part < parts; ++part)
      tasks.push_back({whole.frequency, start(part), start(part + 1) - start(part)});
  }
  std::stable_sort(tasks.begin(), tasks.end(),
                   [&](const Task &a, const Task &b) { return work(a) > work(b); });
  return tasks;
}

int choose_groups(const std::vector<Chore> &chores, const Settings &settings, int ranks,
                  const std::function<Plan(int)> &plan)
{
  const double solves = std::accumulate(chores.begin(), chores.end(), 0.,
                                        [](double sum, const Chore &chore) { return sum + chore.solves; });
  const int most = int(std::clamp<double>(solves, 1, ranks));
  if (settings.solver.groups)
    return std::clamp(*settings.solver.groups, 1, most);
  const double together = span_of(chores, settings.dimension, 1) / ranks / efficiency_in_group;
  for (int groups = most; groups > 1; --groups)
    if (const double size = double(ranks) / groups;
        ranks % groups == 0 &&
        span_of(chores, settings.dimension, groups) / size / (size > 1 ? efficiency_in_group : 1) <=
            together * (size > 1 ? 1.1 : 1))
      try
      {
        if (plan(groups).memory_share() <= most_memory_share)
          return groups;
      }
      catch (const InputError &)
      {
        // Larger groups may hold it, and the largest tells why not.
      }
  return 1;
}

Settings for_one_of(int groups, Settings settings)
{
  if (settings.solver.memory_limit)
    *settings.solver.memory_limit /= groups;
  return settings;
}
} // namespace lsweeps
