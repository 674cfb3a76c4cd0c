#pragma once

#include <lsweeps/base/job.h>
#include <lsweeps/base/log.h>
#include <lsweeps/output/solve_record.h>

namespace lsweeps
{
/// Decides which saved solves a resumed run keeps. Those of earlier releases are kept unless a fault that has
/// since been corrected made them wrong.
class SavedSolves
{
public:
  /// `petsc_options` are those of this run. `has_new_frequencies` says that the releases up to 2.0 chose
  /// other frequencies for this run's wavelet and delays.
  SavedSolves(const Job &job, const Survey &survey, std::string petsc_options, bool has_new_frequencies);

  /// Returns whether the record of a source is kept, given how this run would stop its solve.
  bool admit(const SolveRecord &record, int source, double tolerance, Residual residual);
  /// Warns of the records that are solved again, and of those that lack an error estimate of their own.
  void report(const Log &log) const;

  /// Whether the records are of a release that passed over the forces and the components in this run's
  /// tables.
  bool misses_motion = false;

private:
  std::string petsc_options;
  bool has_new_frequencies;
  /// The first source with weights, several points or its own receivers. Release 1.0 read none of these.
  std::ptrdiff_t first_of_shots;
  /// The number of records for each warning.
  int misread = 0;
  int displaced = 0;
  int borrowed = 0;
  int loose = 0;
};
} // namespace lsweeps
