#pragma once

#include <lsweeps/base/types.h>

#include <functional>
#include <memory>

namespace lsweeps
{
/// While this lives, the parallel loops that its thread starts run on `threads` threads, or on as many as the
/// process's limit for TBB allows. A loop nested in another runs on one thread.
class ThreadScope
{
public:
  explicit ThreadScope(int threads);
  ~ThreadScope();
  ThreadScope(const ThreadScope &) = delete;
  ThreadScope &operator=(const ThreadScope &) = delete;

  /// Returns how many of `threads` that limit allows.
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
/// Returns this thread's index in the present loop. It is 0 for the thread that started the loop, and is less
/// than the thread_count() of that thread.
int thread_number();

/// Calls `work` thread_count() times, in parallel. If a thread is busy, another may make its call after
/// finishing its own, so no call may wait for one that has not begun.
void on_all_threads(const std::function<void()> &work);

/// Calls body(i) in parallel for each i below `size`. If several calls throw, the exception of the lowest i
/// is rethrown.
void parallel_for(std::size_t size, const std::function<void(std::size_t)> &body);
/// Splits the indices below `size` into ranges of at most `length`, and calls body(begin, end) for these in
/// parallel.
void parallel_ranges(std::size_t size, std::size_t length,
                     const std::function<void(std::size_t, std::size_t)> &body);

/// Holds one scratch object for each thread of a parallel loop, which is constructed when that thread first
/// asks for it.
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

/// Calls body(i) for each i below `size`, in parallel over large ranges. It suits cheap work on the entries
/// of a long vector.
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
