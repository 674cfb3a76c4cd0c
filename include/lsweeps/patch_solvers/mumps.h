#pragma once

#include <lsweeps/base/cell_matrices.h>
#include <lsweeps/base/choices.h>

#include <mpi.h>

#include <memory>

namespace lsweeps
{
struct MumpsOptions
{
  DirectOrdering ordering = DirectOrdering::amf;
  /// Each row's position in the order of elimination, counted from 1. It is needed only for the geometric
  /// ordering, and only on the root rank.
  std::vector<Index> pivot_order;
  /// The tolerance of the block low-rank compression; zero turns it off.
  double low_rank_tolerance = 0;
};

/// One instance of MUMPS for a complex symmetric matrix in single or double precision. Its calls are
/// collective.
template <typename Number>
class Mumps
{
public:
  explicit Mumps(MPI_Comm comm);
  ~Mumps();
  Mumps(const Mumps &) = delete;
  Mumps &operator=(const Mumps &) = delete;

  /// Factorises the sum of all ranks' `matrices`. The sum has `size` rows, and the local DoF i is its row
  /// `rows[i]`.
  void factorise(const CellMatrices &matrices, const std::vector<Index> &rows, Index size,
                 MumpsOptions options);
  /// Overwrites `n_columns` right-hand sides with their solutions. The root rank holds them whole, one after
  /// the other.
  void solve(Span<std::complex<Number>> columns, int n_columns);
  std::size_t factor_bytes() const;

private:
  struct Instance;
  std::unique_ptr<Instance> instance;
};
} // namespace lsweeps
