#pragma once

#include <lsweeps/base/choices.h>
#include <lsweeps/patches/patch.h>

#include <tuple>

namespace lsweeps
{
/// A visit is the local solve of one patch in one sweep.
struct Visit
{
  Index patch = 0;
  int sweep = 0;

  bool operator==(const Visit &other) const { return patch == other.patch && sweep == other.sweep; }
};

/// A transfer between two visits, as seen from one of them. `direction` leads from the sender to the
/// receiver.
struct Link
{
  Visit other;
  Direction direction;
};

/// The priority of a visit that is ready to run. The earliest block of sources is the most urgent; within a
/// block, it is the visit on which the longest chain of other visits depends.
struct Urgency
{
  int block;
  int chain;
  Index task;

  bool operator<(const Urgency &other) const
  {
    return std::tie(other.block, chain, other.task) < std::tie(block, other.chain, task);
  }
};

/// Says which visit sends traces to which, on a checkerboard. It is the tensor product of one schedule per
/// axis, so a sweep has one phase (local, forward or backward) along each axis. Sweep 0 takes the right-hand
/// side, and a visit sends only to its own sweep and to later ones.
class Schedule
{
public:
  Schedule(ScheduleKind kind, const MultiIndex &shape);

  Index patches() const { return Index(product(shape)); }
  int sweeps() const { return int(product(phases)); }
  /// Whether any source can reach this visit.
  bool takes_place(Visit visit) const;
  std::vector<Link> inputs(Visit visit) const { return links(visit, End::receiver); }
  std::vector<Link> outputs(Visit visit) const { return links(visit, End::sender); }
  /// Returns the length of the longest chain of visits that depends on this one, which sets its urgency.
  int chain_after(Visit visit) const;
  /// Returns the sweeps that visit `patch`, in order.
  std::vector<int> sweeps_of(Index patch) const;

private:
  enum class Phase
  {
    local,
    forward,
    backward
  };

  /// The end of a link at which a visit stands.
  enum class End
  {
    receiver = -1,
    sender = 1
  };

  /// One axis's part of a link: the number of the phase at the other end, and the direction (-1, 0 or 1).
  struct Step
  {
    int phase;
    int direction;
  };

  Phase phase(int number) const { return Phase(kind == ScheduleKind::merged ? number + 1 : number); }
  int phase_towards(int direction) const;
  bool hands_on(int number, int direction) const;
  bool is_reached(int axis, int index, int number) const;
  /// Returns the steps along `axis` for the patch at `index` in phase `number`, as a sender or as a receiver.
  /// The first step has the direction 0.
  std::vector<Step> steps(End end, int axis, int index, int number) const;
  std::vector<Link> links(Visit visit, End end) const;

  ScheduleKind kind;
  MultiIndex shape;
  MultiIndex phases{};
};
} // namespace lsweeps
