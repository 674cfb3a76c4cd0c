#include <lsweeps/base/dispatcher.h>
#include <lsweeps/base/errors.h>
#include <lsweeps/base/interruption.h>

#include <set>
#include <thread>
#include <utility>

namespace lsweeps
{
namespace
{
constexpr int request_tag = 1;
constexpr int task_tag = 2;
constexpr int receipt_tag = 3;
/// In place of a task: none is left; or so few are that they wait for a group that is free.
constexpr int no_task = -1;
constexpr int ask_when_free = -2;
/// A group whose messages pile up waits for them.
constexpr std::size_t most_waiting_bytes = std::size_t(64) << 20;

bool has_completed(MPI_Request &request)
{
  int done = 0;
  check_mpi(MPI_Test(&request, &done, MPI_STATUS_IGNORE));
  return done != 0;
}
} // namespace

void Dispatcher::post(Kind kind, std::string bytes)
{
  bytes += char(kind);
  Transfer &transfer = outgoing.emplace_back(Transfer{0, std::move(bytes)});
  check_mpi(MPI_Isend(transfer.bytes.data(), message_count(transfer.bytes.size()), MPI_BYTE, 0, request_tag,
                      all.handle(), &transfer.request));
}

void Dispatcher::wait_until(const std::function<bool()> &is_done)
{
  for (poll(); !is_done(); poll())
    std::this_thread::sleep_for(std::chrono::microseconds(100));
}

int Dispatcher::await_answer(int tag)
{
  int answer = 0;
  MPI_Request request = MPI_REQUEST_NULL;
  check_mpi(MPI_Irecv(&answer, 1, MPI_INT, 0, tag, all.handle(), &request));
  wait_until([&] { return has_completed(request); });
  return answer;
}

void Dispatcher::poll()
{
  for (auto transfer = outgoing.begin(); transfer != outgoing.end();)
    transfer = has_completed(transfer->request) ? outgoing.erase(transfer) : std::next(transfer);
  // A first probe may only set MPI going.
  for (int misses = 0; all.is_root() && misses < 2;)
  {
    int found = 0;
    MPI_Message handle = MPI_MESSAGE_NULL;
    MPI_Status status;
    check_mpi(MPI_Improbe(MPI_ANY_SOURCE, request_tag, all.handle(), &found, &handle, &status));
    misses = found == 0 ? misses + 1 : 0;
    if (found == 0)
      continue;
    int length = 0;
    check_mpi(MPI_Get_count(&status, MPI_BYTE, &length));
    Transfer &transfer = incoming.emplace_back(Transfer{status.MPI_SOURCE, std::string(length, '\0')});
    check_mpi(MPI_Imrecv(transfer.bytes.data(), length, MPI_BYTE, &handle, &transfer.request));
  }
  // Each group's messages keep their order.
  std::set<int> held_up;
  for (auto transfer = incoming.begin(); transfer != incoming.end();)
    if (held_up.count(transfer->peer) == 0 && has_completed(transfer->request))
    {
      serve(*transfer);
      transfer = incoming.erase(transfer);
    }
    else
      held_up.insert((transfer++)->peer);
}

void Dispatcher::serve(Transfer &arrived)
{
  const auto kind = Kind(arrived.bytes.back());
  arrived.bytes.pop_back();
  const auto answer = [&](int value, int tag)
  {
    Transfer &transfer = outgoing.emplace_back(
        Transfer{arrived.peer, {reinterpret_cast<const char *>(&value), sizeof(value)}});
    check_mpi(
        MPI_Isend(transfer.bytes.data(), 1, MPI_INT, arrived.peer, tag, all.handle(), &transfer.request));
  };
  if (kind == Kind::asks || kind == Kind::asks_ahead)
    return answer(kind == Kind::asks_ahead && size - next < 2 * groups ? ask_when_free : take_task(),
                  task_tag);
  groups_done += kind == Kind::done || kind == Kind::failed ? 1 : 0;
  try
  {
    if (kind == Kind::message || kind == Kind::awaited_message)
      taker(std::move(arrived.bytes));
  }
  catch (...)
  {
    failure = failure ? failure : std::current_exception();
  }
  next = failure || kind == Kind::failed ? size : next;
  if (kind == Kind::awaited_message)
    answer(0, receipt_tag);
}

int Dispatcher::next_task()
{
  if (all.is_root())
  {
    poll();
    return take_task();
  }
  const int task = std::exchange(has_asked, false) ? await_answer(task_tag) : ask_when_free;
  if (task != ask_when_free)
    return task;
  post(Kind::asks);
  return await_answer(task_tag);
}

void Dispatcher::send(std::string message, bool waits)
{
  group.on_root(
      [&]
      {
        if (all.is_root())
          return failure ? std::rethrow_exception(failure) : taker(std::move(message));
        post(waits ? Kind::awaited_message : Kind::message, std::move(message));
        if (waits)
          await_answer(receipt_tag);
        wait_until(
            [&]
            {
              std::size_t bytes = 0;
              for (const Transfer &transfer : outgoing)
                bytes += transfer.bytes.size();
              return bytes < most_waiting_bytes;
            });
      });
}

void Dispatcher::run(int tasks, const std::function<void(int)> &work,
                     const std::function<void(std::string)> &take)
{
  size = tasks;
  next = std::min(tasks, groups);
  groups_done = 1;
  taker = take;
  const bool leads = group.is_root();
  const auto fail = [&]
  {
    failure = failure ? failure : std::current_exception();
    next = size;
  };
  try
  {
    std::optional<Errand> errand;
    if (leads && groups > 1)
      errand.emplace([this] { poll(); });
    for (std::vector<int> task{number < tasks ? number : no_task}; task[0] != no_task; group.broadcast(task))
    {
      // The answer comes while it works.
      if ((has_asked = leads && !all.is_root()))
        post(Kind::asks_ahead);
      work(task[0]);
      task[0] = leads ? next_task() : no_task;
    }
  }
  catch (const InputError &)
  {
    fail();
  }
  catch (const RunError &)
  {
    fail();
  }
  if (leads && !all.is_root())
  {
    if (std::exchange(has_asked, false))
      await_answer(task_tag);
    post(failure ? Kind::failed : Kind::done);
  }
  wait_until([&] { return outgoing.empty() && (!all.is_root() || groups_done == groups); });
  all.together(
      [&]
      {
        if (failure)
          std::rethrow_exception(std::exchange(failure, nullptr));
      });
}
} // namespace lsweeps
