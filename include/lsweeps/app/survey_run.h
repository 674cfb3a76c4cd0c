#pragma once

#include <lsweeps/api/groups.h>
#include <lsweeps/api/levels.h>
#include <lsweeps/api/traces.h>
#include <lsweeps/app/group_work.h>

namespace lsweeps
{
/// One run of the program: it deals the frequencies and sources out to groups of ranks, and keeps what they
/// report. Its calls are collective.
class SurveyRun
{
public:
  /// Reads and checks all input. The model is drawn, if at all, before the survey is checked against it.
  SurveyRun(Parameters given, std::string file, bool draws_model, const Communicator &comm,
            std::ostream &stream);

  /// Prints the plans.
  void dry_run(const Cluster &cluster);
  /// Solves and saves. Returns what to tell the user if any solve did not converge, or missed its accuracy.
  std::optional<std::string> run(bool resume);

private:
  /// Sets the frequencies, if a wavelet chooses them.
  void plan_traces();
  void draw() const;
  Settings settings_at(int frequency) const;
  /// For all solves.
  std::vector<Chore> chores() const;
  /// Sets the number of groups.
  void form_groups(const Cluster &cluster);
  /// For one of so many groups, on its `part` of the cluster.
  Plan plan(const Simulation &of_group, int frequency, int groups, const Cluster &part) const;
  void open_store(bool resume);
  void resume_store();
  /// By frequency, the sources that have no record.
  std::vector<std::vector<int>> pending_solves(bool resume) const;
  bool draws(int frequency, int source) const;
  void finish();

  /// These run on the root.
  void take(Report report);
  void begin_output();
  void write_parameters();
  void write_time_traces();
  void write_results();
  std::optional<std::string> failure() const;

  const Communicator &comm;
  std::ostream &stream;
  const Log log;
  Stopwatch watch;
  Parameters parameters;
  std::string parameter_file;
  Job job;
  /// On the root, from before they were read.
  ResultStore::Inputs checksums;
  Simulation simulation;
  Survey survey;
  std::optional<TraceSynthesis> synthesis;
  /// At the first of them, and only for time traces.
  double speed_at_receivers = 0;
  Quantities quantities;
  std::optional<LevelMeter> meter;
  /// The rest is whole on the root alone.
  Results results;
  std::optional<ResultStore> store;
  /// By frequency, with the choices that its solves last reported.
  std::vector<PlanOutline> outlines;
  bool has_new_choices = true;
  std::optional<Countdown> countdown;
  int solves_left = 0;
  /// By the frequencies that missed their accuracy.
  std::map<int, std::string> shortfalls;
  /// The tables are rewritten whole, so they wait until that is a small part of the time.
  double next_write = 0;
};
} // namespace lsweeps
