// The public preconditioner, against the weak form that its header states, as deal.II assembles it.

#include "../support.h"

#include <lsweeps/api/preconditioner.h>
#include <lsweeps/base/compatibility.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/solver_gmres.h>

#include <sstream>

using namespace lsweeps;
using namespace lsweeps::testing;

namespace
{
using Vector = Preconditioner<2>::Vector;
using BlockVector = Preconditioner<2>::BlockVector;

constexpr double speed = 1.5;
constexpr double density = 2;
constexpr dealii::types::boundary_id obstacle = 7;

/// The unit box in `cells` cells a side, and a layer of three. One cell is left out as an obstacle, and a box
/// is refined.
template <int dim>
struct Mesh
{
  Mesh(int cells, int degree) : triangulation(MPI_COMM_WORLD), dof_handler(triangulation)
  {
    dealii::Triangulation<dim> whole;
    dealii::GridGenerator::subdivided_hyper_cube(whole, cells + 6, -3. / cells, 1 + 3. / cells);
    const auto is_near = [](const dealii::Point<dim> &p, double centre, double radius)
    { return std::all_of(&p[0], &p[0] + dim, [&](double x) { return std::abs(x - centre) < radius; }); };
    std::set<typename dealii::Triangulation<dim>::active_cell_iterator> removed;
    for (const auto &cell : whole.active_cell_iterators())
      if (is_near(cell->center(), 1.5 / cells, .1 / cells))
        removed.insert(cell);
    dealii::GridGenerator::create_triangulation_with_removed_cells(whole, removed, triangulation);
    for (const auto &face : triangulation.active_face_iterators())
      if (face->at_boundary() && is_near(face->center(), .5, .5))
        face->set_boundary_id(obstacle);
    for (const auto &cell : triangulation.active_cell_iterators())
      if (cell->is_locally_owned() && is_near(cell->center(), .6, .2))
        cell->set_refine_flag();
    triangulation.execute_coarsening_and_refinement();
    dof_handler.distribute_dofs(dealii::FE_Q<dim>(degree));
  }

  dealii::parallel::distributed::Triangulation<dim> triangulation;
  dealii::DoFHandler<dim> dof_handler;
  dealii::MappingQ<dim> mapping{1};
};

/// The matrix in its real form. Rows that are fixed or hang are those of the identity.
template <int dim>
class Matrix
{
public:
  Matrix(const Mesh<dim> &mesh, const Settings &settings, double frequency, const Preconditioner<dim> &sweeps)
      : owned(mesh.dof_handler.locally_owned_dofs()),
        relevant(dealii::DoFTools::extract_locally_relevant_dofs(mesh.dof_handler))
  {
    compatibility::reinit(constraints, owned, relevant);
    dealii::DoFTools::make_hanging_node_constraints(mesh.dof_handler, constraints);
    dealii::DoFTools::make_zero_boundary_constraints(mesh.dof_handler, 0, constraints);
    if (!settings.domain.sound_soft.empty())
      dealii::DoFTools::make_zero_boundary_constraints(mesh.dof_handler, obstacle, constraints);
    constraints.close();

    const auto &fe = mesh.dof_handler.get_fe();
    const auto flags = dealii::update_values | dealii::update_JxW_values;
    dealii::FEValues<dim> values(mesh.mapping, fe, dealii::QGauss<dim>(fe.degree + 1),
                                 flags | dealii::update_gradients | dealii::update_quadrature_points);
    dealii::FEFaceValues<dim> face_values(mesh.mapping, fe, dealii::QGaussLobatto<dim - 1>(fe.degree + 1),
                                          flags);
    const double omega = 2 * pi * frequency;
    for (const auto &cell : mesh.dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
      {
        Cell &added = cells.emplace_back(fe.n_dofs_per_cell());
        cell->get_dof_indices(added.dofs);
        values.reinit(cell);
        for (const unsigned int q : values.quadrature_point_indices())
        {
          Complex weight = values.JxW(q) / density;
          std::array<Complex, dim> stretch;
          for (int k = 0; k < dim; ++k)
            weight *= stretch[k] = sweeps.stretch(k, values.quadrature_point(q)[k]);
          added.add(-weight * std::pow(omega / speed, 2), [&](int i) { return values.shape_value(i, q); });
          for (int k = 0; k < dim; ++k)
            added.add(weight / (stretch[k] * stretch[k]), [&](int i) { return values.shape_grad(i, q)[k]; });
        }
        for (const auto &face : cell->face_iterators())
          for (const auto &[id, impedance] : settings.domain.impedances)
            if (face->at_boundary() && GroupId(face->boundary_id()) == id)
            {
              face_values.reinit(cell, face);
              for (const unsigned int q : face_values.quadrature_point_indices())
                added.add(Complex(0, -omega) / impedance * face_values.JxW(q),
                          [&](int i) { return face_values.shape_value(i, q); });
            }
      }
  }

  void vmult(BlockVector &destination, const BlockVector &source) const
  {
    Vector x(owned, relevant, MPI_COMM_WORLD);
    Vector y(x);
    for (const auto dof : owned)
      x(dof) = {source.block(0)(dof), source.block(1)(dof)};
    x.update_ghost_values();
    for (const Cell &cell : cells)
    {
      dealii::Vector<Complex> local(cell.dofs.size());
      dealii::Vector<Complex> product(cell.dofs.size());
      constraints.get_dof_values(x, cell.dofs.begin(), local.begin(), local.end());
      cell.matrix.vmult(product, local);
      constraints.distribute_local_to_global(product, cell.dofs, y);
    }
    y.compress(dealii::VectorOperation::add);
    for (const auto dof : owned)
    {
      const Complex value = constraints.is_constrained(dof) ? x(dof) : y(dof);
      destination.block(0)(dof) = value.real();
      destination.block(1)(dof) = value.imag();
    }
  }

  BlockVector random_vector() const
  {
    BlockVector vector({owned, owned}, MPI_COMM_WORLD);
    std::mt19937 random(dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD));
    std::normal_distribution<double> normal;
    for (const int part : {0, 1})
      for (double &value : vector.block(part))
        value = normal(random);
    return vector;
  }

private:
  struct Cell
  {
    explicit Cell(unsigned int size) : dofs(size), matrix(size, size) {}

    template <typename Shape>
    void add(Complex weight, const Shape &shape)
    {
      for (int i = 0; i < count(dofs); ++i)
        for (int j = 0; j < count(dofs); ++j)
          matrix(i, j) += weight * (shape(i) * shape(j));
    }

    std::vector<dealii::types::global_dof_index> dofs;
    dealii::FullMatrix<Complex> matrix;
  };

  dealii::IndexSet owned;
  dealii::IndexSet relevant;
  dealii::AffineConstraints<Complex> constraints;
  std::vector<Cell> cells;
};

Settings uniform_medium(int dim)
{
  Settings settings = unit_box(dim);
  settings.medium.wave_speed.expression = text(speed);
  settings.medium.density.expression = text(density);
  settings.discretization.quadrature = Quadrature::gauss;
  settings.solver.factor_bits = FactorBits::b32;
  settings.solver.patches.assign(dim, 1);
  return settings;
}

template <int dim>
void check_solves(Test &test, const Mesh<dim> &mesh, double frequency)
{
  std::map<std::string, Settings> cases;
  cases["hard"] = cases["soft"] = cases["impedance"] = uniform_medium(dim);
  cases["soft"].domain.sound_soft = {obstacle};
  cases["impedance"].domain.impedances = {{obstacle, {3, 1}}};
  for (auto &[name, settings] : cases)
  {
    // One patch is a direct solve in single precision.
    const Preconditioner<dim> inverse(mesh.dof_handler, mesh.mapping, settings, frequency);
    const Matrix<dim> matrix(mesh, settings, frequency, inverse);
    const BlockVector b = matrix.random_vector();
    BlockVector x(b);
    BlockVector residual(b);
    const auto error = [&]
    {
      matrix.vmult(residual, x);
      residual -= b;
      return residual.l2_norm() / b.l2_norm();
    };
    inverse.real_form().vmult(x, x);
    test.noise_at_most(text(dim, "D, ", name, ": residual of one patch"), error(), 1e-4);

    settings.solver.patches.assign(dim, 2);
    const Preconditioner<dim> sweeps(mesh.dof_handler, mesh.mapping, settings, frequency);
    dealii::ReductionControl control(100, 0, 1e-7);
    x = 0;
    dealii::SolverFGMRES<BlockVector>(control).solve(matrix, x, b, sweeps.real_form());
    test.at_most(text(dim, "D, ", name, ": iterations of deal.II's FGMRES"), control.last_step(), 6);
    test.noise_at_most(text(dim, "D, ", name, ": its residual"), error(), 1e-6);
  }
}

void check_messages(Test &test, const Mesh<2> &mesh)
{
  Settings settings = uniform_medium(2);
  std::ostringstream log;
  const Preconditioner<2> sweeps(mesh.dof_handler, mesh.mapping, settings, 3, &log);
  test.holds("the log names the choice", log.str().find("1 x 1 patches") != std::string::npos);

  const auto owned = mesh.dof_handler.n_locally_owned_dofs();
  const auto sizes = dealii::Utilities::MPI::create_ascending_partitioning(
      MPI_COMM_WORLD, owned + (test.comm.rank() + 1 == test.comm.size() ? 1 : 0));
  Vector longer(sizes[test.comm.rank()], MPI_COMM_WORLD);
  test.holds("a vector that is wrong on the last rank is refused on the first",
             is_refused<std::invalid_argument>("locally owned", [&] { sweeps.vmult(longer, longer); }));
  BlockVector single({mesh.dof_handler.locally_owned_dofs()}, MPI_COMM_WORLD);
  test.holds("one block is refused", is_refused<std::invalid_argument>(
                                         "both blocks", [&] { sweeps.real_form().vmult(single, single); }));

  dealii::DoFHandler<2> discontinuous(mesh.triangulation);
  discontinuous.distribute_dofs(dealii::FE_DGQ<2>(1));
  test.holds("another element is refused",
             is_refused<InputError>("FE_Q", [&]
                                    { return Preconditioner<2>(discontinuous, mesh.mapping, settings, 3); }));
  const auto refuses = [&](const std::string &words)
  {
    return is_refused<InputError>(words, [&]
                                  { return Preconditioner<2>(mesh.dof_handler, mesh.mapping, settings, 3); });
  };
  settings.domain.impedances = {{obstacle, 0}};
  test.holds("an impedance of zero is refused", refuses("is zero"));
  settings.domain.impedances = {{obstacle, -2}};
  test.holds("a negative impedance is refused", refuses("negative"));
  settings.domain.impedances = {{obstacle, 2}};
  settings.domain.sound_soft = {obstacle};
  test.holds("an id with two conditions is refused", refuses("another condition"));
  settings.domain.impedances = {};
  settings.domain.sound_soft = {obstacle + 1};
  test.holds("an unknown id is refused", refuses("no boundary id 8"));
  settings.domain.sound_soft = {};
  settings.solver.patches = {1, 1 + test.comm.rank()};
  test.holds("settings that differ between ranks are refused", refuses("ranks differ"));
  settings.solver.patches = {1, 1};

  const auto refuses_dofs = [&](const std::string &words, const dealii::DoFHandler<2> &dofs) {
    return is_refused<InputError>(words, [&] { return Preconditioner<2>(dofs, mesh.mapping, settings, 3); });
  };
  test.holds("a DoFHandler without a mesh, or without DoFs, is refused",
             refuses_dofs("empty", dealii::DoFHandler<2>()) &&
                 refuses_dofs("empty", dealii::DoFHandler<2>(mesh.triangulation)));
  for (const int degree : {1, 2})
    for (const bool refines : {true, false})
    {
      Mesh<2> changed(6, degree);
      for (const auto &cell : changed.triangulation.active_cell_iterators())
        if (cell->is_locally_owned() && (refines || cell->level() > 0))
          refines ? cell->set_refine_flag() : cell->set_coarsen_flag();
      changed.triangulation.execute_coarsening_and_refinement();
      test.holds(text("so is one of degree ", degree, " whose mesh was ", refines ? "refined" : "coarsened"),
                 refuses_dofs("distribute_dofs", changed.dof_handler));
    }
  settings.domain.upper_corner = {5, 1};
  test.holds("a domain beyond the mesh is refused", refuses("beyond the mesh"));
}
} // namespace

int main()
{
  Test test;
  const Mesh<2> plane(16, 3);
  check_solves(test, plane, 10);
  check_solves(test, Mesh<3>(6, 2), 2);
  check_messages(test, plane);
}
