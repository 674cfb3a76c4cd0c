#pragma once

#include <lsweeps/base/log.h>
#include <lsweeps/base/survey.h>

namespace lsweeps
{
/// Formats a duration for the user, such as "12 s" or "3.5 min".
std::string duration_text(double seconds);

/// Logs the progress of the solves, in whole lines. If the run has only one solve (`is_lone`), it logs each
/// of the first 50 iterations and then every tenth; otherwise it logs an iteration now and then.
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

/// Estimates the time that is left from the rate of the work done so far.
class Countdown
{
public:
  explicit Countdown(double work) : work_left(work) {}

  void add(double work) { work_done += work, work_left -= work; }
  /// Logs the estimate, unless it has done so in the last few seconds.
  void tell(const Log &log);

private:
  bool has_told = false;
  double work_done = 0;
  double work_left;
  Stopwatch since_start;
  Stopwatch since_told;
};
} // namespace lsweeps
