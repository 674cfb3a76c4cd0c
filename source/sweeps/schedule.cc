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

std::vector<Link> Schedule::combine(Visit visit, const std::array<std::vector<Step>, 3> &steps,
                                    int sign) const
{
  const MultiIndex index = unflatten(visit.patch, shape);
  std::vector<Link> links;
  for (const Step &z : steps[2])
    for (const Step &y : steps[1])
      for (const Step &x : steps[0])
      {
        const Direction e{x.direction, y.direction, z.direction};
        if (e != Direction{0, 0, 0})
          links.push_back(
              {{Index(
                    flatten({index[0] + sign * e[0], index[1] + sign * e[1], index[2] + sign * e[2]}, shape)),
                int(flatten({x.phase, y.phase, z.phase}, phases))},
               e});
      }
  return links;
}

std::vector<Link> Schedule::inputs(Visit visit) const
{
  const MultiIndex index = unflatten(visit.patch, shape);
  const MultiIndex number = unflatten(visit.sweep, phases);
  std::array<std::vector<Step>, 3> steps;
  for (int axis = 0; axis < 3; ++axis)
  {
    steps[axis].push_back({number[axis], 0});
    for (const int direction : {-1, 1})
      for (int sender = 0; sender < phases[axis] && phase_towards(direction) == number[axis]; ++sender)
        if (hands_on(sender, direction) && is_reached(axis, index[axis] - direction, sender))
          steps[axis].push_back({sender, direction});
  }
  return combine(visit, steps, -1);
}

std::vector<Link> Schedule::outputs(Visit visit) const
{
  const MultiIndex index = unflatten(visit.patch, shape);
  const MultiIndex number = unflatten(visit.sweep, phases);
  std::array<std::vector<Step>, 3> steps;
  for (int axis = 0; axis < 3; ++axis)
  {
    steps[axis].push_back({number[axis], 0});
    for (const int direction : {-1, 1})
      if (hands_on(number[axis], direction) && is_reached(axis, index[axis] + direction, 0))
        steps[axis].push_back({phase_towards(direction), direction});
  }
  return combine(visit, steps, 1);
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
