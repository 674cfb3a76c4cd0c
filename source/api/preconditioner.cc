#include "agreement.h"
#include "dof_handler_checks.h"

#include <lsweeps/api/preconditioner.h>
#include <lsweeps/base/compatibility.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/krylov/petsc.h>
#include <lsweeps/mesh/mesh_file.h>
#include <lsweeps/mesh/triangulation.h>
#include <lsweeps/planning/checks.h>
#include <lsweeps/planning/medium_and_mesh.h>
#include <lsweeps/planning/mesh_planner.h>
#include <lsweeps/solver/factorised_system.h>
#include <lsweeps/system/cell_records.h>

namespace lsweeps
{
namespace
{
template <int dim>
void check_boundary_ids(const dealii::Triangulation<dim> &triangulation, const DomainSettings &domain,
                        const Communicator &comm)
{
  const std::vector<dealii::types::boundary_id> ids = triangulation.get_boundary_ids();
  for (const auto &[id, condition] : conditions_of(domain))
    require(comm.any(std::count(ids.begin(), ids.end(), dealii::types::boundary_id(id)) > 0),
            text("Domain: the mesh has no boundary id ", id, "."));
}

/// The settings without what the caller's mesh and solver replace.
Settings for_own_mesh(Settings settings, int dim, int degree)
{
  require(settings.geometry == Geometry::cartesian, "Geometry: a Preconditioner takes a Cartesian matrix.");
  settings.dimension = dim;
  settings.discretization.degree = degree;
  settings.discretization.estimate_error = false;
  DomainSettings corners;
  corners.lower_corner = settings.domain.lower_corner;
  corners.upper_corner = settings.domain.upper_corner;
  corners.absorbing_strength = settings.domain.absorbing_strength;
  corners.absorbing_strength_by_side = settings.domain.absorbing_strength_by_side;
  corners.free_surface = settings.domain.free_surface;
  settings.domain = corners;
  settings.solver.krylov_vectors = KrylovVectors::full;
  check_settings(settings);
  return settings;
}

template <int dim>
MeshPlan measure(const dealii::Triangulation<dim> &triangulation, const Settings &settings,
                 const Medium &medium, double frequency, const Communicator &comm)
{
  Box outer;
  for (const auto &cell : triangulation.cell_iterators_on_level(0))
  {
    outer.extend(vertex_box(*cell).lower);
    outer.extend(vertex_box(*cell).upper);
  }
  const double tolerance = 1e-9 * outer.longest_extent();
  if (!outer.contains(medium.domain().lower, tolerance) || !outer.contains(medium.domain().upper, tolerance))
    throw InputError(text("Domain: ", box_text(medium.domain(), dim), " reaches beyond the mesh, ",
                          box_text(outer, dim), "."));
  comm.together(
      [&]
      {
        for (const auto &cell : triangulation.active_cell_iterators())
          if (cell->is_locally_owned() && !medium.wave_speed().has_value_for(GroupId(cell->material_id())))
            throw InputError(
                text("Medium/Wave speed/Materials: material ", cell->material_id(), " has no value."));
      });
  return plan_own_mesh(settings, medium, planned_frequency(frequency, settings), outer,
                       double(triangulation.n_global_active_cells()));
}
} // namespace

template <int dim>
struct Preconditioner<dim>::Implementation
{
  Implementation(const dealii::DoFHandler<dim> &dof_handler, const dealii::Mapping<dim> &mapping,
                 const Settings &given, double frequency, std::ostream *stream)
      : comm(checked_communicator(dof_handler)), log(comm.is_root() ? stream : nullptr)
  {
    check_dofs(dof_handler, comm);
    check_boundary_ids(dof_handler.get_triangulation(), agreed(given, comm).domain, comm);
    check_frequency(agreed(frequency, "the frequency", comm), given);
    const dealii::IndexSet &owned = dof_handler.locally_owned_dofs();
    const auto degree = int(dof_handler.get_fe().degree);
    const Settings settings = for_own_mesh(given, dim, degree);
    Medium medium(settings.medium, MaterialsOf::cells, dim, {}, settings.domain, comm, log);
    warn_of_impedances(given.domain, medium, log);
    const RunPlan &plan =
        kept_plan.emplace(measure(dof_handler.get_triangulation(), settings, medium, frequency, comm),
                          settings, medium, 1, Machine(comm));
    const ThreadScope threads(plan.threads);
    plan.check_memory(log);
    log.line("Frequency ", frequency, " Hz: ", plan.choice_text());
    const Element element(dim, degree, settings.discretization.quadrature);
    factors
        .emplace(record_cells<dim>(dof_handler, mapping, element, plan.mesh,
                                   conditions_at(given.domain, frequency), medium, comm),
                 plan, comm)
        .factorise();

    // Our rows follow the patches, so in the caller's numbering they are ghosts.
    const DiscreteSystem &system = factors->system();
    for (std::size_t dof = 0; dof < system.cells.dofs.size(); ++dof)
      if (system.numbering.owns(Index(dof)))
        ids.push_back(system.cells.dofs[dof].id);
    dealii::IndexSet ghosts(owned.size());
    ghosts.add_indices(ids.begin(), ids.end());
    exchanged.reinit(owned, ghosts, comm.handle());
    release(factors->system().cells.dofs);
  }

  /// A vector may fit on some ranks alone, and these must not wait for the others.
  void check_vectors(bool fit) const
  {
    if (comm.any(!fit))
      throw std::invalid_argument("the preconditioner's vectors, or both blocks of a real one, must have the "
                                  "DoFHandler's locally owned DoFs.");
  }

  /// The result is the source plus (M - 1) times its free rows, which leaves the other rows as they are.
  void apply(Span<const Complex> source, Span<Complex> destination)
  {
    check_vectors(source.size() == exchanged.locally_owned_size() && destination.size() == source.size());
    std::copy(source.begin(), source.end(), exchanged.begin());
    exchanged.update_ghost_values();
    std::vector<Complex> rows(ids.size());
    std::vector<Complex> result(ids.size());
    for (std::size_t row = 0; row < ids.size(); ++row)
      rows[row] = std::as_const(exchanged)(ids[row]);
    const ThreadScope threads(kept_plan->threads);
    factors->precondition({reinterpret_cast<const double *>(rows.data()), 2 * rows.size()},
                          {reinterpret_cast<double *>(result.data()), 2 * result.size()}, {});
    // In two steps, since a small result would drown in the difference.
    for (const bool clears : {true, false})
    {
      exchanged.zero_out_ghost_values();
      for (std::size_t row = 0; row < ids.size(); ++row)
        exchanged(ids[row]) += clears ? -rows[row] : result[row];
      exchanged.compress(dealii::VectorOperation::add);
    }
    std::copy_n(exchanged.begin(), destination.size(), destination.begin());
  }

  Communicator comm;
  Log log;
  std::optional<RunPlan> kept_plan;
  std::optional<FactorisedSystem> factors;
  /// The DoF of each of this rank's rows.
  std::vector<dealii::types::global_dof_index> ids;
  Vector exchanged;
  LinearMap on_pairs = [this](Span<const double> x, Span<double> y)
  {
    apply({reinterpret_cast<const Complex *>(x.data()), x.size() / 2},
          {reinterpret_cast<Complex *>(y.data()), y.size() / 2});
  };
};

template <int dim>
Preconditioner<dim>::Preconditioner(const dealii::DoFHandler<dim> &dof_handler,
                                    const dealii::Mapping<dim> &mapping, const Settings &settings,
                                    double frequency, std::ostream *log)
    : implementation(std::make_unique<Implementation>(dof_handler, mapping, settings, frequency, log))
{
}

template <int dim>
Preconditioner<dim>::~Preconditioner() = default;

template <int dim>
Complex Preconditioner<dim>::stretch(int axis, double x) const
{
  return implementation->factors->system().stretch(axis, x);
}

template <int dim>
void Preconditioner<dim>::vmult(Vector &destination, const Vector &source) const
{
  destination.zero_out_ghost_values();
  implementation->apply({source.begin(), source.locally_owned_size()},
                        {destination.begin(), destination.locally_owned_size()});
}

template <int dim>
void Preconditioner<dim>::RealForm::vmult(BlockVector &destination, const BlockVector &source) const
{
  const std::size_t size = sweeps->implementation->exchanged.locally_owned_size();
  for (const BlockVector *vector : {&source, &std::as_const(destination)})
    sweeps->implementation->check_vectors(vector->n_blocks() == 2 &&
                                          vector->block(0).locally_owned_size() == size &&
                                          vector->block(1).locally_owned_size() == size);
  std::vector<Complex> values(size);
  for (std::size_t i = 0; i < size; ++i)
    values[i] = {source.block(0).local_element(i), source.block(1).local_element(i)};
  sweeps->implementation->apply(values, values);
  destination.zero_out_ghost_values();
  for (std::size_t i = 0; i < size; ++i)
  {
    destination.block(0).local_element(i) = values[i].real();
    destination.block(1).local_element(i) = values[i].imag();
  }
}

template <int dim>
void Preconditioner<dim>::attach(PC pc) const
{
  make_shell_preconditioner(implementation->on_pairs, "L-sweeps", pc);
}

template class Preconditioner<2>;
template class Preconditioner<3>;
} // namespace lsweeps
