#pragma once

#include <lsweeps/api/problem.h>
#include <lsweeps/base/log.h>

namespace lsweeps
{
/// Such as "12 s" or "3.5 min".
std::string duration_text(double seconds);

/// Whole lines on the state of the solves: every iteration of a lone solve, and otherwise a line now and
/// then.
class Progress
{
public:
  Progress(const Log &log, bool is_lone) : log(log), is_lone(is_lone) {}

  void iteration(int number, double residual);
  void solved(int source, int sources, const Solution &solution, int dim);

private:
  const Log &log;
  bool is_lone;
  Stopwatch since_line;
};

/// The time that is left, judged by the work done so far.
class Countdown
{
public:
  explicit Countdown(double work) : work_left(work) {}

  void add(double work) { work_done += work, work_left -= work; }
  /// Now and then.
  void tell(const Log &log);

private:
  bool has_told = false;
  double work_done = 0;
  double work_left;
  Stopwatch since_start;
  Stopwatch since_told;
};
} // namespace lsweeps
