#pragma once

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

  /// Marks a step whose exceptions reach all ranks, and so the only place where one may stop.
  class Allowed
  {
  public:
    Allowed();
    ~Allowed();
    Allowed(const Allowed &) = delete;
    Allowed &operator=(const Allowed &) = delete;
  };

  /// Throws if that is allowed here, and wanted.
  static void check();

private:
  std::function<bool()> is_wanted;
  Interruption *outer;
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
