#pragma once

#include <lsweeps/base/log.h>
#include <lsweeps/base/settings.h>

namespace lsweeps
{
/// Those of PETSc's options that bear on a solve, be they from the command line, a .petscrc or the
/// environment.
std::string petsc_solver_options();
/// Logs them, and warns of those that stop a solve sooner than the settings would.
void report_petsc_options(const SolverSettings &settings, const Log &log);
/// The settings with the tolerance and the iterations that the options put in their place.
SolverSettings with_petsc_options(SolverSettings settings);
} // namespace lsweeps
