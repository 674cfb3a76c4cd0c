#pragma once

#include <lsweeps/output/directory_lock.h>
#include <lsweeps/output/journal.h>

namespace lsweeps
{
/// Manages the output directory, on the root. It saves a record of each finished solve under resume/, from
/// which --resume continues a run, and locks the directory against other runs.
class ResultStore
{
public:
  /// The first line of the parameters.prm that a run writes.
  static constexpr std::string_view parameters_heading =
      "# The parameters of a run of LSweeps, as they were used.";

  /// The inputs on which the results depend: the text of each parameter or the checksum of its file, keyed by
  /// the parameter's path.
  using Inputs = std::map<std::string, std::string>;

  /// Creates the directory and locks it. Throws an InputError if it cannot be written, if another run has
  /// locked it, or if a result would replace one of the `input_files`.
  ResultStore(std::filesystem::path path, Inputs run_inputs, const std::vector<std::string> &input_files);
  ResultStore(const ResultStore &) = delete;
  ResultStore &operator=(const ResultStore &) = delete;

  /// Adds to `results` those saved solves of an earlier run that `good_enough` accepts. `update` converts
  /// that run's inputs to the form of this release. Throws an InputError if they then differ from the present
  /// inputs, or if a record is damaged.
  void resume(Results &results, const std::function<Inputs(Inputs stored, const Inputs &now)> &update,
              const std::function<bool(int frequency, int source, const SolveRecord &)> &good_enough);
  /// Removes the results of an earlier run, unless that run was resumed, and returns the number of files
  /// removed. Call it before the first result is written; further calls do nothing.
  int begin();
  /// Removes the files that the resumed run has left for this solve. Call it before the solve's new files are
  /// written.
  void clear(int frequency, int source);
  /// Adds a solve to `results`. Its record is also saved for --resume, if it has converged and `is_final` is
  /// true.
  void save(Results &results, int frequency, int source, const SolveRecord &record, bool is_final);
  std::optional<std::string> weakness_of_lock() const { return lock->weakness(); }

  const SolutionSpool &values() const { return *spool; }

  /// Returns the path of a solve's field files, without the extension.
  static std::filesystem::path field_stem(const std::filesystem::path &directory, int frequency, int source);

private:
  std::vector<std::filesystem::path> result_files() const;
  void add(FrequencyResult &run, int source, const SolveRecord &record);
  std::filesystem::path record_path(int frequency, int source) const;

  std::filesystem::path directory;
  Inputs inputs;
  std::optional<SolutionSpool> spool;
  /// The files that the resumed run has left, keyed by their paths without extensions.
  std::multimap<std::filesystem::path, std::filesystem::path> earlier_files;
  std::optional<DirectoryLock> lock;
  Journal journal;
  bool has_begun = false;
};
} // namespace lsweeps
