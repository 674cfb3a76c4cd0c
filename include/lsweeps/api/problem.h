#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/base/settings.h>

#include <mpi.h>

#include <iosfwd>
#include <memory>

namespace lsweeps
{
/// One solve: how it ended, and the total field at the receivers.
struct Solution
{
  Convergence convergence;
  std::vector<Complex> values;
};

/// A Helmholtz problem at one frequency, set up once and then solved for any number of sources.
///
/// MPI and PETSc must be running, as they are while a dealii::Utilities::MPI::MPI_InitFinalize lives. Every
/// call is collective, takes the same arguments on all ranks, and gives all ranks the same result or the same
/// exception.
class Problem
{
public:
  /// Reads the medium, builds the mesh and factorises. The automatic choices suit `expected_sources` solves.
  /// `log`, unless null, is told what was read and chosen, on the first rank. Throws an InputError for bad
  /// settings.
  Problem(const Settings &settings, double frequency, MPI_Comm comm, int expected_sources = 1,
          std::ostream *log = nullptr);
  ~Problem();
  Problem(Problem &&) noexcept;
  Problem &operator=(Problem &&) noexcept;

  std::size_t unknowns() const;

  /// One solution per source. A solve that does not converge throws nothing: see Solution::convergence.
  std::vector<Solution> solve(const std::vector<Source> &sources, const std::vector<Point> &receivers);

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};
} // namespace lsweeps
