#pragma once

#include <optional>
#include <string>
#include <vector>

namespace lsweeps
{
/// The program's parsed arguments. Options with a single dash, and their values, are left to PETSc.
struct CommandLine
{
  explicit CommandLine(const std::vector<std::string> &arguments);

  /// The error message, if the arguments are invalid. The other members are then meaningless.
  std::string error;
  /// The text to print in place of a run, such as that of --help or --version.
  std::string reply;
  std::string parameter_file;
  /// The values of --set, each of the form "Section/Name=value".
  std::vector<std::string> assignments;
  bool dry_run = false;
  bool resume = false;
  /// The cluster for which a dry run plans, if that is not the one on which it runs. `node_memory` is in MB.
  std::optional<int> ranks;
  std::optional<int> ranks_per_node;
  std::optional<int> node_memory;
  /// The arguments for PETSc, preceded by the program's name.
  std::vector<std::string> petsc_arguments;

private:
  void read_own(std::vector<std::string> words);
};
} // namespace lsweeps
