#include <lsweeps/base/interruption.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/sweeps/wavefronts.h>

#include <condition_variable>
#include <cstring>
#include <list>
#include <queue>
#include <tuple>
#include <utility>

namespace lsweeps
{
namespace
{
/// Travels behind a trace's values.
struct Address
{
  Visit sender;
  Visit receiver;
  int block = 0;
};
constexpr std::size_t address_floats = sizeof(Address) / sizeof(float);

struct Message
{
  MPI_Request request = MPI_REQUEST_NULL;
  std::vector<float> values;

  bool is_complete()
  {
    int done = 0;
    check_mpi(MPI_Test(&request, &done, MPI_STATUS_IGNORE));
    return done != 0;
  }
};
} // namespace

/// The state of one run through the schedule.
class Wavefronts::Pass
{
public:
  Pass(const Wavefronts &owner, int blocks, int tag)
      : owner(owner), tag(tag), states(owner.tasks.size() * blocks)
  {
    for (int block = 0; block < blocks; ++block)
      for (Index task = 0; task < count(owner.tasks); ++task)
      {
        State &waiting = state(task, block);
        for (const Link &link : owner.tasks[task].inputs)
          waiting.inputs.push_back({link.direction, {}});
        waiting.missing = count(waiting.inputs);
        if (waiting.missing == 0)
          make_ready(task, block);
      }
  }

  /// Each thread runs this. The first also does all the communication, and stays until that is over.
  void run(const LocalSolve &solve)
  {
    const bool communicates = thread_number() == 0 && owner.comm.size() > 1;
    std::unique_lock lock(mutex);
    while (!has_failed && (left > 0 || (communicates && !(sending.empty() && outbox.empty()))))
      try
      {
        if (communicates)
          communicate(lock);
        if (!ready.empty())
          take_next(solve, lock);
        else if (!communicates)
          changed.wait(lock);
      }
      catch (...)
      {
        if (!lock.owns_lock())
          lock.lock();
        has_failed = true;
        changed.notify_all();
        throw;
      }
  }

private:
  struct State
  {
    std::vector<Trace> inputs;
    int missing = 0;
  };

  using Outbox = std::vector<std::pair<Address, std::vector<float>>>;

  State &state(Index task, int block) { return states[owner.tasks.size() * block + task]; }

  void make_ready(Index task, int block)
  {
    ready.push({block, owner.tasks[task].chain, task});
    changed.notify_one();
  }

  void take_next(const LocalSolve &solve, std::unique_lock<std::mutex> &lock)
  {
    const int block = ready.top().block;
    const Index number = ready.top().task;
    ready.pop();
    lock.unlock();
    Interruption::check();
    const Task &task = owner.tasks[number];
    std::vector<Trace> outputs;
    for (const Link &link : task.outputs)
      outputs.push_back({link.direction, {}});
    solve(task.visit, block, state(number, block).inputs, outputs);
    release(state(number, block).inputs);
    lock.lock();
    for (std::size_t i = 0; i < outputs.size(); ++i)
      if (const Address address{task.visit, task.outputs[i].other, block};
          owner.owners[address.receiver.patch] == owner.comm.rank())
        deliver(address, std::move(outputs[i].values));
      else
        outbox.emplace_back(address, std::move(outputs[i].values));
    if (--left == 0)
      changed.notify_all();
  }

  void deliver(const Address &address, std::vector<float> values)
  {
    const auto task = std::partition_point(owner.tasks.begin(), owner.tasks.end(),
                                           [&](const Task &t)
                                           {
                                             return std::tie(t.visit.patch, t.visit.sweep) <
                                                    std::tie(address.receiver.patch, address.receiver.sweep);
                                           });
    const auto link = std::find_if(task->inputs.begin(), task->inputs.end(),
                                   [&](const Link &l) { return l.other == address.sender; });
    const auto number = Index(task - owner.tasks.begin());
    State &waiting = state(number, address.block);
    waiting.inputs[link - task->inputs.begin()].values = std::move(values);
    if (--waiting.missing == 0)
      make_ready(number, address.block);
  }

  void send(const Address &address, std::vector<float> values)
  {
    const int rank = owner.owners[address.receiver.patch];
    Message &message = sending.emplace_back();
    message.values = std::move(values);
    message.values.resize(message.values.size() + address_floats);
    std::memcpy(&*(message.values.end() - address_floats), &address, sizeof address);
    check_mpi(MPI_Isend(message.values.data(), message_count(message.values.size()), MPI_FLOAT, rank, tag,
                        owner.comm.handle(), &message.request));
  }

  bool start_receiving()
  {
    int found = 0;
    MPI_Message handle = MPI_MESSAGE_NULL;
    MPI_Status status;
    check_mpi(MPI_Improbe(MPI_ANY_SOURCE, tag, owner.comm.handle(), &found, &handle, &status));
    if (found == 0)
      return false;
    int length = 0;
    check_mpi(MPI_Get_count(&status, MPI_FLOAT, &length));
    Message &message = receiving.emplace_back();
    message.values.resize(length);
    check_mpi(MPI_Imrecv(message.values.data(), length, MPI_FLOAT, &handle, &message.request));
    return true;
  }

  void communicate(std::unique_lock<std::mutex> &lock)
  {
    Outbox outgoing = std::exchange(outbox, {});
    lock.unlock();
    const std::lock_guard mpi_lock(PatchFactoriser::mpi_mutex());
    for (auto &[address, values] : outgoing)
      send(address, std::move(values));
    // A probe that finds nothing may be the call that brings a message in, so only a second miss counts.
    for (int misses = 0; misses < 2;)
      misses = start_receiving() ? 0 : misses + 1;
    receiving.remove_if(
        [&](Message &message)
        {
          if (!message.is_complete())
            return false;
          Address address;
          std::copy_n(reinterpret_cast<const std::byte *>(&*(message.values.end() - address_floats)),
                      sizeof address, reinterpret_cast<std::byte *>(&address));
          message.values.resize(message.values.size() - address_floats);
          const std::lock_guard guard(mutex);
          deliver(address, std::move(message.values));
          return true;
        });
    sending.remove_if([](Message &message) { return message.is_complete(); });
    lock.lock();
  }

  const Wavefronts &owner;
  int tag;
  /// It guards all but the messages, which the first thread alone touches.
  std::mutex mutex;
  std::condition_variable changed;
  std::vector<State> states;
  std::size_t left = states.size();
  bool has_failed = false;
  std::priority_queue<Urgency> ready;
  Outbox outbox;
  std::list<Message> sending;
  std::list<Message> receiving;
};

Wavefronts::Wavefronts(const Schedule &schedule, std::vector<int> patch_owners, MPI_Comm comm)
    : comm(comm), owners(std::move(patch_owners))
{
  LSWEEPS_ASSERT(count(this->owners) == schedule.patches());
  for (Index patch = 0; patch < schedule.patches(); ++patch)
    if (owners[patch] == this->comm.rank())
      for (const int sweep : schedule.sweeps_of(patch))
      {
        const Visit visit{patch, sweep};
        // No other rank waits, so sweeps can run in their order, which keeps the fewest results waiting.
        const int later_sweeps = this->comm.size() == 1 ? schedule.sweeps() - sweep : 0;
        tasks.push_back({visit, schedule.chain_after(visit) + later_sweeps * (1 << 24),
                         schedule.inputs(visit), schedule.outputs(visit)});
      }
}

void Wavefronts::run(int blocks, const LocalSolve &solve)
{
  // A neighbour may be a pass ahead, so passes differ in their tag. MPI promises tags up to 32767.
  passes = (passes + 1) % 32768;
  Pass pass(*this, blocks, passes);
  on_all_threads([&] { pass.run(solve); });
}
} // namespace lsweeps
