// The preconditioner for a user's own cell matrices, on systems that LSweeps does not have: elastic waves,
// and water over a solid. The right answer is a small residual of the matrix that deal.II assembles.

#include "../support.h"

#include <lsweeps/api/preconditioner.h>
#include <lsweeps/base/compatibility.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/hp/fe_values.h>
#include <deal.II/lac/solver_gmres.h>

using namespace lsweeps;
using namespace lsweeps::testing;

namespace general
{
using BlockVector = Preconditioner<2>::BlockVector;

struct Variant
{
  /// Whether water fills the upper part, whose cells then have a pressure in place of the displacement.
  bool has_water = false;
  bool is_periodic = false;
  /// The sign of the PML's imaginary part.
  double sign = 1;
};

/// A box of rock in SI units, with hanging nodes. The unknowns' scales differ by some 1e20.
template <int dim>
class Seabed
{
public:
  using Sweeps = Preconditioner<dim>;

  static constexpr double shear_speed = 1700;
  static constexpr double pressure_speed = 3000;
  static constexpr double density = 2200;
  static constexpr double omega = 2 * pi * 10;
  static constexpr double cell_size = 70;

  Seabed(int cells, int degree, Variant variant)
      : variant(variant), size(cells * cell_size), triangulation(MPI_COMM_WORLD), dof_handler(triangulation),
        elements(dealii::FESystem<dim>(dealii::FE_Q<dim>(degree), dim, dealii::FE_Nothing<dim>(), 1),
                 dealii::FESystem<dim>(dealii::FE_Nothing<dim>(), dim, dealii::FE_Q<dim>(degree), 1),
                 dealii::FESystem<dim>(dealii::FE_Q<dim>(degree), dim, dealii::FE_Q<dim>(degree), 1)),
        values(elements, dealii::hp::QCollection<dim>(dealii::QGauss<dim>(degree + 1)),
               dealii::update_values | dealii::update_gradients | dealii::update_quadrature_points |
                   dealii::update_JxW_values)
  {
    dealii::GridGenerator::subdivided_hyper_cube(triangulation, cells, 0, size, true);
    std::vector<dealii::GridTools::PeriodicFacePair<typename dealii::Triangulation<dim>::cell_iterator>>
        pairs;
    if (variant.is_periodic)
      dealii::GridTools::collect_periodic_faces(static_cast<dealii::Triangulation<dim> &>(triangulation), 0,
                                                1, 0, pairs);
    triangulation.add_periodicity(pairs);
    for (const auto &cell : triangulation.active_cell_iterators())
      if (cell->is_locally_owned() && std::abs(cell->center()[0] - size / 2) < cell_size &&
          std::abs(cell->center()[1] - .6 * size) < cell_size)
        cell->set_refine_flag();
    triangulation.execute_coarsening_and_refinement();
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
        cell->set_active_fe_index(kind_at(cell->center()[1]));
    dof_handler.distribute_dofs(elements);

    owned = dof_handler.locally_owned_dofs();
    relevant = dealii::DoFTools::extract_locally_relevant_dofs(dof_handler);
    compatibility::reinit(constraints, owned, relevant);
    dealii::DoFTools::make_hanging_node_constraints(dof_handler, constraints);
    if (variant.is_periodic)
      tie_sides();
    for (dealii::types::boundary_id id = variant.is_periodic ? 2 : 0; id < 2 * dim; ++id)
      dealii::DoFTools::make_zero_boundary_constraints(dof_handler, id, constraints);
    constraints.close();
  }

  void assemble(const typename dealii::DoFHandler<dim>::active_cell_iterator &cell,
                const typename Sweeps::Stretch &stretch, dealii::FullMatrix<Complex> &matrix)
  {
    values.reinit(cell);
    const dealii::FEValues<dim> &at = values.get_present_fe_values();
    std::vector<Shape> shapes(at.dofs_per_cell);
    for (const unsigned int q : at.quadrature_point_indices())
    {
      Complex weight = at.JxW(q);
      std::array<Complex, dim> s;
      for (int axis = 0; axis < dim; ++axis)
        weight *= s[axis] =
            own_stretch(axis, at.quadrature_point(q)[axis]) * stretch(axis, at.quadrature_point(q)[axis]);
      for (const unsigned int i : at.dof_indices())
      {
        shapes[i] = {int(cell->get_fe().system_to_component_index(i).first), at.shape_value(i, q), {}};
        for (int axis = 0; axis < dim; ++axis)
          shapes[i].gradient[axis] = at.shape_grad(i, q)[axis] / s[axis];
      }
      for (const unsigned int i : at.dof_indices())
        for (const unsigned int j : at.dof_indices())
          matrix(i, j) += weight * integrand(shapes[i], shapes[j], cell->active_fe_index() == water);
    }
  }

  typename Sweeps::AssembleCell assembler()
  {
    return [this](const auto &cell, const auto &stretch, auto &matrix) { assemble(cell, stretch, matrix); };
  }

  /// Solves for a random load with deal.II's FGMRES. Returns the iterations and the true residual.
  std::pair<unsigned int, double> solve(const Sweeps &sweeps)
  {
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned() && matrices.count(cell) == 0)
      {
        const unsigned int dofs = cell->get_fe().n_dofs_per_cell();
        matrices[cell].reinit(dofs, dofs);
        assemble(
            cell, [](int, double) { return 1.; }, matrices[cell]);
      }
    // A force in the rock, of the same values on any number of ranks.
    BlockVector load({owned, owned}, MPI_COMM_WORLD);
    for (const auto &[cell, matrix] : matrices)
      if (std::abs(cell->center()[0] / size - .4) < .1 && std::abs(cell->center()[1] / size - .7) < .1)
        for (const auto dof : dofs_of(cell))
          if (owned.is_element(dof) && !constraints.is_constrained(dof))
            load.block(0)(dof) = 1e-30;
    BlockVector solution(load);
    solution = 0;
    dealii::ReductionControl control(60, 0, 1e-6);
    dealii::SolverFGMRES<BlockVector>(control, typename dealii::SolverFGMRES<BlockVector>::AdditionalData(60))
        .solve(*this, solution, load, sweeps.real_form());
    BlockVector residual(load);
    vmult(residual, solution);
    residual -= load;
    return {control.last_step(), residual.l2_norm() / load.l2_norm()};
  }

  void vmult(BlockVector &destination, const BlockVector &source) const
  {
    typename Sweeps::Vector x(owned, relevant, MPI_COMM_WORLD);
    typename Sweeps::Vector y(x);
    for (const auto dof : owned)
      x(dof) = {source.block(0)(dof), source.block(1)(dof)};
    x.update_ghost_values();
    for (const auto &[cell, matrix] : matrices)
    {
      const std::vector<dealii::types::global_dof_index> dofs = dofs_of(cell);
      dealii::Vector<Complex> local(dofs.size());
      dealii::Vector<Complex> product(dofs.size());
      constraints.get_dof_values(x, dofs.begin(), local.begin(), local.end());
      matrix.vmult(product, local);
      constraints.distribute_local_to_global(product, dofs, y);
    }
    y.compress(dealii::VectorOperation::add);
    for (const auto dof : owned)
    {
      const Complex value = constraints.is_constrained(dof) ? x(dof) : y(dof);
      destination.block(0)(dof) = value.real();
      destination.block(1)(dof) = value.imag();
    }
  }

  Variant variant;
  double size;
  dealii::parallel::distributed::Triangulation<dim> triangulation;
  dealii::DoFHandler<dim> dof_handler;
  dealii::AffineConstraints<Complex> constraints;

private:
  using Iterator = typename dealii::DoFHandler<dim>::active_cell_iterator;

  /// The rock's first row of cells under the water has both fields.
  enum Kind : unsigned int
  {
    rock,
    water,
    contact
  };

  struct Shape
  {
    int component;
    double value;
    std::array<Complex, dim> gradient;
  };

  Kind kind_at(double depth) const
  {
    const double row = std::floor(depth / cell_size) - std::floor(size / cell_size / 3);
    return !variant.has_water || row > 0 ? rock : row < 0 ? water : contact;
  }

  Complex own_stretch(int axis, double x) const
  {
    const double depth = axis == 0 && variant.is_periodic
                             ? 0
                             : std::max(0., std::abs(x - size / 2) - size / 2 + 2 * cell_size);
    return {1, variant.sign * 4 * std::pow(depth / (2 * cell_size), 2)};
  }

  /// The pressure's equation is divided by omega^2, so that the coupling is symmetric. That is the integral
  /// of p v . n over the sea bed, and so of div(p v) over the cells below it, where the pressure is
  /// continued.
  static Complex integrand(const Shape &u, const Shape &v, bool is_water)
  {
    constexpr double mu = density * shear_speed * shear_speed;
    constexpr double lambda = density * pressure_speed * pressure_speed - 2 * mu;
    const Complex gradients =
        std::inner_product(u.gradient.begin(), u.gradient.end(), v.gradient.begin(), Complex());
    if (u.component == dim && v.component == dim)
      // Below the sea bed it only has to be determined.
      return (is_water ? gradients / (omega * omega) - u.value * v.value / (1500. * 1500.)
                       : gradients / (omega * omega)) /
             1000.;
    if (u.component == dim || v.component == dim)
    {
      const int axis = std::min(u.component, v.component);
      return u.gradient[axis] * v.value + u.value * v.gradient[axis];
    }
    return lambda * u.gradient[u.component] * v.gradient[v.component] +
           mu * u.gradient[v.component] * v.gradient[u.component] +
           (u.component == v.component ? mu * gradients - omega * omega * density * u.value * v.value : 0.);
  }

  static std::vector<dealii::types::global_dof_index> dofs_of(const Iterator &cell)
  {
    std::vector<dealii::types::global_dof_index> dofs(cell->get_fe().n_dofs_per_cell());
    cell->get_dof_indices(dofs);
    return dofs;
  }

  void tie_sides()
  {
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (!cell->is_artificial() && cell->has_periodic_neighbor(1) &&
          !cell->periodic_neighbor(1)->is_artificial())
      {
        std::vector<dealii::types::global_dof_index> here(elements[rock].n_dofs_per_face());
        std::vector<dealii::types::global_dof_index> there(here.size());
        cell->face(1)->get_dof_indices(here, rock);
        cell->periodic_neighbor(1)->face(0)->get_dof_indices(there, rock);
        for (std::size_t i = 0; i < here.size(); ++i)
          if (!constraints.is_constrained(here[i]))
          {
            constraints.add_line(here[i]);
            constraints.add_entry(here[i], there[i], 1.);
          }
      }
  }

  dealii::hp::FECollection<dim> elements;
  dealii::hp::FEValues<dim> values;
  dealii::IndexSet owned;
  dealii::IndexSet relevant;
  std::map<Iterator, dealii::FullMatrix<Complex>> matrices;
};

/// The geometric mean of the rock's two wavelengths.
constexpr double wavelength = 225;

template <int dim>
void check_solve(Test &test, const std::string &name, Seabed<dim> &problem,
                 typename Preconditioner<dim>::AdditionalData data, int most_iterations)
{
  data.wavelength = wavelength;
  const auto [iterations, residual] =
      problem.solve(Preconditioner<dim>(problem.dof_handler, problem.constraints, problem.assembler(), data));
  test.at_most(name + ": iterations", iterations, most_iterations);
  test.noise_at_most(name + ": residual", residual, 2e-6);
}

void check_refusals(Test &test, Seabed<2> &problem, Seabed<2> &periodic)
{
  using Sweeps = Preconditioner<2>;
  const auto refuses = [&](const std::string &what, const std::string &words, const auto &...arguments)
  {
    test.holds(what + " is refused",
               is_refused<std::runtime_error>(words, [&] { return Sweeps(arguments...); }));
  };
  const dealii::DoFHandler<2> &dofs = problem.dof_handler;
  const Sweeps::AdditionalData data{wavelength, {2}};
  const auto changed =
      [&](const std::function<void(dealii::FullMatrix<Complex> &)> &change) -> Sweeps::AssembleCell
  {
    return [&, change](const auto &cell, const auto &stretch, auto &matrix)
    {
      problem.assemble(cell, stretch, matrix);
      if (test.comm.rank() + 1 == test.comm.size())
        change(matrix);
    };
  };
  refuses("an unsymmetric matrix on the last rank", "not symmetric", dofs, problem.constraints,
          changed([](auto &matrix) { matrix(0, 2) *= 2; }), data);
  refuses("a NaN there", "not finite", dofs, problem.constraints,
          changed([](auto &matrix) { matrix(0, 0) = std::nan(""); }), data);
  refuses("a matrix of another size", "3 x 3", dofs, problem.constraints,
          changed([](auto &matrix) { matrix.reinit(3, 3); }), data);
  refuses("a function that throws there", "mine", dofs, problem.constraints,
          changed([](auto &) { throw std::out_of_range("mine"); }), data);
  const Sweeps::AssembleCell unstretched = [&](const auto &cell, const auto &, auto &matrix)
  {
    problem.assemble(
        cell, [](int, double) { return 1.; }, matrix);
  };
  refuses("a function that ignores the stretch", "do not depend on the stretch", dofs, problem.constraints,
          unstretched, data);
  refuses("no wavelength", "wavelength", dofs, problem.constraints, problem.assembler(),
          Sweeps::AdditionalData());
  refuses("a patch for every half cell", "Use fewer", dofs, problem.constraints, problem.assembler(),
          Sweeps::AdditionalData{wavelength, {50}});
  refuses("a cut across a periodic axis", "periodic along axis 0", periodic.dof_handler, periodic.constraints,
          periodic.assembler(), data);

  dealii::AffineConstraints<Complex> bloch;
  bloch.add_line(0);
  bloch.add_entry(0, 5, Complex(0, 1));
  refuses("a set of constraints that is open", "not closed", dofs, bloch, problem.assembler(), data);
  bloch.close();
  refuses("a Bloch condition", "Bloch", dofs, bloch, problem.assembler(), data);
  dealii::DoFHandler<2> discontinuous(problem.triangulation);
  discontinuous.distribute_dofs(dealii::FE_DGQ<2>(1));
  refuses("a discontinuous element", "discontinuous", discontinuous, dealii::AffineConstraints<double>(),
          problem.assembler(), data);
}
} // namespace general

int main()
{
  using namespace general;
  Test test;
  Seabed<2> rock(24, 3, {});
  check_solve(test, "rock on one patch", rock, {0, {1}}, 2);
  check_solve(test, "rock on 3 x 4 patches", rock, {0, {3, 4}}, 8);
  Seabed<2> seabed(24, 3, {true});
  check_solve(test, "water over rock", seabed, {0, {3, 2}}, 15);
  Seabed<2> conjugate(24, 3, {false, false, -1});
  check_solve(test, "exp(+i omega t)", conjugate, {0, {3, 4}, {}, {}, TimeDependence::plus_i_omega_t}, 8);
  Seabed<2> periodic(24, 3, {false, true});
  check_solve(test, "a periodic strip", periodic, {0, {1, 3}}, 12);
  Seabed<3> volume(8, 1, {});
  check_solve(test, "rock in 3D", volume, {0, {2}}, 15);
  check_refusals(test, rock, periodic);
}
