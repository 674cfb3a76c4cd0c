#pragma once

#include <lsweeps/base/log.h>
#include <lsweeps/base/settings.h>

namespace lsweeps
{
/// Whole lines on the state of the solves: every iteration of a lone solve, and otherwise a line now and
/// then.
class Progress
{
public:
  /// The work of a solve is its number of unknowns.
  Progress(const Log &log, int solves, double work) : log(log), is_lone(solves == 1), work_left(work) {}

  void iteration(int number, double residual);
  void solved(int source, int sources, const Convergence &convergence, double work);
  /// Ends a batch; the time left is judged by the work done so far.
  void batch_done();

private:
  const Log &log;
  bool is_lone;
  bool has_estimated = false;
  double work_done = 0;
  double work_left;
  Stopwatch since_start;
  Stopwatch since_line;
  Stopwatch since_estimate;
};
} // namespace lsweeps
