// The second level of the library: L-sweeps as the preconditioner of one's own deal.II program.
//
// We assemble -laplace u - k^2 u = f on the unit square with an absorbing layer round it, and solve with
// PETSc's flexible GMRES. PETSc is real, so DoF i has the rows 2i and 2i + 1, and an entry a + ib is the
// block (a, -b; b, a).

#include <lsweeps/api/preconditioner.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>

#include <petscksp.h>

#include <iostream>

namespace
{
using namespace dealii;
using lsweeps::Complex;

constexpr double frequency = 12;
constexpr double k = 2 * lsweeps::pi * frequency;

void check(PetscErrorCode code)
{
  AssertThrow(code == 0, ExcMessage("PETSc failed"));
}

class Helmholtz
{
public:
  // 24 cells cover the unit square, and 4 more on each side hold the layer.
  Helmholtz() : triangulation(MPI_COMM_WORLD), fe(4), mapping(1), dof_handler(triangulation)
  {
    GridGenerator::hyper_cube(triangulation, -1. / 6, 7. / 6);
    triangulation.refine_global(5);
    dof_handler.distribute_dofs(fe);
    const auto rows = PetscInt(2 * dof_handler.n_locally_owned_dofs());
    check(MatCreateBAIJ(MPI_COMM_WORLD, 2, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, 81, nullptr, 81,
                        nullptr, &matrix));
    check(MatCreateVecs(matrix, &solution, &load));
    check(KSPCreate(MPI_COMM_WORLD, &ksp));
  }

  ~Helmholtz()
  {
    KSPDestroy(&ksp);
    MatDestroy(&matrix);
    VecDestroy(&solution);
    VecDestroy(&load);
  }

  Helmholtz(const Helmholtz &) = delete;
  Helmholtz &operator=(const Helmholtz &) = delete;

  bool run()
  {
    // The preconditioner is told the medium and where the physical domain ends; the rest of the mesh is
    // layer.
    lsweeps::Settings settings;
    settings.medium.wave_speed.expression = "1";
    settings.domain.lower_corner = {0, 0};
    settings.domain.upper_corner = {1, 1};
    settings.discretization.quadrature = lsweeps::Quadrature::gauss;
    settings.solver.patches = {3, 3};
    const lsweeps::Preconditioner<2> sweeps(dof_handler, mapping, settings, frequency);

    assemble(sweeps);
    const PetscInt iterations = solve(sweeps);
    const double distance = distance_of_one_application(sweeps);
    if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
      std::cout << iterations << " iterations; one vmult is within " << distance << " of the solution\n";
    return iterations <= 5 && distance < 1e-2;
  }

private:
  // The usual loop, with the stretch that the preconditioner reports. The boundary's rows become those of 1.
  void assemble(const lsweeps::Preconditioner<2> &sweeps)
  {
    FEValues<2> values(mapping, fe, QGauss<2>(fe.degree + 1),
                       update_values | update_gradients | update_quadrature_points | update_JxW_values);
    const IndexSet boundary = DoFTools::extract_boundary_dofs(dof_handler);
    std::vector<types::global_dof_index> dofs(fe.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
      {
        values.reinit(cell);
        cell->get_dof_indices(dofs);
        for (const unsigned int i : values.dof_indices())
          for (const unsigned int j : values.dof_indices())
            if (boundary.is_element(dofs[i]) || boundary.is_element(dofs[j]))
              add(dofs[i], dofs[j], i == j ? 1 : 0);
            else
              add(dofs[i], dofs[j], entry(values, i, j, sweeps));
        for (const unsigned int i : values.dof_indices())
          for (const unsigned int q : values.quadrature_point_indices())
          {
            const double f = std::exp(-4000 * values.quadrature_point(q).distance_square({.3, .4}));
            check(VecSetValue(load, PetscInt(2 * dofs[i]), f * values.shape_value(i, q) * values.JxW(q),
                              ADD_VALUES));
          }
      }
    check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
    check(VecAssemblyBegin(load));
    check(VecAssemblyEnd(load));
  }

  static Complex entry(const FEValues<2> &values, unsigned int i, unsigned int j,
                       const lsweeps::Preconditioner<2> &sweeps)
  {
    Complex sum = 0;
    for (const unsigned int q : values.quadrature_point_indices())
    {
      const Complex sx = sweeps.stretch(0, values.quadrature_point(q)[0]);
      const Complex sz = sweeps.stretch(1, values.quadrature_point(q)[1]);
      const Tensor<1, 2> &u = values.shape_grad(i, q);
      const Tensor<1, 2> &v = values.shape_grad(j, q);
      sum += (sz / sx * u[0] * v[0] + sx / sz * u[1] * v[1] -
              k * k * sx * sz * values.shape_value(i, q) * values.shape_value(j, q)) *
             values.JxW(q);
    }
    return sum;
  }

  void add(types::global_dof_index i, types::global_dof_index j, Complex value)
  {
    const auto row = PetscInt(i);
    const auto column = PetscInt(j);
    const std::array<double, 4> block{value.real(), -value.imag(), value.imag(), value.real()};
    check(MatSetValuesBlocked(matrix, 1, &row, 1, &column, block.data(), ADD_VALUES));
  }

  // As a PETSc PC.
  PetscInt solve(const lsweeps::Preconditioner<2> &sweeps)
  {
    PC pc = nullptr;
    PetscInt iterations = 0;
    check(KSPSetOperators(ksp, matrix, matrix));
    check(KSPSetType(ksp, KSPFGMRES));
    check(KSPSetTolerances(ksp, 1e-8, PETSC_DEFAULT, PETSC_DEFAULT, 50));
    check(KSPGetPC(ksp, &pc));
    sweeps.attach(pc);
    check(KSPSolve(ksp, load, solution));
    check(KSPGetIterationNumber(ksp, &iterations));
    return iterations;
  }

  // Through vmult, on complex vectors; deal.II's solvers need real ones, and take sweeps.real_form(). In a
  // uniform medium one application is nearly the inverse.
  double distance_of_one_application(const lsweeps::Preconditioner<2> &sweeps) const
  {
    const lsweeps::Preconditioner<2>::Vector exact = as_complex(solution);
    lsweeps::Preconditioner<2>::Vector result(exact);
    sweeps.vmult(result, as_complex(load));
    result -= exact;
    return result.l2_norm() / exact.l2_norm();
  }

  lsweeps::Preconditioner<2>::Vector as_complex(Vec pairs) const
  {
    lsweeps::Preconditioner<2>::Vector vector(dof_handler.locally_owned_dofs(), MPI_COMM_WORLD);
    const double *entries = nullptr;
    check(VecGetArrayRead(pairs, &entries));
    std::copy_n(reinterpret_cast<const Complex *>(entries), vector.locally_owned_size(), vector.begin());
    check(VecRestoreArrayRead(pairs, &entries));
    return vector;
  }

  parallel::distributed::Triangulation<2> triangulation;
  FE_Q<2> fe;
  MappingQ<2> mapping;
  DoFHandler<2> dof_handler;
  Mat matrix = nullptr;
  Vec solution = nullptr;
  Vec load = nullptr;
  KSP ksp = nullptr;
};
} // namespace

int main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  return Helmholtz().run() ? 0 : 1;
}
