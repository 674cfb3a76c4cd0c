#pragma once

#include <lsweeps/api/groups.h>
#include <lsweeps/api/levels.h>
#include <lsweeps/api/traces.h>
#include <lsweeps/app/group_work.h>
#include <lsweeps/app/scan_setting.h>

namespace lsweeps
{
/// One run of the program. It distributes the frequencies and the sources among groups of ranks, and stores
/// the results that they report. Its calls are collective.
class SurveyRun
{
public:
  /// Reads and checks all input. If `draws_model` is true, the model is drawn before the survey is checked
  /// against the domain, so that the picture shows a misplaced survey too.
  SurveyRun(Parameters given, std::string file, bool draws_model, const Communicator &comm,
            std::ostream &stream);

  /// Prints the plans for `cluster`, with their expected memory and time, and solves nothing.
  void dry_run(const Cluster &cluster);
  /// Solves the survey and saves the results. Returns a message for the user if any solve did not converge or
  /// missed its accuracy.
  std::optional<std::string> run(bool resume);

private:
  /// If the job has a source wavelet, sets up the synthesis of time traces, and takes the frequencies from
  /// it.
  void plan_traces();
  /// Moves the survey into the frame of a scan, and gives it the mask of its focus.
  void place_in_scan();
  /// Focuses the array through the medium, if the job asks for that, and returns the table of its elements.
  std::string focus_array();
  void draw() const;
  /// Returns the simulation with the values that any complex materials have at the first frequency.
  Simulation at_first_frequency() const;
  Settings settings_at(int frequency) const;
  /// Returns the work at each frequency, including the solves that an earlier run has done.
  std::vector<Chore> chores() const;
  /// Sets the number of groups.
  void form_groups(const Cluster &cluster);
  /// Plans a frequency for one of `groups` groups, which has the resources `part`.
  Plan plan(const Simulation &of_group, int frequency, int groups, const Cluster &part) const;
  /// Returns about how many values of its field the files of one solve need.
  double sampled_values(const Plan &plan) const;
  void open_store(bool resume);
  void resume_store();
  /// Returns, for each frequency, the sources that have no saved solve yet.
  std::vector<std::vector<int>> pending_solves(bool resume) const;
  bool draws(int frequency, int source) const;
  void finish();

  /// The functions below run on the root only.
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
  /// The checksums of the tables and of the mesh file, taken before these were read, so that a change in the
  /// meantime is noticed. Only the root has them.
  ResultStore::Inputs checksums;
  std::optional<ScanSetting> scan;
  Simulation simulation;
  Survey survey;
  std::optional<ReceivingArray> receiving;
  std::optional<TraceSynthesis> synthesis;
  /// The wave speed at the first receiver, in m/s. It is set only for time traces.
  double speed_at_receivers = 0;
  Quantities quantities;
  std::optional<LevelMeter> meter;
  /// The members from here on are complete only on the root.
  Results results;
  std::optional<ResultStore> store;
  /// The outline of each frequency's plan, with the choices that its solves last reported.
  std::vector<PlanOutline> outlines;
  bool has_new_choices = true;
  std::optional<Countdown> countdown;
  int solves_left = 0;
  /// The reason why the accuracy was missed, keyed by the index of each frequency that missed it.
  std::map<int, std::string> shortfalls;
  /// The reason why the time traces miss it, if they do.
  std::optional<std::string> trace_shortfall;
  /// The reason why the solve of a time reversal missed it, if it did.
  std::optional<std::string> reversal_shortfall;
  /// The time on `watch`, in seconds, before which the tables are not written again. They are rewritten whole
  /// each time, so the writes are spaced to take only a small part of the run's time.
  double next_write = 0;
};
} // namespace lsweeps
