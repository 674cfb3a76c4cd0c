#pragma once

#include <lsweeps/base/log.h>
#include <lsweeps/base/solver_settings.h>

namespace lsweeps
{
/// Returns the PETSc options that affect a solve, whether they come from the command line, a .petscrc file or
/// the environment.
std::string petsc_solver_options();
/// Logs those options, and warns if they stop a solve sooner than the settings would.
void report_petsc_options(const SolverSettings &settings, const Log &log);
/// Returns the settings with the tolerance and the maximum number of iterations replaced by -ksp_rtol and
/// -ksp_max_it, where these are given.
SolverSettings with_petsc_options(SolverSettings settings);
} // namespace lsweeps
