#pragma once

#include <lsweeps/app/run_record.h>
#include <lsweeps/base/dispatcher.h>

#include <sstream>

namespace lsweeps
{
/// The plans of a survey's frequencies. The groups share out the planning, which would otherwise outlast the
/// solves where groups are many.
class SharedPlans
{
public:
  /// Collective. Every frequency is planned by one of the `groups`, before anything large is allocated.
  /// `make` is collective on a group, and may write warnings to `waiting_lines`, which go to the `log`.
  SharedPlans(int frequencies, int groups, std::function<Plan(int frequency)> make, Dispatcher &dispatcher,
              std::ostringstream &waiting_lines, const Log &log);

  /// Collective on the group, whose `waiting_lines` must be empty. What another group planned is planned
  /// again.
  const Plan &operator()(int frequency);

  /// On the first rank.
  const std::vector<PlanOutline> &outlines() const { return gathered; }

private:
  std::vector<PlanOutline> gathered;
  std::function<Plan(int)> make;
  std::ostringstream &waiting_lines;
  std::map<int, Plan> own;
};
} // namespace lsweeps
