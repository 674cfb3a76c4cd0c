#pragma once

#include <lsweeps/api/simulation.h>

/// How groups of ranks share a survey.
namespace lsweeps
{
/// Some of the solves that are to be done at one frequency.
struct Task
{
  int frequency;
  int first;
  int solves;
};

/// What is to be done at one frequency.
struct Chore
{
  double frequency;
  int solves;
};

/// For so many groups, the largest first. A frequency is split only where it would hold the others up, since
/// each group that takes a part must factorise.
std::vector<Task> tasks_for(const std::vector<Chore> &chores, int dimension, int groups);

/// That which the settings state, as far as there are ranks and solves; or else the most that stay busy and
/// fit in memory. `plan` plans the hardest frequency for the ranks and the memory limit of one of so many
/// groups.
int choose_groups(const std::vector<Chore> &chores, const Settings &settings, int ranks,
                  const std::function<Plan(int groups)> &plan);

/// Groups are runs of ranks, so that they span few nodes.
inline int group_of(int rank, int ranks, int groups)
{
  return int(std::int64_t(rank) * groups / ranks);
}
/// With one group's share of the memory limit.
Settings for_one_of(int groups, Settings settings);
} // namespace lsweeps
