#pragma once

#include <lsweeps/base/types.h>

#include <functional>
#include <memory>

namespace lsweeps
{
/// While this lives, the parallel loops of the thread that made it run on that many threads, as far as the
/// process's limit for TBB allows. Loops within such loops run on one.
class ThreadScope
{
public:
  explicit ThreadScope(int threads);
  ~ThreadScope();
  ThreadScope(const ThreadScope &) = delete;
  ThreadScope &operator=(const ThreadScope &) = delete;

  /// How many of `threads` that limit allows.
  static int granted(int threads);

private:
  friend int thread_count();
  friend void on_all_threads(const std::function<void()> &work);
  struct Arena;

  int threads;
  std::unique_ptr<Arena> arena;
  ThreadScope *outer;
};

int thread_count();
/// From 0, for the thread that started the loop, to below its thread_count().
int thread_number();

/// Calls `work` once for each thread. A busy thread's call may come last, on another, so no call may wait
/// for one that has not begun.
void on_all_threads(const std::function<void()> &work);

/// Calls body(i) for each i below `size`. Of the errors that it throws, that of the lowest i is passed on.
void parallel_for(std::size_t size, const std::function<void(std::size_t)> &body);
/// Calls body(begin, end) for ranges of `length` that cover `size`.
void parallel_ranges(std::size_t size, std::size_t length,
                     const std::function<void(std::size_t, std::size_t)> &body);

/// Scratch for each thread of a loop, made when it is first needed.
template <typename T>
class PerThread
{
public:
  template <typename... Arguments>
  T &get(Arguments &&...arguments)
  {
    std::unique_ptr<T> &own = values[values.size() == 1 ? 0 : thread_number()];
    if (!own)
      own = std::make_unique<T>(std::forward<Arguments>(arguments)...);
    return *own;
  }

private:
  std::vector<std::unique_ptr<T>> values = std::vector<std::unique_ptr<T>>(thread_count());
};

/// Calls body(i) for each entry of a long vector.
template <typename Body>
void parallel_entries(std::size_t size, const Body &body)
{
  parallel_ranges(size, 1 << 16,
                  [&](std::size_t begin, std::size_t end)
                  {
                    for (std::size_t i = begin; i < end; ++i)
                      body(i);
                  });
}

template <typename From, typename To>
void parallel_copy(const From &from, To &&to)
{
  parallel_entries(from.size(), [in = from.data(), out = to.data()](std::size_t i)
                   { out[i] = std::decay_t<decltype(*out)>(in[i]); });
}

template <typename Values>
void parallel_zero(Values &&values)
{
  parallel_ranges(values.size(), 1 << 16,
                  [first = values.data()](std::size_t begin, std::size_t end)
                  { std::fill(first + begin, first + end, 0); });
}
} // namespace lsweeps
