#include "agreement.h"
#include "own_sweeps.h"

#include <lsweeps/base/threads.h>
#include <lsweeps/mesh/mesh_file.h>
#include <lsweeps/mesh/triangulation.h>
#include <lsweeps/planning/checks.h>
#include <lsweeps/planning/medium_and_mesh.h>
#include <lsweeps/planning/mesh_planner.h>
#include <lsweeps/solver/factorised_system.h>
#include <lsweeps/system/cell_records.h>

#include <deal.II/fe/fe_q.h>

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
  settings.solver.operator_kind = OperatorKind::matrix_free;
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
  return plan_own_mesh(settings, equation_for({}), medium, planned_frequency(frequency, settings), outer,
                       double(triangulation.n_global_active_cells()));
}

class AcousticSweeps final : public OwnSweeps
{
public:
  AcousticSweeps(RunPlan own_plan, Cells cells, const Element &element, const Communicator &comm)
      : plan(std::move(own_plan)), factors(std::move(cells), element, plan, comm)
  {
    threads = plan.threads;
    factors.factorise();
  }

  DiscreteSystem &system() override { return factors.system(); }
  void apply(Span<const double> source, Span<double> output) override
  {
    factors.precondition(source, output, {});
  }

private:
  RunPlan plan;
  FactorisedSystem factors;
};
} // namespace

template <int dim>
std::unique_ptr<OwnSweeps> acoustic_sweeps(const dealii::DoFHandler<dim> &dof_handler,
                                           const dealii::Mapping<dim> &mapping, const Settings &given,
                                           double frequency, const Communicator &comm, const Log &log)
{
  const auto degree = int(dof_handler.get_fe().degree);
  require(dof_handler.get_fe_collection().size() == 1 &&
              dof_handler.get_fe().get_name() == dealii::FE_Q<dim>(std::max(degree, 1)).get_name(),
          "the acoustic preconditioner needs a scalar FE_Q. For other elements, use the constructor that "
          "takes your cell matrices.");
  check_boundary_ids(dof_handler.get_triangulation(), agreed(given, comm).domain, comm);
  check_frequency(agreed(frequency, "the frequency", comm), given);
  const Settings settings = for_own_mesh(given, dim, degree);
  const Equation &equation = equation_for({});
  require(&equation_for(settings.medium) == &equation && !is_complex(settings.medium),
          "Medium: the acoustic preconditioner takes no further properties, and no complex materials.");
  Medium medium(settings.medium, MaterialsOf::cells, dim, {}, settings.domain, comm, log);
  warn_of_impedances(given.domain, medium, log);
  RunPlan plan(measure(dof_handler.get_triangulation(), settings, medium, frequency, comm), settings,
               equation, medium, 1, Machine(comm));
  const ThreadScope threads(plan.threads);
  plan.check_memory(log);
  log.line("Frequency ", frequency, " Hz: ", plan.choice_text());
  const Element element(dim, degree, settings.discretization.quadrature);
  Cells cells =
      record_cells<dim>(dof_handler, mapping, element, plan.mesh, conditions_at(given.domain, frequency),
                        medium, equation.projector(element, plan.mesh.waves.damped_omega()), comm);
  return std::make_unique<AcousticSweeps>(std::move(plan), std::move(cells), element, comm);
}

template std::unique_ptr<OwnSweeps> acoustic_sweeps(const dealii::DoFHandler<2> &, const dealii::Mapping<2> &,
                                                    const Settings &, double, const Communicator &,
                                                    const Log &);
template std::unique_ptr<OwnSweeps> acoustic_sweeps(const dealii::DoFHandler<3> &, const dealii::Mapping<3> &,
                                                    const Settings &, double, const Communicator &,
                                                    const Log &);
} // namespace lsweeps
