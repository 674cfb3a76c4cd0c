#pragma once

#include <lsweeps/api/simulation.h>
#include <lsweeps/base/internal.h>

/// These functions share a survey among groups of ranks. Each group solves its own frequencies and sources,
/// independently of the others. Only choose_groups() may communicate, through its callback.
namespace lsweeps
{
/// A unit of work for one group: a range of the solves of one Chore.
struct Task
{
  /// The index of the frequency in the list of chores.
  int frequency;
  /// The range begins at solve number `first` of that chore, and holds `solves` solves.
  int first;
  int solves;
};

/// All the work at one frequency: that frequency, in Hz, and the number of right-hand sides to solve for.
struct Chore
{
  double frequency;
  int solves;
};

/// Divides the work into tasks. A frequency is split only where it would hold the other groups up, since each
/// group that takes a part of it must factorise.
/// @param chores The work at each frequency.
/// @param dimension The dimension of the problem; the cost of a solve grows as this power of the frequency.
/// @param groups The number of groups.
/// @return The tasks, the most expensive first. For a single group they keep the order of the chores.
LSWEEPS_INTERNAL std::vector<Task> tasks_for(const std::vector<Chore> &chores, int dimension, int groups);

/// Chooses the number of groups.
/// @param chores The work at each frequency.
/// @param settings The settings. If they state a number of groups, it is taken, but limited to the number of
///   ranks and to that of solves.
/// @param ranks The number of ranks in all.
/// @param plan Given a number of groups, it plans the most demanding frequency for the ranks and the memory
///   limit of one of them. If it is collective, so is this call.
/// @return The stated number, or else the largest number of groups that all stay busy and fit in memory.
LSWEEPS_INTERNAL int choose_groups(const std::vector<Chore> &chores, const Settings &settings, int ranks,
                                   const std::function<Plan(int groups)> &plan);

/// Returns the group to which `rank` belongs when `ranks` ranks form `groups` groups. A group consists of
/// consecutive ranks, so that it spans few nodes.
LSWEEPS_INTERNAL inline int group_of(int rank, int ranks, int groups)
{
  return int(std::int64_t(rank) * groups / ranks);
}
/// Returns `settings` with the memory limit, if they have one, divided by the number of `groups`.
LSWEEPS_INTERNAL Settings for_one_of(int groups, Settings settings);
} // namespace lsweeps
