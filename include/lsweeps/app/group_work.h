#pragma once

#include <lsweeps/app/progress.h>
#include <lsweeps/app/shared_plans.h>
#include <lsweeps/base/packet.h>
#include <lsweeps/output/field_picture.h>

namespace lsweeps
{
/// What a group of ranks tells the first rank.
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

  void pass(Packet &packet);

  Kind kind = Kind::task_done;
  int frequency = 0;
  int source = 0;
  SolveRecord record = {};
  /// Empty if the accuracy holds.
  std::string shortfall = {};
  /// With a task's first solve.
  Choices choices = {};
  std::map<std::string, double> effort = {};
  /// The group's log since its last report.
  std::string lines = {};
};

/// One group's part of a run: it solves, writes the fields' files, and reports. Its calls are collective on
/// the group, and it refers to what it is given.
struct GroupWork
{
  void solve(SharedPlans &plans, int frequency, const std::vector<int> &sources);

  const Job &job;
  const Survey &survey;
  const Communicator &comm;
  const Log &log;
  Dispatcher &dispatcher;
  /// Where the log waits for the next report, if there are several groups.
  std::ostringstream &waiting_lines;
  /// Whether it has a picture.
  std::function<bool(int frequency, int source)> draws;
  /// Of the pictures in dB, if there are any.
  std::optional<double> reference_pressure;
  FieldPictures pictures;
  bool is_lone;
  /// Whether an earlier run may have left files of the solves that are to come.
  bool resumes;

  /// The last task's problem serves another of its frequency.
  std::optional<std::pair<int, Problem>> kept = {};
  bool has_begun = false;

  void report(Report message);
  void write_fields(const Solution &solution, const Field &field, int frequency, int source);
};
} // namespace lsweeps
