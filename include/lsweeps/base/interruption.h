#pragma once

#include <atomic>
#include <functional>

namespace lsweeps
{
/// Lets long calls be stopped, as by Ctrl-C. While this object lives, long calls on the thread that made it
/// call `is_wanted` now and then. If that returns true on any rank, all ranks throw a RunError.
class Interruption
{
public:
  explicit Interruption(std::function<bool()> is_wanted);
  ~Interruption();
  Interruption(const Interruption &) = delete;
  Interruption &operator=(const Interruption &) = delete;

  /// Adds `change` to the count of communicators that have more than one rank. While that count is zero no
  /// other rank can be left waiting, so a call may stop at any check().
  static void count_shared_communicators(int change);

  /// While this lives, its thread is in a step whose exceptions are passed to all ranks. Only in such a step
  /// may one of several ranks stop.
  class Allowed
  {
  public:
    Allowed();
    ~Allowed();
    Allowed(const Allowed &) = delete;
    Allowed &operator=(const Allowed &) = delete;
  };

  /// While this lives, its thread is a worker for the thread that made `leader`, and stops once that thread
  /// has been interrupted.
  class Following
  {
  public:
    explicit Following(const Interruption *leader);
    ~Following();
    Following(const Following &) = delete;
    Following &operator=(const Following &) = delete;

  private:
    const Interruption *outer;
  };

  /// Returns the innermost Interruption that this thread has made, or null if there is none.
  static const Interruption *of_this_thread();

  /// Throws a RunError if a stop is wanted, and is allowed at this point. It also runs the thread's Errand,
  /// if one is due.
  static void check();

private:
  std::function<bool()> is_wanted;
  Interruption *outer;
  std::atomic<bool> has_struck = false;
};

/// A background duty of a busy thread, such as answering MPI messages. While this object lives,
/// Interruption::check() on the thread that made it runs `step` now and then, within steps that are marked as
/// Interruption::Allowed. `step` must not throw.
class Errand
{
public:
  explicit Errand(std::function<void()> step);
  ~Errand();
  Errand(const Errand &) = delete;
  Errand &operator=(const Errand &) = delete;

private:
  friend class Interruption;
  std::function<void()> step;
  Errand *outer;
};
} // namespace lsweeps
