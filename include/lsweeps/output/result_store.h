#pragma once

#include <lsweeps/output/directory_lock.h>
#include <lsweeps/output/journal.h>

namespace lsweeps
{
/// The output directory, on the root: it keeps each finished solve under resume/, and keeps runs apart.
class ResultStore
{
public:
  /// The first line of the parameters.prm that a run writes.
  static constexpr std::string_view parameters_heading =
      "# The parameters of a run of LSweeps, as they were used.";

  /// Whatever the results depend on: parameters and checksums, by name.
  using Inputs = std::map<std::string, std::string>;

  /// Makes the directory and holds it. Refuses one that cannot be written, that another run holds, or in
  /// which a result would replace one of `input_files`.
  ResultStore(std::filesystem::path path, Inputs run_inputs, const std::vector<std::string> &input_files);
  ResultStore(const ResultStore &) = delete;
  ResultStore &operator=(const ResultStore &) = delete;

  /// Adds the solves of an earlier run to `results`, where they are `good_enough`.
  /// Refuses if its inputs, once `update` has brought them up to date with ours, were others.
  void resume(Results &results, const std::function<Inputs(Inputs stored, const Inputs &now)> &update,
              const std::function<bool(int frequency, int source, const SolveRecord &)> &good_enough);
  /// Before the first result: removes those of any run that was not resumed, and tells how many files they
  /// were.
  int begin();
  /// Before a solve's new files: removes those that an earlier try has left.
  void clear(int frequency, int source);
  /// Adds a solve to `results`. Its record is kept if it has converged and `is_final`.
  void save(Results &results, int frequency, int source, const SolveRecord &record, bool is_final);
  std::optional<std::string> weakness_of_lock() const { return lock->weakness(); }

  const SolutionSpool &values() const { return *spool; }

  /// The path of a solve's field files, without the extension.
  static std::filesystem::path field_stem(const std::filesystem::path &directory, int frequency, int source);

private:
  std::vector<std::filesystem::path> result_files() const;
  void add(FrequencyResult &run, int source, const SolveRecord &record);
  std::filesystem::path record_path(int frequency, int source) const;

  std::filesystem::path directory;
  Inputs inputs;
  std::optional<SolutionSpool> spool;
  /// The files of a resumed run, by their stems.
  std::multimap<std::filesystem::path, std::filesystem::path> earlier_files;
  std::optional<DirectoryLock> lock;
  Journal journal;
  bool has_begun = false;
};
} // namespace lsweeps
