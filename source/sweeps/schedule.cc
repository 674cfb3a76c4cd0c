#include <lsweeps/sweeps/schedule.h>

namespace lsweeps
{
Schedule::Schedule(ScheduleKind kind, const MultiIndex &shape) : kind(kind), shape(shape)
{
  for (int axis = 0; axis < 3; ++axis)
    phases[axis] = shape[axis] == 1 ? 1 : kind == ScheduleKind::merged ? 2 : 3;
}

int Schedule::phase_towards(int direction) const
{
  return (direction > 0 ? 1 : 2) - (kind == ScheduleKind::merged ? 1 : 0);
}

bool Schedule::hands_on(int number, int direction) const
{
  return number == 0 || number == phase_towards(direction);
}

bool Schedule::is_reached(int axis, int index, int number) const
{
  if (index < 0 || index >= shape[axis])
    return false;
  return number == 0 || (phase(number) == Phase::forward ? index > 0 : index + 1 < shape[axis]);
}

bool Schedule::takes_place(Visit visit) const
{
  const MultiIndex index = unflatten(visit.patch, shape);
  const MultiIndex number = unflatten(visit.sweep, phases);
  return is_reached(0, index[0], number[0]) && is_reached(1, index[1], number[1]) &&
         is_reached(2, index[2], number[2]);
}

std::vector<int> Schedule::sweeps_of(Index patch) const
{
  std::vector<int> result;
  for (int sweep = 0; sweep < sweeps(); ++sweep)
    if (takes_place({patch, sweep}))
      result.push_back(sweep);
  return result;
}

std::vector<Schedule::Step> Schedule::steps(End end, int axis, int index, int number) const
{
  std::vector<Step> result{{number, 0}};
  for (const int direction : {-1, 1})
    if (end == End::sender)
    {
      if (hands_on(number, direction) && is_reached(axis, index + direction, 0))
        result.push_back({phase_towards(direction), direction});
    }
    else if (phase_towards(direction) == number)
      for (int sender = 0; sender < phases[axis]; ++sender)
        if (hands_on(sender, direction) && is_reached(axis, index - direction, sender))
          result.push_back({sender, direction});
  return result;
}

std::vector<Link> Schedule::links(Visit visit, End end) const
{
  const MultiIndex index = unflatten(visit.patch, shape);
  const MultiIndex number = unflatten(visit.sweep, phases);
  std::array<std::vector<Step>, 3> along;
  for (int axis = 0; axis < 3; ++axis)
    along[axis] = steps(end, axis, index[axis], number[axis]);
  std::vector<Link> result;
  for (const Step &z : along[2])
    for (const Step &y : along[1])
      for (const Step &x : along[0])
        if (const Direction e{x.direction, y.direction, z.direction}; e != Direction{0, 0, 0})
        {
          const int sign = int(end);
          const MultiIndex other{index[0] + sign * e[0], index[1] + sign * e[1], index[2] + sign * e[2]};
          result.push_back(
              {{Index(flatten(other, shape)), int(flatten({x.phase, y.phase, z.phase}, phases))}, e});
        }
  return result;
}

int Schedule::chain_after(Visit visit) const
{
  const MultiIndex index = unflatten(visit.patch, shape);
  const MultiIndex number = unflatten(visit.sweep, phases);
  int chain = 0;
  for (int axis = 0; axis < 3; ++axis)
  {
    const int ahead = shape[axis] - 1 - index[axis];
    if (phase(number[axis]) == Phase::backward)
      chain += index[axis];
    else if (phase(number[axis]) == Phase::local)
      chain += std::max(index[axis], ahead);
    else
      chain += kind == ScheduleKind::merged ? ahead + shape[axis] - 1 : ahead;
  }
  return chain;
}
} // namespace lsweeps
