#pragma once

#include <lsweeps/output/results.h>

#include <filesystem>

/// These records are the JSON files under resume/, from which --resume continues a run. Reading a damaged one
/// throws a DamagedRecord.
namespace lsweeps
{
inline constexpr int record_format_version = 1;

struct DamagedRecord : std::exception
{
};

/// The inputs on which the results depend: the text of each parameter or the checksum of its file, keyed by
/// the parameter's path.
struct InputsRecord
{
  static InputsRecord read(const std::filesystem::path &file);
  void write(const std::filesystem::path &file) const;

  std::map<std::string, std::string> inputs;
  int format_version = record_format_version;
};

/// The results and the statistics of one solve. Only the records of converged solves are saved.
struct SolveRecord
{
  static SolveRecord read(const std::filesystem::path &file);
  static SolveRecord parse(std::string contents);
  std::string text() const;

  Solution solution;
  double unknowns = 0;
  std::vector<int> patches;
  PhaseTimes seconds;
  /// Whether the error estimate is this solve's own. It is false in a record of release 2.0, which gave every
  /// solve the estimate of its frequency's first source.
  bool has_own_estimate = true;
  /// The PETSc options that were in effect. It is empty in a record of release 1.0, which did not save them.
  std::optional<std::string> petsc_options;
};
} // namespace lsweeps
