#pragma once

#include <atomic>
#include <functional>

namespace lsweeps
{
/// While this lives, long calls of the thread that made it ask now and then whether to stop. If any rank says
/// so, all throw a RunError.
class Interruption
{
public:
  explicit Interruption(std::function<bool()> is_wanted);
  ~Interruption();
  Interruption(const Interruption &) = delete;
  Interruption &operator=(const Interruption &) = delete;

  /// Counts the communicators of several ranks. While there is none, a call may stop anywhere.
  static void count_shared_communicators(int change);

  /// Marks a step whose exceptions reach all ranks, and so the only place where one of several may stop.
  class Allowed
  {
  public:
    Allowed();
    ~Allowed();
    Allowed(const Allowed &) = delete;
    Allowed &operator=(const Allowed &) = delete;
  };

  /// While this lives, its thread helps the one that made `leader`, and stops once that one has.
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

  /// Null if there is none.
  static const Interruption *of_this_thread();

  /// Throws if that is allowed here, and wanted.
  static void check();

private:
  std::function<bool()> is_wanted;
  Interruption *outer;
  std::atomic<bool> has_struck = false;
};

/// While this lives, the thread that made it also runs `step`, which must not throw, wherever it could be
/// interrupted.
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
