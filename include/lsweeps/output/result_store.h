#pragma once

#include <lsweeps/output/results.h>

#include <filesystem>

namespace lsweeps
{
/// The output directory, on the root: it keeps each finished solve under resume/, and keeps runs apart.
class ResultStore
{
public:
  /// Of the files under resume/.
  static constexpr int format_version = 1;
  /// The first line of the parameters.prm that a run writes.
  static constexpr std::string_view parameters_heading =
      "# The parameters of a run of LSweeps, as they were used.";

  /// Whatever the results depend on: parameters and checksums, by name.
  using Inputs = std::map<std::string, std::string>;

  /// Makes the directory and holds it. Refuses one that cannot be written, that another run holds, or in
  /// which a result would replace one of `input_files`.
  ResultStore(std::filesystem::path path, Inputs run_inputs, const std::vector<std::string> &input_files);
  ~ResultStore();
  ResultStore(const ResultStore &) = delete;
  ResultStore &operator=(const ResultStore &) = delete;

  /// Adds the converged solves of an earlier run to `results`; refuses if its inputs, once `update`
  /// has brought them up to date with ours, were others.
  void resume(Results &results, Inputs (*update)(Inputs stored, const Inputs &now));
  /// Before the first result: removes those of any run that was not resumed, and tells how many files they
  /// were.
  int begin();
  void save(const Results &results, int frequency, int source) const;

  /// The path of a solve's field files, without the extension.
  static std::filesystem::path field_stem(const std::filesystem::path &directory, int frequency, int source);

private:
  std::vector<std::filesystem::path> result_files() const;

  std::filesystem::path directory;
  Inputs inputs;
  int lock = -1;
  bool has_begun = false;
};
} // namespace lsweeps
