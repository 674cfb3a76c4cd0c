#pragma once

#include <lsweeps/base/communicator.h>

#include <list>
#include <optional>

namespace lsweeps
{
/// Hands tasks to groups of ranks as each group becomes free, and carries the groups' messages to the first
/// rank. That rank works on tasks too, and answers requests between its own steps, since MPI need not serve
/// one-sided calls while a rank computes. The `group` communicator must outlive this object.
class Dispatcher
{
public:
  /// The ranks of `all` are divided into `groups` groups. This rank is in `group`, whose index is `number`.
  /// The first rank of `all` must be the first rank of group 0.
  Dispatcher(const Communicator &all, const Communicator &group, int number, int groups)
      : all(all.handle()), group(group), number(number), groups(groups)
  {
  }

  /// Hands out the tasks 0 to `tasks` - 1 in order; all ranks of one group call `work` for each. The first
  /// rank calls `take` for every message that is sent. After an InputError or a RunError on any rank no
  /// further task is begun, and all ranks throw that error. The call is collective.
  void run(int tasks, const std::function<void(int task)> &work,
           const std::function<void(std::string)> &take = {});

  /// Sends a message to `take`. Call it from within `work`, on all ranks of the group; only the `message` of
  /// the group's first rank is sent. If `waits` is true, `take` has handled the message when this returns.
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

  /// The next five functions run on the first rank of each group.
  int next_task();
  void post(Kind kind, std::string bytes = {});
  int await_answer(int tag);
  void wait_until(const std::function<bool()> &is_done);
  void poll();
  /// The next two functions run only on the first rank of `all`.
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
