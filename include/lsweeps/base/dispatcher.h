#pragma once

#include <lsweeps/base/communicator.h>

#include <list>
#include <optional>

namespace lsweeps
{
/// Hands tasks to groups of ranks as each becomes free, and takes their messages to the first rank. That rank
/// works too, and answers between its own steps, since MPI need not serve one-sided calls while it computes.
/// It refers to the communicators.
class Dispatcher
{
public:
  /// Each rank of `all` is in one of so many `groups`, and the first is the first of group 0.
  Dispatcher(const Communicator &all, const Communicator &group, int number, int groups)
      : all(all.handle()), group(group), number(number), groups(groups)
  {
  }

  /// Collective. Each task, in the order of their numbers, is worked on by all ranks of one group. `take`
  /// gets the messages, on the first rank. After an InputError or a RunError anywhere no task is begun, and
  /// all ranks throw it.
  void run(int tasks, const std::function<void(int task)> &work,
           const std::function<void(std::string)> &take = {});

  /// From within `work`, collective on the group; that of its first rank counts. If it `waits`, it has been
  /// taken when this returns.
  void send(std::string message, bool waits = false);

private:
  enum class Kind : char
  {
    asks_ahead,
    asks,
    message,
    awaited_message,
    done,
    failed
  };
  struct Transfer
  {
    int peer;
    std::string bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  /// These run on the groups' first ranks.
  int next_task();
  void post(Kind kind, std::string bytes = {});
  int await_answer(int tag);
  void wait_until(const std::function<bool()> &is_done);
  void poll();
  /// And these on the first of all.
  void serve(Transfer &arrived);
  int take_task() { return next < size ? next++ : -1; }

  Communicator all;
  const Communicator &group;
  int number;
  int groups;
  int size = 0;
  int next = 0;
  int groups_done = 0;
  bool has_asked = false;
  std::function<void(std::string)> taker;
  std::exception_ptr failure;
  std::list<Transfer> incoming;
  std::list<Transfer> outgoing;
};
} // namespace lsweeps
