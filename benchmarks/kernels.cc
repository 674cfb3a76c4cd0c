// The patch solvers against each other, against the memory's bandwidth, and against cgemm. Prints "name:
// figure".

#include "support.h"

#include <lsweeps/base/blas.h>
#include <lsweeps/base/simd.h>
#include <lsweeps/equations/acoustic/diagonalisation/brick.h>
#include <lsweeps/patch_solvers/dissection.h>
#include <lsweeps/patch_solvers/patch_solver.h>
#include <lsweeps/system/cell_sum.h>

#include <numeric>

extern "C" void cgemm_(const char *, const char *, const int *, const int *, const int *,
                       const std::complex<float> *, const std::complex<float> *, const int *,
                       const std::complex<float> *, const int *, const std::complex<float> *,
                       std::complex<float> *, const int *, std::size_t, std::size_t);

using namespace lsweeps;
using namespace lsweeps::benchmarking;

namespace
{
/// A block's matrix, with the cell matrices formed beforehand: both solvers would spend the same on them.
struct PatchMatrix
{
  explicit PatchMatrix(const Block &block)
  {
    std::vector<Index> cells(block.records.size());
    std::iota(cells.begin(), cells.end(), 0);
    std::vector<Index> rows;
    Index unknowns = 0;
    for (const Dof &dof : block.records.dofs)
      rows.push_back(dof.is_fixed || dof.owner != 0 ? no_index : unknowns++);
    const Stretch stretch = block.plan.stretch();
    matrices = sum_of_cells(block.form, block.records, cells, stretch, rows, unknowns);
    for (const Index cell : cells)
      stored.push_back(matrices.matrix(cell));
    matrices.matrix = [this](Index cell) -> const CellMatrix & { return stored[cell]; };
  }

  std::vector<CellMatrix> stored;
  CellMatrices matrices;
};

struct Timing
{
  double factorise;
  double solve;
  double bytes;
};

/// The solves go round `copies` of the factors, so that they come from memory, as in a sweep, and not from
/// the cache.
Timing time_solver(const CellMatrices &matrices, PatchSolverKind kind, int copies)
{
  PatchFactoriser factoriser(kind, FactorBits::b32);
  std::vector<std::unique_ptr<PatchSolver>> solvers;
  const double factorise =
      best_seconds(copies, [&] { solvers.push_back(factoriser.factorise(matrices, {})); });
  const FlushDenormals flush;
  std::vector<float> x;
  const double solve = best_seconds(7,
                                    [&]
                                    {
                                      for (const auto &solver : solvers)
                                      {
                                        x.assign(2 * std::size_t(matrices.unknowns), 1.F);
                                        solver->solve(x, Lanes::one, Reach::all, Reach::all);
                                      }
                                    });
  return {factorise, solve / copies, double(solvers[0]->factor_bytes())};
}

/// Real operations of the elimination, without refused pivots: 2 per multiply-add in a real front, and 8 in a
/// complex one.
double operations(const CellMatrices &matrices)
{
  const Dissection tree(matrices);
  double sum = 0;
  Index first_pivot = 0;
  for (const Dissection::Node &node : tree.nodes)
  {
    std::vector<Index> others;
    bool is_real = true;
    for (Index c = node.first_cell; c < node.end_cell; ++c)
    {
      is_real = is_real && matrices.is_real[tree.cells[c]];
      for (const Index dof : matrices.dofs_of(tree.cells[c]))
        if (dof != no_index && tree.place[dof] >= node.end_pivot)
          others.push_back(dof);
    }
    sort_unique(others);
    const double k = node.end_pivot - std::exchange(first_pivot, node.end_pivot);
    const double b = count(others);
    sum += (is_real ? 1 : 4) * k * (k * k / 3 + k * b + b * b);
  }
  return sum;
}

double bandwidth()
{
  const std::vector<float> values(1 << 28, 1.F);
  Floats total{};
  const double seconds =
      best_seconds(7,
                   [&]
                   {
                     vectorised(
                         [&]
                         {
                           Floats sum{};
                           for (std::size_t i = 0; i < values.size(); i += 32)
                             sum += (load<Floats>(&values[i]) + load<Floats>(&values[i + 8])) +
                                    (load<Floats>(&values[i + 16]) + load<Floats>(&values[i + 24]));
                           total += sum;
                         });
                   });
  return lane_sum(total) > 0 ? sizeof(float) * double(values.size()) / seconds : 0;
}

double cgemm_rate()
{
  constexpr int n = 1200;
  const std::vector<std::complex<float>> a(std::size_t(n) * n, {1, 1});
  std::vector<std::complex<float>> c(a.size());
  const std::complex<float> one = 1;
  return 8. * n * n * n /
         best_seconds(
             4, [&]
             { cgemm_("N", "T", &n, &n, &n, &one, a.data(), &n, a.data(), &n, &one, c.data(), &n, 1, 1); });
}

/// The seconds that three products take to transform a cube of nodes: ours, and cgemm's.
std::pair<double, double> time_transform(int n)
{
  const AxisMap along(ComplexMatrix(n, n));
  const TensorMap map{along, along, along};
  const Brick brick = Brick::zeros({n, n, n});
  const int plane = n * n;
  const std::vector<std::complex<float>> matrix(plane);
  std::vector<std::complex<float>> from(std::size_t(plane) * n);
  std::vector<std::complex<float>> to(from.size());
  const std::complex<float> one = 1;
  const std::complex<float> zero = 0;
  return {best_seconds(200, [&] { apply(map, brick, true); }),
          best_seconds(200,
                       [&]
                       {
                         // Each product also turns the axes round.
                         for (int axis = 0; axis < 3; ++axis, from.swap(to))
                           cgemm_("T", "N", &plane, &n, &n, &one, from.data(), &n, matrix.data(), &n, &zero,
                                  to.data(), &plane, 1, 1);
                       })};
}
} // namespace

int main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  prepare_blas();
  const Communicator comm(MPI_COMM_SELF);
  const Log log(&std::cout);

  const PatchMatrix small(Block(2, 30, 3, comm));
  const Timing mumps = time_solver(small.matrices, PatchSolverKind::mumps, 60);
  const Timing ours = time_solver(small.matrices, PatchSolverKind::condensation, 200);
  log.line("30 x 30 cells, factorisation: MUMPS ", rounded(1e3 * mumps.factorise), " ms, condensation ",
           rounded(1e3 * ours.factorise), " ms, ratio ", rounded(mumps.factorise / ours.factorise, 2));
  log.line("30 x 30 cells, solve: MUMPS ", rounded(1e3 * mumps.solve), " ms, condensation ",
           rounded(1e3 * ours.solve), " ms, ratio ", rounded(mumps.solve / ours.solve, 2));

  const auto [bricks, blas] = time_transform(31);
  log.line("31 x 31 x 31 nodes, to their modes: cgemm ", rounded(1e3 * blas), " ms, ours ",
           rounded(1e3 * bricks), " ms, ratio ", rounded(blas / bricks, 2));

  const double read = bandwidth();
  const auto log_bandwidth = [&](const std::string &name, const Timing &timing)
  {
    log.line(name, ", a solve reads its factors twice: ", rounded(2e-9 * timing.bytes / timing.solve),
             " GB/s, ", rounded(200 * timing.bytes / timing.solve / read, 2), "% of the ",
             rounded(1e-9 * read), " GB/s of a plain sum");
  };
  log_bandwidth("30 x 30 cells", ours);
  log_bandwidth("120 x 120 cells",
                time_solver(PatchMatrix(Block(2, 120, 2, comm)).matrices, PatchSolverKind::condensation, 10));
  const PatchMatrix cube(Block(3, 8, 1, comm));
  const Timing in_3d = time_solver(cube.matrices, PatchSolverKind::condensation, 10);
  log_bandwidth("8 x 8 x 8 cells", in_3d);
  const double rate = operations(cube.matrices) / in_3d.factorise;
  const double cgemm = cgemm_rate();
  log.line("8 x 8 x 8 cells, factorisation: ", rounded(1e-9 * rate), " Gflop/s, ",
           rounded(100 * rate / cgemm, 2), "% of cgemm's ", rounded(1e-9 * cgemm));
}
