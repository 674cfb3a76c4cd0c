#pragma once

#include <lsweeps/output/results.h>

#include <filesystem>

/// The JSON files under resume/. Reading one that is damaged throws a DamagedRecord.
namespace lsweeps
{
inline constexpr int record_format_version = 1;

struct DamagedRecord : std::exception
{
};

/// What the results depend on: parameters and checksums, by name.
struct InputsRecord
{
  static InputsRecord read(const std::filesystem::path &file);
  void write(const std::filesystem::path &file) const;

  std::map<std::string, std::string> inputs;
  int format_version = record_format_version;
};

/// One converged solve.
struct SolveRecord
{
  static SolveRecord read(const std::filesystem::path &file);
  static SolveRecord parse(std::string contents);
  std::string text() const;

  Solution solution;
  double unknowns = 0;
  std::vector<int> patches;
  PhaseTimes seconds;
  /// Release 2.0 gave every solve the estimate of its frequency's first source.
  bool has_own_estimate = true;
  /// Empty in a record of release 1.0, which did not note them.
  std::optional<std::string> petsc_options;
};
} // namespace lsweeps
