// L-sweeps for an equation that LSweeps does not have: Maxwell's, in 2D, with edge elements on any number of
// ranks.
//
// The program solves curl curl E - k^2 E = J on the unit square, which is 30 wavelengths wide, and compares
// the field of a small antenna with the exact one. It follows deal.II's step-40 and step-81, and
// doc/tutorials/maxwell.md explains it.

#include <lsweeps/api/preconditioner.h>

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_nedelec.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>

#include <petscksp.h>

#include <iomanip>
#include <iostream>

namespace maxwell
{
using namespace dealii;
using dealii::Point;
using Complex = std::complex<double>;
using Sweeps = lsweeps::Preconditioner<2>;

constexpr double wavelength = 1. / 30;
constexpr double k = 2 * numbers::PI / wavelength;
// The mesh has 64 x 64 cells, of which the outer three on each side are the PML.
constexpr unsigned int refinements = 6;
constexpr double pml_width = 3. / 58;

// The current J runs along x. Its density is a Gaussian of unit integral, with this standard deviation.
constexpr double antenna_width = wavelength / 6;
constexpr std::array<double, 2> antenna{.3, .4};

Tensor<1, 2> from_antenna(const Point<2> &x)
{
  return x - Point<2>(antenna[0], antenna[1]);
}

double current(const Point<2> &x)
{
  constexpr double variance = antenna_width * antenna_width;
  return std::exp(-from_antenna(x).norm_square() / (2 * variance)) / (2 * numbers::PI * variance);
}

// The magnetic field H = curl E solves -laplace H - k^2 H = -dJ/dy. Away from the antenna it is therefore
// -exp(-(k width)^2 / 2) d/dy of the Green's function (i/4) H_0(kr).
Complex exact_curl(const Point<2> &x)
{
  const double r = from_antenna(x).norm();
  const Complex hankel_1(std::cyl_bessel_j(1, k * r), std::cyl_neumann(1, k * r));
  return std::exp(-std::pow(k * antenna_width, 2) / 2) * Complex(0, k / 4) * hankel_1 * from_antenna(x)[1] /
         r;
}

// The PML stretches each coordinate outside [0, 1] by s = 1 + i sigma, where sigma grows quadratically. A
// wave that crosses it and comes back is damped by exp(-strength).
Complex pml_stretch(double x)
{
  constexpr double strength = 30;
  const double depth = std::max({0., -x, x - 1}) / pml_width;
  return {1, 1.5 * strength / (k * pml_width) * depth * depth};
}

void check(PetscErrorCode code)
{
  AssertThrow(code == 0, ExcMessage("PETSc failed"));
}

class Maxwell
{
public:
  Maxwell() = default;
  ~Maxwell()
  {
    MatDestroy(&matrix);
    VecDestroy(&solution);
    VecDestroy(&load);
  }
  Maxwell(const Maxwell &) = delete;
  Maxwell &operator=(const Maxwell &) = delete;

  void run()
  {
    set_up_system();
    assemble_system();
    solve();
    print_error();
  }

private:
  // Behind the PML lies a perfect conductor, on which the tangential field is zero. PETSc is real, so DoF i
  // has the rows 2i and 2i + 1, and an entry a + ib is the block (a, -b; b, a).
  void set_up_system()
  {
    GridGenerator::hyper_cube(triangulation, -pml_width, 1 + pml_width);
    triangulation.refine_global(refinements);
    dof_handler.distribute_dofs(fe);
    DoFTools::make_zero_boundary_constraints(dof_handler, constraints);
    constraints.close();

    const auto rows = PetscInt(2 * dof_handler.n_locally_owned_dofs());
    const auto neighbours = PetscInt(2 * fe.n_dofs_per_cell());
    check(MatCreateBAIJ(MPI_COMM_WORLD, 2, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, neighbours, nullptr,
                        neighbours, nullptr, &matrix));
    check(MatCreateVecs(matrix, &solution, &load));
  }

  // In stretched coordinates, with each component of the field multiplied by its own stretch, the weak form
  // is the integral of
  //
  //     curl E curl v / (s_x s_y) - k^2 ((s_y / s_x) E_x v_x + (s_x / s_y) E_y v_y).
  //
  // Each s is the product of our own PML's stretch and the one that we are given. LSweeps uses that to put a
  // PML round each of its patches.
  void assemble_cell(const DoFHandler<2>::active_cell_iterator &cell, const Sweeps::Stretch &stretch,
                     FullMatrix<Complex> &cell_matrix)
  {
    values.reinit(cell);
    std::vector<Tensor<1, 2>> fields(fe.n_dofs_per_cell());
    std::vector<double> curls(fe.n_dofs_per_cell());
    for (const unsigned int q : values.quadrature_point_indices())
    {
      const Point<2> &x = values.quadrature_point(q);
      const Complex s_x = pml_stretch(x[0]) * stretch(0, x[0]);
      const Complex s_y = pml_stretch(x[1]) * stretch(1, x[1]);
      const Complex of_curl = values.JxW(q) / (s_x * s_y);
      const Complex of_x = -k * k * s_y / s_x * values.JxW(q);
      const Complex of_y = -k * k * s_x / s_y * values.JxW(q);
      for (const unsigned int i : values.dof_indices())
      {
        fields[i] = values[field].value(i, q);
        curls[i] = curl_of(values[field].gradient(i, q));
        for (const unsigned int j : values.dof_indices_ending_at(i))
          cell_matrix(i, j) += of_curl * (curls[i] * curls[j]) + of_x * (fields[i][0] * fields[j][0]) +
                               of_y * (fields[i][1] * fields[j][1]);
      }
    }
    for (const unsigned int i : values.dof_indices())
      for (const unsigned int j : values.dof_indices_ending_at(i))
        cell_matrix(j, i) = cell_matrix(i, j);
  }

  static double curl_of(const Tensor<2, 2> &gradient) { return gradient[1][0] - gradient[0][1]; }

  // The rows and columns of the constrained DoFs become those of the identity.
  void assemble_system()
  {
    const unsigned int size = fe.n_dofs_per_cell();
    FullMatrix<Complex> cell_matrix(size, size);
    FullMatrix<double> blocks(2 * size, 2 * size);
    std::vector<types::global_dof_index> dofs(size);
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
      {
        cell_matrix = 0;
        assemble_cell(
            cell, [](int, double) { return 1.; }, cell_matrix);
        cell->get_dof_indices(dofs);
        for (const unsigned int i : values.dof_indices())
          for (const unsigned int j : values.dof_indices())
          {
            const bool is_free = !constraints.is_constrained(dofs[i]) && !constraints.is_constrained(dofs[j]);
            const Complex entry = is_free ? cell_matrix(i, j) : Complex(i == j ? 1 : 0);
            blocks(2 * i, 2 * j) = blocks(2 * i + 1, 2 * j + 1) = entry.real();
            blocks(2 * i + 1, 2 * j) = entry.imag();
            blocks(2 * i, 2 * j + 1) = -entry.imag();
          }
        const std::vector<PetscInt> rows(dofs.begin(), dofs.end());
        check(MatSetValuesBlocked(matrix, PetscInt(size), rows.data(), PetscInt(size), rows.data(),
                                  &blocks(0, 0), ADD_VALUES));
        add_load(rows);
      }
    check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
    check(VecAssemblyBegin(load));
    check(VecAssemblyEnd(load));
  }

  void add_load(const std::vector<PetscInt> &rows)
  {
    for (const unsigned int q : values.quadrature_point_indices())
      if (const double weight = current(values.quadrature_point(q)) * values.JxW(q); weight > 0)
        for (const unsigned int i : values.dof_indices())
          check(VecSetValue(load, 2 * rows[i], weight * values[field].value(i, q)[0], ADD_VALUES));
  }

  // The preconditioner's factors are in single precision, so GMRES must be the flexible kind.
  void solve()
  {
    Sweeps::AdditionalData data;
    data.wavelength = wavelength;
    data.patches = {4, 4};
    const Sweeps sweeps(
        dof_handler, constraints,
        [this](const auto &cell, const auto &stretch, auto &cell_matrix)
        { assemble_cell(cell, stretch, cell_matrix); },
        data);

    KSP ksp = nullptr;
    PC pc = nullptr;
    PetscInt iterations = 0;
    check(KSPCreate(MPI_COMM_WORLD, &ksp));
    check(KSPSetOperators(ksp, matrix, matrix));
    check(KSPSetType(ksp, KSPFGMRES));
    check(KSPSetTolerances(ksp, 1e-6, PETSC_DEFAULT, PETSC_DEFAULT, 15));
    check(KSPSetErrorIfNotConverged(ksp, PETSC_TRUE));
    check(KSPGetPC(ksp, &pc));
    sweeps.attach(pc);
    check(KSPSolve(ksp, load, solution));
    check(KSPGetIterationNumber(ksp, &iterations));
    check(KSPDestroy(&ksp));
    out << dof_handler.n_dofs() << " DoFs on 4 x 4 patches: " << iterations << " iterations\n";
  }

  // The relative error of curl E in the L2 norm, over the domain from two wavelengths off the antenna.
  void print_error()
  {
    Sweeps::Vector ghosted(dof_handler.locally_owned_dofs(),
                           DoFTools::extract_locally_relevant_dofs(dof_handler), MPI_COMM_WORLD);
    const double *entries = nullptr;
    check(VecGetArrayRead(solution, &entries));
    std::copy_n(reinterpret_cast<const Complex *>(entries), ghosted.locally_owned_size(), ghosted.begin());
    check(VecRestoreArrayRead(solution, &entries));
    ghosted.update_ghost_values();

    double error = 0;
    double norm = 0;
    std::vector<types::global_dof_index> dofs(fe.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (const Point<2> centre = cell->center(); cell->is_locally_owned() &&
                                                  from_antenna(centre).norm() > 2 * wavelength &&
                                                  pml_stretch(centre[0]) * pml_stretch(centre[1]) == 1.)
      {
        values.reinit(cell);
        cell->get_dof_indices(dofs);
        for (const unsigned int q : values.quadrature_point_indices())
        {
          Complex curl = 0;
          for (const unsigned int i : values.dof_indices())
            curl += std::as_const(ghosted)(dofs[i]) * curl_of(values[field].gradient(i, q));
          const Complex exact = exact_curl(values.quadrature_point(q));
          error += std::norm(curl - exact) * values.JxW(q);
          norm += std::norm(exact) * values.JxW(q);
        }
      }
    out << "error of curl E: " << std::setprecision(2)
        << std::sqrt(Utilities::MPI::sum(error, MPI_COMM_WORLD) / Utilities::MPI::sum(norm, MPI_COMM_WORLD))
        << '\n';
  }

  ConditionalOStream out{std::cout, Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0};
  parallel::distributed::Triangulation<2> triangulation{MPI_COMM_WORLD};
  // The tangential component has degree 3 along an edge, and degree 4 across it.
  FE_Nedelec<2> fe{3};
  DoFHandler<2> dof_handler{triangulation};
  FEValues<2> values{fe, QGauss<2>(fe.degree + 1),
                     update_values | update_gradients | update_quadrature_points | update_JxW_values};
  FEValuesExtractors::Vector field{0};
  AffineConstraints<double> constraints;
  Mat matrix = nullptr;
  Vec solution = nullptr;
  Vec load = nullptr;
};
} // namespace maxwell

int main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  maxwell::Maxwell().run();
}
