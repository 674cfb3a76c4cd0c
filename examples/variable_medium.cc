// L-sweeps for a Helmholtz equation of your own, with a variable medium and hanging nodes.
//
// The program solves -laplace u - k(x)^2 u = f on the unit square, which is 30 wavelengths wide and holds a
// slow lens. It follows deal.II's step-6, and doc/tutorials/variable_medium.md explains it. LSweeps knows
// nothing of the medium or of the PML: it only calls assemble_cell().

#include <lsweeps/api/preconditioner.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/vector_tools_point_value.h>

#include <iomanip>
#include <iostream>

namespace variable_medium
{
using namespace dealii;
using dealii::Point;
using Complex = std::complex<double>;
using Sweeps = lsweeps::Preconditioner<2>;

constexpr double wavelength = 1. / 30;
constexpr double omega = 2 * numbers::PI / wavelength;
constexpr unsigned int cells_in_domain = 60;
constexpr unsigned int cells_in_pml = 3;
constexpr double pml_width = double(cells_in_pml) / cells_in_domain;

// The wave speed is 1, but falls to 0.7 in the middle of the lens.
double wave_speed(const Point<2> &x)
{
  return 1 - .3 * std::exp(-60 * x.distance_square({.5, .5}));
}

// A Gaussian of unit integral, which is a tenth of a wavelength wide.
double source(const Point<2> &x)
{
  constexpr double sharpness = 50 / (wavelength * wavelength);
  return sharpness / numbers::PI * std::exp(-sharpness * x.distance_square({.2, .3}));
}

// The PML stretches each coordinate outside [0, 1] by s = 1 + i sigma, where sigma grows quadratically. A
// wave that crosses it and comes back is damped by exp(-2 omega (integral of sigma)) = exp(-strength).
Complex pml_stretch(double x)
{
  constexpr double strength = 30;
  const double depth = std::max({0., -x, x - 1}) / pml_width;
  return {1, 1.5 * strength / (omega * pml_width) * depth * depth};
}

class Helmholtz
{
public:
  void run()
  {
    make_mesh();
    set_up_system();
    assemble_system();
    solve();
    print_results();
  }

private:
  // deal.II's solvers take real vectors, so the complex matrix R + iI acts as the block matrix (R, -I; I, R).
  struct RealForm
  {
    void vmult(Sweeps::BlockVector &y, const Sweeps::BlockVector &x) const
    {
      imaginary.vmult(y.block(0), x.block(1));
      y.block(0) *= -1;
      real.vmult_add(y.block(0), x.block(0));
      imaginary.vmult(y.block(1), x.block(0));
      real.vmult_add(y.block(1), x.block(1));
    }

    SparseMatrix<double> real;
    SparseMatrix<double> imaginary;
  };

  // The cells are halved in the lens, where the waves are shorter, and round the source.
  void make_mesh()
  {
    GridGenerator::subdivided_hyper_cube(triangulation, cells_in_domain + 2 * cells_in_pml, -pml_width,
                                         1 + pml_width);
    for (const auto &cell : triangulation.active_cell_iterators())
      if (wave_speed(cell->center()) < .9 || cell->center().distance({.2, .3}) < wavelength)
        cell->set_refine_flag();
    triangulation.execute_coarsening_and_refinement();
  }

  void set_up_system()
  {
    dof_handler.distribute_dofs(fe);
    DoFTools::make_hanging_node_constraints(dof_handler, constraints);
    DoFTools::make_zero_boundary_constraints(dof_handler, constraints);
    constraints.close();

    DynamicSparsityPattern entries(dof_handler.n_dofs());
    DoFTools::make_sparsity_pattern(dof_handler, entries, constraints, false);
    pattern.copy_from(entries);
    matrix.real.reinit(pattern);
    matrix.imaginary.reinit(pattern);
    solution.reinit(2, dof_handler.n_dofs());
    load.reinit(solution);
  }

  // The weak form in stretched coordinates is the integral of
  //
  //     (s_y / s_x) u_x v_x + (s_x / s_y) u_y v_y - k^2 s_x s_y u v.
  //
  // Each s is the product of our own PML's stretch and the one that we are given. LSweeps uses that to put a
  // PML round each of its patches. This function is all that it needs to know of the equation.
  void assemble_cell(const DoFHandler<2>::active_cell_iterator &cell, const Sweeps::Stretch &stretch,
                     FullMatrix<Complex> &cell_matrix)
  {
    values.reinit(cell);
    for (const unsigned int q : values.quadrature_point_indices())
    {
      const Point<2> &x = values.quadrature_point(q);
      const Complex s_x = pml_stretch(x[0]) * stretch(0, x[0]);
      const Complex s_y = pml_stretch(x[1]) * stretch(1, x[1]);
      const Complex of_x = s_y / s_x * values.JxW(q);
      const Complex of_y = s_x / s_y * values.JxW(q);
      const Complex of_mass = -std::pow(omega / wave_speed(x), 2) * s_x * s_y * values.JxW(q);
      for (const unsigned int i : values.dof_indices())
        for (const unsigned int j : values.dof_indices_ending_at(i))
        {
          const Tensor<1, 2> &grad_v = values.shape_grad(i, q);
          const Tensor<1, 2> &grad_u = values.shape_grad(j, q);
          cell_matrix(i, j) += of_x * (grad_u[0] * grad_v[0]) + of_y * (grad_u[1] * grad_v[1]) +
                               of_mass * (values.shape_value(j, q) * values.shape_value(i, q));
        }
    }
    for (const unsigned int i : values.dof_indices())
      for (const unsigned int j : values.dof_indices_ending_at(i))
        cell_matrix(j, i) = cell_matrix(i, j);
  }

  // The global matrix comes from the same function, with no further stretch.
  void assemble_system()
  {
    const unsigned int size = fe.n_dofs_per_cell();
    FullMatrix<Complex> cell_matrix(size, size);
    FullMatrix<double> real(size, size);
    FullMatrix<double> imaginary(size, size);
    Vector<double> cell_load(size);
    std::vector<types::global_dof_index> dofs(size);
    for (const auto &cell : dof_handler.active_cell_iterators())
    {
      cell_matrix = 0;
      assemble_cell(
          cell, [](int, double) { return 1.; }, cell_matrix);
      for (const unsigned int i : values.dof_indices())
        for (const unsigned int j : values.dof_indices())
        {
          real(i, j) = cell_matrix(i, j).real();
          imaginary(i, j) = cell_matrix(i, j).imag();
        }
      cell_load = 0;
      for (const unsigned int q : values.quadrature_point_indices())
      {
        const double weight = source(values.quadrature_point(q)) * values.JxW(q);
        for (const unsigned int i : values.dof_indices())
          cell_load(i) += weight * values.shape_value(i, q);
      }

      cell->get_dof_indices(dofs);
      constraints.distribute_local_to_global(real, dofs, matrix.real);
      constraints.distribute_local_to_global(imaginary, dofs, matrix.imaginary);
      constraints.distribute_local_to_global(cell_load, dofs, load.block(0));
    }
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

    SolverControl control(15, 1e-6 * load.l2_norm());
    SolverFGMRES<Sweeps::BlockVector>(control).solve(matrix, solution, load, sweeps.real_form());
    constraints.distribute(solution.block(0));
    constraints.distribute(solution.block(1));
    std::cout << dof_handler.n_dofs() << " DoFs on 4 x 4 patches: " << control.last_step() << " iterations\n";
  }

  void print_results() const
  {
    for (const Point<2> &x : {Point<2>(.1, .8), Point<2>(.5, .5), Point<2>(.8, .7), Point<2>(.9, .1)})
      std::cout << std::setprecision(4) << "u(" << x[0] << ", " << x[1]
                << ") = " << VectorTools::point_value(dof_handler, solution.block(0), x) << ", "
                << VectorTools::point_value(dof_handler, solution.block(1), x) << '\n';
  }

  Triangulation<2> triangulation;
  FE_Q<2> fe{5};
  DoFHandler<2> dof_handler{triangulation};
  FEValues<2> values{fe, QGauss<2>(fe.degree + 1),
                     update_values | update_gradients | update_quadrature_points | update_JxW_values};
  AffineConstraints<double> constraints;
  SparsityPattern pattern;
  RealForm matrix;
  Sweeps::BlockVector solution;
  Sweeps::BlockVector load;
};
} // namespace variable_medium

int main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  variable_medium::Helmholtz().run();
}
