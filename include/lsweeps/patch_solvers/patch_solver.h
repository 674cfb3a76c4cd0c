#pragma once

#include <lsweeps/base/cell_matrices.h>
#include <lsweeps/base/settings.h>

#include <memory>
#include <mutex>

namespace lsweeps
{
/// The rows of a vector that matter: only those that the solver was told lie on seams, or all.
enum class Reach
{
  seams,
  all
};

/// The residual that an inner iteration may leave: the greater of a norm, and a share of its first one.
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

  /// The row that holds `dof` in the vectors of solve().
  virtual Index row_of(Index dof) const = 0;
  /// Overwrites a source, which is zero outside `from`, with the solution, which is valid within `to`.
  virtual void solve(Span<float> x, Lanes lanes, Reach from, Reach to) = 0;
  /// Zeroes what a solve whose wider reach was `reach` has left in `x`.
  virtual void clear(Span<float> x, Lanes lanes, Reach reach) const = 0;
  virtual std::size_t factor_bytes() const = 0;
};

/// Factorises one patch after another, in scratch memory that they share. Each thread needs its own.
class PatchFactoriser
{
public:
  PatchFactoriser(PatchSolverKind kind, FactorBits bits);
  ~PatchFactoriser();
  PatchFactoriser(const PatchFactoriser &) = delete;
  PatchFactoriser &operator=(const PatchFactoriser &) = delete;

  /// Falls back on MUMPS, and its two-by-two pivots, where condensation finds no stable pivot.
  std::unique_ptr<PatchSolver> factorise(const CellMatrices &matrices, const std::vector<Index> &seam_dofs);

  /// MUMPS calls MPI, and its instances share data. Whoever calls either among other threads holds this.
  static std::mutex &mpi_mutex();

private:
  PatchSolverKind kind;
  std::unique_ptr<class Condensation> condensation;
};
} // namespace lsweeps
