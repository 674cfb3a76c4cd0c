#include <lsweeps/base/solver_settings.h>
#include <lsweeps/patch_solvers/dissection.h>
#include <lsweeps/solver/whole_system_mumps.h>
#include <lsweeps/system/cell_sum.h>

#include <numeric>

namespace lsweeps
{
namespace
{
/// On the root, the geometric nested dissection of all ranks' rows.
std::vector<Index> pivot_order(const DiscreteSystem &system)
{
  std::map<int, std::vector<Support>> supports{{0, {}}};
  for (std::size_t dof = 0; dof < system.cells.dofs.size(); ++dof)
    if (system.numbering.owns(Index(dof)))
      supports[0].push_back(system.cells.dofs[dof].support);
  std::vector<Support> all;
  for (const auto &[rank, list] : system.comm.exchange(std::move(supports)))
    all.insert(all.end(), list.begin(), list.end());
  return dissection_order(all);
}
} // namespace

WholeSystemMumps::WholeSystemMumps(const DiscreteSystem &system, const SolverSettings &settings)
    : system(system), counts(system.comm.size()), starts(system.comm.size())
{
  const Numbering &numbering = system.numbering;
  const Index owned = numbering.owned();
  check_mpi(MPI_Allgather(&owned, 1, MPI_INT, counts.data(), 1, MPI_INT, system.comm.handle()));
  std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);

  // The ghosts learn their global rows as the values of a vector.
  std::vector<Index> global_rows(owned + numbering.ghosts());
  {
    std::vector<double> rows(2 * global_rows.size());
    for (Index row = 0; row < owned; ++row)
      rows[2 * std::size_t(row)] = starts[system.comm.rank()] + row;
    const Span<double> all(rows);
    numbering.fetch<double>(all.part(0, 2 * std::size_t(owned)),
                            all.part(2 * std::size_t(owned), 2 * std::size_t(numbering.ghosts())),
                            Lanes::one);
    for (std::size_t row = 0; row < global_rows.size(); ++row)
      global_rows[row] = Index(rows[2 * row]);
  }

  MumpsOptions options{settings.direct_ordering, {}, settings.low_rank_tolerance};
  if (options.ordering == DirectOrdering::geometric)
    options.pivot_order = pivot_order(system);
  const CellMatrices matrices = sum_of_cells(system.form(), system.cells, system.home, system.stretch,
                                             numbering.rows(), count(global_rows));
  if (settings.direct_precision == DirectPrecision::single_precision)
    mumps.emplace<Mumps<float>>(system.comm.handle())
        .factorise(matrices, global_rows, Index(system.unknowns), std::move(options));
  else
    mumps.emplace<Mumps<double>>(system.comm.handle())
        .factorise(matrices, global_rows, Index(system.unknowns), std::move(options));
}

template <typename Number>
void WholeSystemMumps::solve(Mumps<Number> &solver, Span<const double> source, Span<double> output,
                             SourceBatch batch)
{
  MPI_Datatype type = std::is_same_v<Number, double> ? MPI_C_DOUBLE_COMPLEX : MPI_C_FLOAT_COMPLEX;
  const Index owned = system.numbering.owned();
  const std::size_t size = system.comm.is_root() ? std::size_t(system.unknowns) : 0;
  std::vector<std::complex<Number>> whole(size * batch.columns());
  // Rows outermost, so that a block's lanes are read in one pass.
  std::vector<std::complex<Number>> own(std::size_t(owned) * batch.width());
  for (int first = 0; first < batch.columns(); first += batch.width())
  {
    for (Index row = 0; row < owned; ++row)
      for (int lane = 0; lane < batch.width(); ++lane)
        own[std::size_t(lane) * owned + row] =
            Column<const double>(batch.block(source, first / batch.width()), {batch.lanes, 1}, lane)[row];
    for (int lane = 0; lane < batch.width(); ++lane)
      check_mpi(MPI_Gatherv(own.data() + std::size_t(lane) * owned, owned, type,
                            whole.data() + size * (first + lane), counts.data(), starts.data(), type, 0,
                            system.comm.handle()));
  }
  solver.solve(whole, batch.columns());
  for (int first = 0; first < batch.columns(); first += batch.width())
  {
    for (int lane = 0; lane < batch.width(); ++lane)
      check_mpi(MPI_Scatterv(whole.data() + size * (first + lane), counts.data(), starts.data(), type,
                             own.data() + std::size_t(lane) * owned, owned, type, 0, system.comm.handle()));
    for (Index row = 0; row < owned; ++row)
      for (int lane = 0; lane < batch.width(); ++lane)
        Column<double>(batch.block(output, first / batch.width()), {batch.lanes, 1}, lane)
            .set(row, own[std::size_t(lane) * owned + row]);
  }
}

void WholeSystemMumps::apply(Span<const double> source, Span<double> output, SourceBatch batch)
{
  if (auto *single = std::get_if<Mumps<float>>(&mumps))
    solve(*single, source, output, batch);
  else
    solve(std::get<Mumps<double>>(mumps), source, output, batch);
}

std::size_t WholeSystemMumps::factor_bytes() const
{
  const auto *single = std::get_if<Mumps<float>>(&mumps);
  return !system.comm.is_root() ? 0
         : single != nullptr    ? single->factor_bytes()
                                : std::get<Mumps<double>>(mumps).factor_bytes();
}
} // namespace lsweeps
