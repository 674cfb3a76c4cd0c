#include <lsweeps/base/interruption.h>
#include <lsweeps/base/log.h>
#include <lsweeps/base/thread_pool.h>
#include <lsweeps/base/threads.h>

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>
#include <oneapi/tbb/version.h>

#include <atomic>
#include <cfenv>
#include <mutex>
#include <thread>
#include <utility>

#ifdef LSWEEPS_SANITIZE_THREADS
#include <sanitizer/tsan_interface.h>
#endif

namespace lsweeps
{
namespace
{
thread_local ThreadScope *current_scope = nullptr;
thread_local int current_number = 0;
thread_local bool is_in_loop = false;
/// Whether TBB may have threads, and whether those were left behind in a parent process.
std::atomic<bool> has_pool = false;
std::atomic<bool> has_lost_pool = false;

/// Tells ThreadSanitizer that all before pass() comes before all after take(), as TBB ensures.
struct Baton
{
#ifdef LSWEEPS_SANITIZE_THREADS
  void pass()
  {
    __tsan_release(this);
  }
  void take()
  {
    __tsan_acquire(this);
  }
#else
  void pass() {}
  void take() {}
#endif
};

/// Only the thread that began a loop hears of an interruption, so it goes on listening while others work.
void listen_while_any(const std::atomic<int> &working)
{
  constexpr double seconds_of_spinning = .01;
  for (const Stopwatch watch; working > 0;)
  {
    Interruption::check();
    if (watch.seconds() < seconds_of_spinning)
      std::this_thread::yield();
    else
      std::this_thread::sleep_for(std::chrono::microseconds(100));
  }
}
} // namespace

struct ThreadScope::Arena : tbb::task_arena
{
  using task_arena::task_arena;
};

bool is_in_parallel_loop()
{
  return is_in_loop;
}

void stop_thread_pool()
{
#if TBB_VERSION_MAJOR > 2021 || TBB_VERSION_MINOR >= 6
  if (has_pool && !has_lost_pool)
  {
    tbb::task_scheduler_handle scheduler{tbb::attach()};
    has_pool = !tbb::finalize(scheduler, std::nothrow);
  }
#endif
}

void forget_thread_pool()
{
  has_lost_pool = has_pool.load();
}

int ThreadScope::granted(int threads)
{
  if (has_lost_pool)
    return 1;
  return int(std::min<std::size_t>(
      threads, tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism)));
}

ThreadScope::ThreadScope(int threads)
    : threads(threads > 1 ? granted(threads) : 1), outer(std::exchange(current_scope, this))
{
}

ThreadScope::~ThreadScope()
{
  current_scope = outer;
}

int thread_count()
{
  return current_scope == nullptr ? 1 : current_scope->threads;
}

int thread_number()
{
  return current_number;
}

void on_all_threads(const std::function<void()> &work)
{
  if (thread_count() == 1)
    return work();
  ThreadScope &scope = *current_scope;
  has_pool = true;
  if (!scope.arena)
    scope.arena = std::make_unique<ThreadScope::Arena>(scope.threads);
  // All threads round and flush denormals as this one does, or the result would depend on who computed it.
  std::fenv_t rules;
  std::fegetenv(&rules);
  std::vector<std::exception_ptr> errors(scope.threads);
  const Interruption *const leader = Interruption::of_this_thread();
  std::atomic<int> helpers = 0;
  Baton start;
  Baton end;
  start.pass();
  const auto call = [&](int number)
  {
    start.take();
    const ThreadScope alone(1);
    std::fenv_t own;
    std::fegetenv(&own);
    std::fesetenv(&rules);
    current_number = number;
    is_in_loop = true;
    const Interruption::Following following(number > 0 ? leader : nullptr);
    helpers += int(number > 0);
    try
    {
      work();
      if (number == 0 && leader != nullptr)
        listen_while_any(helpers);
    }
    catch (...)
    {
      errors[number] = std::current_exception();
    }
    helpers -= int(number > 0);
    current_number = 0;
    is_in_loop = false;
    std::fesetenv(&own);
    end.pass();
  };
  scope.arena->execute(
      [&]
      {
        tbb::task_group group;
        for (int number = 1; number < scope.threads; ++number)
          group.run([&call, number] { call(number); });
        call(0);
        group.wait();
      });
  end.take();
  for (const std::exception_ptr &error : errors)
    if (error)
      std::rethrow_exception(error);
}

void parallel_for(std::size_t size, const std::function<void(std::size_t)> &body)
{
  if (size <= 1)
    return size == 0 ? void() : body(0);
  std::atomic<std::size_t> next = 0;
  std::mutex mutex;
  std::pair<std::size_t, std::exception_ptr> first_error{size, nullptr};
  on_all_threads(
      [&]
      {
        for (std::size_t i = next++; i < size; i = next++)
          try
          {
            Interruption::check();
            body(i);
          }
          catch (...)
          {
            next = size;
            const std::lock_guard lock(mutex);
            if (i < first_error.first)
              first_error = {i, std::current_exception()};
          }
      });
  if (first_error.second)
    std::rethrow_exception(first_error.second);
}

void parallel_ranges(std::size_t size, std::size_t length,
                     const std::function<void(std::size_t, std::size_t)> &body)
{
  parallel_for((size + length - 1) / length,
               [&](std::size_t i) { body(i * length, std::min(size, (i + 1) * length)); });
}
} // namespace lsweeps
