#pragma once

#include <lsweeps/api/levels.h>
#include <lsweeps/api/problem.h>
#include <lsweeps/app/progress.h>
#include <lsweeps/app/receiving_array.h>
#include <lsweeps/app/scan_setting.h>
#include <lsweeps/app/shared_plans.h>
#include <lsweeps/base/packet.h>
#include <lsweeps/output/field_picture.h>

namespace lsweeps
{
/// A message from a group of ranks to the first rank of the run, which stores the results.
struct Report
{
  enum class Kind
  {
    /// A solve's files are about to be written.
    begins,
    solved,
    batch_done,
    task_done
  };

  /// Writes this report into a new packet, or reads it from a received one.
  void pass(Packet &packet);

  Kind kind = Kind::task_done;
  int frequency = 0;
  int source = 0;
  SolveRecord record = {};
  /// The reason why the solve misses the requested accuracy, or empty if it does not.
  std::string shortfall = {};
  /// The choices of the plan. They are sent with a task's first solve, and again whenever the plan has
  /// changed.
  Choices choices = {};
  std::map<std::string, double> effort = {};
  /// The lines that the group has logged and not yet sent. They come at the end of a batch or a task.
  std::string lines = {};
};

/// One group's part of a run: it solves its tasks, writes the field files, and reports to the first rank. Its
/// calls are collective on the group, and the objects that it refers to must outlive it.
struct GroupWork
{
  void solve(SharedPlans &plans, int frequency, const std::vector<int> &sources);

  const Job &job;
  /// The simulation on this group's ranks.
  const Simulation &simulation;
  const std::optional<ScanSetting> &scan;
  const Survey &survey;
  const std::optional<ReceivingArray> &receiving;
  const Communicator &comm;
  const Log &log;
  Dispatcher &dispatcher;
  /// The buffer that holds the group's log until it is sent in a report. It is used only if there are several
  /// groups.
  std::ostringstream &waiting_lines;
  /// Returns whether a solve gets a picture.
  std::function<bool(int frequency, int source)> draws;
  /// If it is empty, no pictures of the amplitude, the level or the transmission loss are drawn.
  const std::optional<LevelMeter> &meter;
  FieldPictures pictures;
  /// Whether the run has only one solve to do, whose iterations are then logged in detail.
  bool is_lone;
  /// Whether an earlier run may have left files of the solves that are to come.
  bool resumes;

  /// The index of the last task's frequency and its problem, which is reused if the next task has the same
  /// frequency.
  std::optional<std::pair<int, Problem>> kept = {};
  bool has_begun = false;

  void report(Report message);
  void write_fields(const Solution &solution, const Field &field, int frequency, int source);
};
} // namespace lsweeps
