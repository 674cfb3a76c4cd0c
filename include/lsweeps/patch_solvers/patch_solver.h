#pragma once

#include <lsweeps/base/cell_matrices.h>
#include <lsweeps/base/choices.h>

#include <memory>
#include <mutex>

namespace lsweeps
{
/// The reach of a vector is the set of its rows that matter: either all, or only those that the solver was
/// told lie on the seams, the cells along the cuts between patches.
enum class Reach
{
  seams,
  all
};

/// The residual norm at which an inner iteration stops: the greater of `absolute`, and `relative` times its
/// initial residual norm.
struct InnerTolerance
{
  double absolute = 0;
  double relative = 0;
};

/// The single-precision factors of one patch's matrix.
class PatchSolver
{
public:
  virtual ~PatchSolver() = default;

  /// Returns the row that holds `dof` in the vectors of solve().
  virtual Index row_of(Index dof) const = 0;
  /// Overwrites the right-hand side `x` with the solution. The right-hand side must be zero outside the rows
  /// of `from`, and the solution is valid only on the rows of `to`.
  virtual void solve(Span<float> x, Lanes lanes, Reach from, Reach to) = 0;
  /// Zeroes the rows of `x` that a solve has written. `reach` is the wider of that solve's `from` and `to`.
  virtual void clear(Span<float> x, Lanes lanes, Reach reach) const = 0;
  virtual std::size_t factor_bytes() const = 0;

  /// Keeps the factors on disk from now on, if the solver can; see Pages::move_to_disk().
  virtual void move_to_disk() {}
};

/// Factorises one patch after another, in scratch memory that they share. Each thread needs its own.
class PatchFactoriser
{
public:
  PatchFactoriser(PatchSolverKind kind, FactorBits bits);
  ~PatchFactoriser();
  PatchFactoriser(const PatchFactoriser &) = delete;
  PatchFactoriser &operator=(const PatchFactoriser &) = delete;

  /// Returns the factors of the sum of `matrices`. `seam_dofs` defines `Reach::seams` for them. If
  /// condensation finds no stable pivots, it falls back on MUMPS, which has two-by-two pivots.
  std::unique_ptr<PatchSolver> factorise(const CellMatrices &matrices, const std::vector<Index> &seam_dofs);

  /// Returns the mutex that must be held to call MUMPS or MPI while other threads run. MUMPS itself calls
  /// MPI, and its instances share data.
  static std::mutex &mpi_mutex();

private:
  PatchSolverKind kind;
  std::unique_ptr<class Condensation> condensation;
};
} // namespace lsweeps
