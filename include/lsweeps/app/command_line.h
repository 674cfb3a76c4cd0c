#pragma once

#include <optional>
#include <string>
#include <vector>

namespace lsweeps
{
/// The program's arguments. Those with one dash, and their values, are PETSc's.
struct CommandLine
{
  explicit CommandLine(const std::vector<std::string> &arguments);

  /// What is wrong with them; nothing else counts then.
  std::string error;
  /// What to print in place of a run.
  std::string reply;
  std::string parameter_file;
  std::vector<std::string> assignments;
  bool dry_run = false;
  bool resume = false;
  /// Of a dry run for other ranks than its own. The memory is in MB.
  std::optional<int> ranks;
  std::optional<int> ranks_per_node;
  std::optional<int> node_memory;
  /// With the program's name first.
  std::vector<std::string> petsc_arguments;

private:
  void read_own(std::vector<std::string> words);
};
} // namespace lsweeps
