#pragma once

#include <lsweeps/app/run_record.h>
#include <lsweeps/base/dispatcher.h>

#include <sstream>

namespace lsweeps
{
/// The plans for all frequencies of a survey. The groups of ranks divide the planning among them, since with
/// many groups it would otherwise take longer than the solves.
class SharedPlans
{
public:
  /// Has each frequency planned by one of the `groups`, before anything large is allocated. The call is
  /// collective. `make` plans one frequency and is collective on a group; the warnings that it writes to
  /// `waiting_lines` are forwarded to the first rank's `log`.
  SharedPlans(int frequencies, int groups, std::function<Plan(int frequency)> make, Dispatcher &dispatcher,
              std::ostringstream &waiting_lines, const Log &log);

  /// Returns the plan for the frequency with this index. If another group made it, this group plans it again
  /// and discards the repeated warnings, so `waiting_lines` must be empty before the call. The call is
  /// collective on the group.
  const Plan &operator()(int frequency);

  /// Returns the outline of each frequency's plan. The outlines are filled in on the first rank only.
  const std::vector<PlanOutline> &outlines() const { return gathered; }

private:
  std::vector<PlanOutline> gathered;
  std::function<Plan(int)> make;
  std::ostringstream &waiting_lines;
  std::map<int, Plan> own;
};
} // namespace lsweeps
