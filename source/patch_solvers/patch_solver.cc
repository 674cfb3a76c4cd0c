#include <lsweeps/base/simd.h>
#include <lsweeps/patch_solvers/condensation/condensation.h>
#include <lsweeps/patch_solvers/mumps.h>
#include <lsweeps/patch_solvers/patch_solver.h>

#include <numeric>

namespace lsweeps
{
namespace
{
class MumpsPatchSolver : public PatchSolver
{
public:
  explicit MumpsPatchSolver(const CellMatrices &matrices) : mumps(MPI_COMM_SELF), unknowns(matrices.unknowns)
  {
    std::vector<Index> rows(unknowns);
    std::iota(rows.begin(), rows.end(), 0);
    mumps.factorise(matrices, rows, unknowns, {DirectOrdering::amf, {}, 0});
  }

  Index row_of(Index dof) const override { return dof; }

  void solve(Span<float> x, Lanes lanes, Reach /*from*/, Reach /*to*/) override
  {
    const SourceBatch batch{lanes, 1};
    std::vector<std::complex<float>> columns(std::size_t(unknowns) * batch.width());
    for (int c = 0; c < batch.width(); ++c)
      for (Index i = 0; i < unknowns; ++i)
        columns[std::size_t(c) * unknowns + i] = Column<float>(x, batch, c)[i];
    try
    {
      const std::lock_guard lock(PatchFactoriser::mpi_mutex());
      mumps.solve(columns, batch.width());
    }
    catch (const std::runtime_error &error)
    {
      // An InputError or a RunError would say that all ranks know, but the others wait for this one's traces.
      throw std::runtime_error(error.what());
    }
    for (int c = 0; c < batch.width(); ++c)
      for (Index i = 0; i < unknowns; ++i)
        Column<float>(x, batch, c).set(i, columns[std::size_t(c) * unknowns + i]);
  }

  void clear(Span<float> x, Lanes lanes, Reach /*reach*/) const override
  {
    std::fill_n(x.data(), unknowns * row_size(lanes), 0.F);
  }

  std::size_t factor_bytes() const override { return mumps.factor_bytes(); }

private:
  Mumps<float> mumps;
  Index unknowns;
};
} // namespace

PatchFactoriser::PatchFactoriser(PatchSolverKind kind, FactorBits bits)
    : kind(kind), condensation(std::make_unique<Condensation>(bits))
{
}

PatchFactoriser::~PatchFactoriser() = default;

std::unique_ptr<PatchSolver> PatchFactoriser::factorise(const CellMatrices &matrices,
                                                        const std::vector<Index> &seam_dofs)
{
  const FlushDenormals flush;
  if (kind != PatchSolverKind::mumps || matrices.unknowns == 0)
    if (std::unique_ptr<PatchSolver> factors = condensation->factorise(matrices, seam_dofs))
      return factors;
  const std::lock_guard lock(mpi_mutex());
  return std::make_unique<MumpsPatchSolver>(matrices);
}

std::mutex &PatchFactoriser::mpi_mutex()
{
  static std::mutex mutex;
  return mutex;
}
} // namespace lsweeps
