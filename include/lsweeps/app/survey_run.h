#pragma once

#include <lsweeps/api/traces.h>
#include <lsweeps/app/progress.h>
#include <lsweeps/app/run_record.h>
#include <lsweeps/output/field_picture.h>

namespace lsweeps
{
/// One run of the program: the loop over frequencies and sources. Its calls are collective.
class SurveyRun
{
public:
  /// Reads and checks all input, and plans every frequency, before anything large is allocated. The model is
  /// drawn, if at all, before the survey is checked against it.
  SurveyRun(Parameters given, std::string file, bool draws_model, const Communicator &comm,
            std::ostream &stream);

  /// Prints the plans.
  void dry_run() const;
  /// Solves and saves. Returns what to tell the user if any solve did not converge, or missed its accuracy.
  std::optional<std::string> run(bool resume);

private:
  /// Sets the frequencies, if a wavelet chooses them.
  void plan_traces(std::ostream *stream);
  void draw() const;
  void open_store(bool resume);
  void resume_store();
  void solve_frequency(int frequency, const std::vector<int> &pending, Progress &progress);
  /// The accuracy may have replaced the planned one.
  void note_final_mesh(int frequency, const Problem &problem);
  void note_parameters();
  void write_fields(const Field &field, FieldPictures &pictures, int frequency, int source) const;
  void begin_output();
  void write_results();
  void write_time_traces();
  std::optional<std::string> failure() const;

  const Communicator &comm;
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
  std::vector<Plan> plans;
  /// These two are whole on the root alone.
  Results results;
  std::optional<ResultStore> store;
  /// Until it is written.
  std::string used_parameters;
  /// Of the first frequency that missed its accuracy.
  std::optional<std::string> shortfall;
  /// The tables are rewritten whole, so they wait until that is a small part of the time.
  double next_write = 0;
};
} // namespace lsweeps
