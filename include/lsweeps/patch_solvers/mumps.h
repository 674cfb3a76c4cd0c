#pragma once

#include <lsweeps/base/cell_matrices.h>
#include <lsweeps/base/settings.h>

#include <mpi.h>

#include <memory>

namespace lsweeps
{
struct MumpsOptions
{
  DirectOrdering ordering = DirectOrdering::amf;
  /// For the geometric ordering, on the root: each row's place in the order of elimination, from 1.
  std::vector<Index> pivot_order;
  /// Block low-rank compression is off at zero.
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

  /// Factorises the sum of all ranks' `matrices`, in which DoF i is row `rows[i]` of `size`.
  void factorise(const CellMatrices &matrices, const std::vector<Index> &rows, Index size,
                 MumpsOptions options);
  /// Overwrites whole columns, which the root holds, with their solutions.
  void solve(Span<std::complex<Number>> columns, int n_columns);
  std::size_t factor_bytes() const;

private:
  struct Instance;
  std::unique_ptr<Instance> instance;
};
} // namespace lsweeps
