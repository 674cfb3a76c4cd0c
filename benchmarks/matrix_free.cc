// Our cell operator against deal.II's MatrixFree on as many Q4 cells. Prints "name: figure".

#include "support.h"

#include <lsweeps/base/simd.h>
#include <lsweeps/equations/acoustic/acoustic_system.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/matrix_free/fe_evaluation.h>

#include <numeric>

using namespace lsweeps;
using namespace lsweeps::benchmarking;

namespace
{
constexpr int cells_a_side = 256;

/// With constant real coefficients on the real and the imaginary part: less work than ours does.
double matrix_free_seconds()
{
  dealii::Triangulation<2> triangulation;
  dealii::GridGenerator::subdivided_hyper_cube(triangulation, 1);
  triangulation.refine_global(8);
  dealii::DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(dealii::FE_Q<2>(4));
  dealii::AffineConstraints<double> constraints;
  constraints.close();
  dealii::MatrixFree<2, double> data;
  data.reinit(dealii::MappingQ<2>(1), dof_handler, constraints, dealii::QGauss<1>(5));
  dealii::Vector<double> x(dof_handler.n_dofs());
  dealii::Vector<double> y(x);
  x = 1;
  dealii::FEEvaluation<2, 4> cell(data);
  const auto flags = dealii::EvaluationFlags::values | dealii::EvaluationFlags::gradients;
  return 2 * best_seconds(5,
                          [&]
                          {
                            y = 0;
                            for (unsigned int batch = 0; batch < data.n_cell_batches(); ++batch)
                            {
                              cell.reinit(batch);
                              cell.gather_evaluate(x, flags);
                              for (unsigned int q = 0; q < cell.n_q_points; ++q)
                              {
                                cell.submit_value(-2. * cell.get_value(q), q);
                                cell.submit_gradient(cell.get_gradient(q), q);
                              }
                              cell.integrate_scatter(flags, y);
                            }
                          });
}
} // namespace

int main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const Communicator comm(MPI_COMM_SELF);
  Block block(2, cells_a_side, 3, comm);
  std::vector<Index> all(block.records.size());
  std::iota(all.begin(), all.end(), 0);
  AcousticSystem system({std::move(block.records), all}, block.element, block.plan, comm);
  system.sum_operator();
  const std::vector<double> x(SourceBatch().size(system.numbering.owned()), 1.);
  std::vector<double> y(x.size());
  const double ours = best_seconds(5, [&] { system.apply(x, y, {}); });
  const double theirs = matrix_free_seconds();
  Log(&std::cout)
      .line("The operator on a million unknowns in double precision, ours ", has_avx2() ? "with" : "without",
            " AVX2: MatrixFree (vectors of ", dealii::VectorizedArray<double>::size(), ") ",
            rounded(1e3 * theirs), " ms, ours ", rounded(1e3 * ours), " ms, ratio ",
            rounded(theirs / ours, 2));
}
