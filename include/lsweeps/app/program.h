#pragma once

#include <string>
#include <vector>

namespace lsweeps
{
enum class ExitStatus
{
  solved = 0,
  failure = 1,
  bad_input = 2,
  not_converged = 3
};

/// Runs the lsweeps program, from starting MPI to finalizing it. `arguments` begin with the program's name.
ExitStatus run_program(const std::vector<std::string> &arguments);
} // namespace lsweeps
