// The schedules against the counts of the method, and the replay against times that can be counted by hand.

#include "../support.h"

#include <lsweeps/sweeps/assignment.h>
#include <lsweeps/sweeps/replay.h>

#include <set>

using namespace lsweeps;
using namespace lsweeps::testing;

namespace
{
/// Every output is an input at its other end, there are no other inputs, and urgency falls along each link.
bool is_consistent(const Schedule &schedule)
{
  int balance = 0;
  for (Index patch = 0; patch < schedule.patches(); ++patch)
    for (const int sweep : schedule.sweeps_of(patch))
    {
      const Visit visit{patch, sweep};
      balance += count(schedule.inputs(visit)) - count(schedule.outputs(visit));
      for (const Link &out : schedule.outputs(visit))
      {
        const std::vector<Link> inputs = schedule.inputs(out.other);
        const auto is_reverse = [&](const Link &in)
        { return in.other == visit && in.direction == out.direction; };
        if (std::count_if(inputs.begin(), inputs.end(), is_reverse) != 1 ||
            !schedule.takes_place(out.other) ||
            schedule.chain_after(out.other) >= schedule.chain_after(visit))
          return false;
      }
    }
  return balance == 0;
}
} // namespace

int main()
{
  Test test;
  const auto middle_solves = [](ScheduleKind kind, int dim) {
    return count(Schedule(kind, {3, 3, dim == 3 ? 3 : 1}).sweeps_of(dim == 3 ? 13 : 4));
  };
  test.holds("classic solves an inner patch 9 and 27 times",
             middle_solves(ScheduleKind::classic, 2) == 9 && middle_solves(ScheduleKind::classic, 3) == 27);
  test.holds("merged solves it 4 and 8 times",
             middle_solves(ScheduleKind::merged, 2) == 4 && middle_solves(ScheduleKind::merged, 3) == 8);
  bool consistent = true;
  for (std::size_t i = 0; i < 64; ++i)
    for (const ScheduleKind kind : {ScheduleKind::merged, ScheduleKind::classic})
      consistent =
          consistent && is_consistent(Schedule(kind, {int(1 + i % 4), int(1 + i / 4 % 4), int(1 + i / 16)}));
  test.holds("inputs and outputs match on all boards up to 4 x 4 x 4", consistent);

  const Schedule line(ScheduleKind::merged, {4, 1, 1});
  const ReplayCosts costs{[](Visit) { return 1.; }, [](const Direction &) { return .5; }};
  test.holds("a line of 4 on one rank takes 7 solves", replay(line, {0, 0, 0, 0}, costs) == 7);
  test.holds("on four ranks it takes 7 solves and 6 messages", replay(line, {0, 1, 2, 3}, costs) == 10);
  test.at_most("the time of eight pipelined sources over that of one",
               replay(line, {0, 1, 2, 3}, costs, 8) / 10, 2.5);

  test.holds("rows go to ranks in turn", assign_ranks(RankAssignment::rows, ScheduleKind::merged, {2, 3, 1},
                                                      std::vector<double>(6, 1.), 2)
                                                 .owners == std::vector<int>{0, 0, 1, 1, 0, 0});
  const Assignment cube = assign_ranks(RankAssignment::balanced, ScheduleKind::merged, {4, 4, 4},
                                       std::vector<double>(64, 1.), 16);
  test.holds("16 ranks share 4 x 4 x 4 patches evenly", cube.factor_time == 4);
  test.holds(
      "work is balanced, not patches",
      assign_ranks(RankAssignment::balanced, ScheduleKind::merged, {4, 1, 1}, {3, 1, 1, 1}, 2).factor_time ==
          3);
}
