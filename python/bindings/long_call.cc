#include "long_call.h"

#include <lsweeps/base/log.h>
#include <lsweeps/base/thread_pool.h>

#include <pybind11/functional.h>
#include <unistd.h>

#include <atomic>
#include <thread>

namespace lsweeps::python
{
namespace
{
namespace py = pybind11;

/// The exit waits this long for other threads' calls to stop.
constexpr double seconds_of_grace = 2;

/// The state is kept in counters, since a forked child could not release another thread's mutex.
std::atomic<int> open_calls = 0;
thread_local int own_open_calls = 0;
/// A call is at rest while it is in Python, outside any parallel loop. The library is then as fit for another
/// call as it is for one from a callback. Otherwise the call is at work.
std::atomic<int> calls_at_work = 0;
thread_local int own_calls_at_work = 0;
std::atomic<int> waiting_forks = 0;
std::atomic<bool> is_exiting = false;
thread_local bool leads_the_exit = false;
std::atomic<bool> is_abandoned = false;

template <typename Condition>
void sleep_while(const Condition &holds)
{
  while (holds())
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

void begin_work()
{
  for (++calls_at_work; waiting_forks > 0 && own_calls_at_work == 0; ++calls_at_work)
  {
    --calls_at_work;
    sleep_while([] { return waiting_forks > 0; });
  }
  ++own_calls_at_work;
}

void end_work()
{
  --own_calls_at_work;
  --calls_at_work;
}

/// A finalizing interpreter ends any other thread that asks for the GIL, in a way that C++ does not survive.
void stay_away_if_abandoned()
{
  sleep_while([] { return is_abandoned && !leads_the_exit; });
}

/// Calls one function now, and another when its scope ends.
class Bracket
{
public:
  Bracket(void (&open)(), void (&close)()) : close(close) { open(); }
  ~Bracket() { close(); }
  Bracket(const Bracket &) = delete;
  Bracket &operator=(const Bracket &) = delete;

private:
  void (&close)();
};

void open_call()
{
  ++open_calls, ++own_open_calls;
}

void close_call()
{
  --open_calls, --own_open_calls;
}

void finish_work()
{
  end_work();
  stay_away_if_abandoned();
}

/// A thread ends silently on SystemExit.
void stop_if_exiting()
{
  if (!is_exiting || leads_the_exit)
    return;
  PyErr_SetNone(PyExc_SystemExit);
  throw py::error_already_set();
}

void before_fork()
{
  const py::gil_scoped_release release;
  ++waiting_forks;
  sleep_while([] { return calls_at_work > own_calls_at_work; });
  stop_thread_pool();
}

void after_fork_in_child()
{
  waiting_forks = 0;
  open_calls = own_open_calls;
  calls_at_work = own_calls_at_work;
  forget_thread_pool();
}

void before_exit()
{
  const py::gil_scoped_release release;
  is_exiting = leads_the_exit = true;
  const Stopwatch watch;
  sleep_while([&] { return open_calls > own_open_calls && watch.seconds() < seconds_of_grace; });
  is_abandoned = open_calls > own_open_calls;
  // The libraries must not be torn down under that call. By then Python has done all its own tidying.
  if (is_abandoned)
    on_exit(
        [](int status, auto * /*argument*/)
        {
          std::fflush(nullptr);
          _exit(status);
        },
        nullptr);
}
} // namespace

void LongCall::run(const std::function<void()> &work)
{
  stop_if_exiting();
  const Bracket open(open_call, close_call);
  try
  {
    const py::gil_scoped_release release;
    const Bracket at_work(begin_work, finish_work);
    const Interruption interruption(
        [this]
        {
          return !in_python(
              []
              {
                if (PyErr_CheckSignals() != 0)
                  throw py::error_already_set();
              });
        });
    work();
  }
  catch (const std::runtime_error &)
  {
    if (!pending)
      throw;
  }
  if (pending)
    std::rethrow_exception(pending);
}

bool LongCall::in_python(const std::function<void()> &step)
{
  std::optional<Bracket> at_rest;
  if (!is_in_parallel_loop())
    at_rest.emplace(end_work, begin_work);
  stay_away_if_abandoned();
  const py::gil_scoped_acquire acquire;
  try
  {
    stop_if_exiting();
    if (!pending)
      step();
  }
  catch (const std::exception &)
  {
    pending = pending ? pending : std::current_exception();
  }
  catch (...)
  {
    // This is the finalizing interpreter, which ends the thread in the middle of a callback.
    stay_away_if_abandoned();
    throw;
  }
  return !pending;
}

void guard_fork_and_exit()
{
  py::module_::import("os").attr("register_at_fork")(
      py::arg("before") = py::cpp_function(before_fork),
      py::arg("after_in_parent") = py::cpp_function([] { --waiting_forks; }),
      py::arg("after_in_child") = py::cpp_function(after_fork_in_child));
  py::module_::import("atexit").attr("register")(py::cpp_function(before_exit));
}

bool is_call_abandoned()
{
  return is_abandoned;
}
} // namespace lsweeps::python
