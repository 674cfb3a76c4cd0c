#include "implementation.h"

#include <lsweeps/api/problem.h>
#include <lsweeps/base/memory.h>
#include <lsweeps/planning/checks.h>
#include <lsweeps/solver/frequency_solver.h>

namespace lsweeps
{
namespace
{
/// The wave speed's grid or, for a formula, as many points as the mesh has DoFs.
Lattice usual_lattice(const MediumAndMesh &model, const MeshPlan &mesh)
{
  if (model.medium.wave_speed().grid())
    return *model.medium.wave_speed().grid();
  Lattice lattice;
  lattice.origin = mesh.domain.lower;
  for (int axis = 0; axis < mesh.dim; ++axis)
  {
    lattice.shape[axis] =
        int(std::ldexp(mesh.base_cells[axis], mesh.is_box ? mesh.wavelength_levels : 0)) * mesh.degree + 1;
    lattice.spacing[axis] = mesh.domain.extent(axis) / (lattice.shape[axis] - 1);
  }
  return lattice;
}

Solution measure(const Convergence &convergence, const WaveField &field, const Survey &survey,
                 const std::vector<Location> &receivers)
{
  Solution result{convergence, field.values(receivers)};
  if (field.incident)
  {
    result.scattered = result.values;
    result.far_field = field.far_field(survey.far_field_directions);
    for (std::size_t i = 0; i < receivers.size(); ++i)
      result.values[i] += field.incident_at(survey.receivers[i]);
  }
  return result;
}
} // namespace

struct Problem::Implementation
{
  Implementation(const Simulation &simulation, Plan given)
      : shared(simulation.implementation), plan(std::move(given)),
        solver(plan.implementation->run, shared->model.medium, shared->comm)
  {
    const DiscreteSystem &system = solver.factors.system();
    shared->log.line("  ", rounded(system.unknowns), " unknowns in ",
                     rounded(shared->comm.sum(count(system.home))), " cells of degree ",
                     solver.plan.mesh.degree, "; about ", rounded(plan.memory() / megabyte), " MB");
  }

  std::shared_ptr<Simulation::Implementation> shared;
  Plan plan;
  FrequencySolver solver;
};

Problem::Problem(const Settings &settings, double frequency, MPI_Comm comm, int expected_sources,
                 std::ostream *log)
{
  const Simulation simulation(settings, comm, log);
  Simulation::Implementation &shared = *simulation.implementation;
  const Plan plan{std::make_shared<Plan::Implementation>(Plan::Implementation{
      settings, frequency, plan_run(settings, shared.model, frequency, expected_sources, shared.comm)})};
  simulation.check_memory(plan);
  shared.log.line("Frequency ", frequency, " Hz: ", plan.text());
  implementation = std::make_unique<Implementation>(simulation, plan);
  implementation->solver.factorise();
  // The caller's stream need not outlive the constructor.
  shared.log = Log();
}

Problem::Problem(const Simulation &simulation, const Plan &plan)
    : implementation(std::make_unique<Implementation>(simulation, plan))
{
}

Problem::~Problem() = default;
Problem::Problem(Problem &&) noexcept = default;
Problem &Problem::operator=(Problem &&) noexcept = default;

std::size_t Problem::unknowns() const
{
  return std::size_t(implementation->solver.factors.system().unknowns);
}

const Plan &Problem::plan() const
{
  return implementation->plan;
}

std::map<std::string, double> Problem::seconds() const
{
  return implementation->solver.times;
}

std::map<std::string, double> Problem::effort() const
{
  return implementation->solver.factors.effort();
}

std::vector<Solution> Problem::solve(const std::vector<Source> &sources, const std::vector<Point> &receivers)
{
  std::vector<Solution> solutions;
  Observer keeper;
  keeper.solved = [&](int, Solution solution, const Field &) { solutions.push_back(std::move(solution)); };
  solve_survey({sources, receivers}, keeper);
  return solutions;
}

void Problem::solve_survey(const Survey &survey, const Observer &observer)
{
  FrequencySolver &solver = implementation->solver;
  const int dim = solver.plan.mesh.dim;
  check_survey(survey, dim);
  for (const Source &source : survey.sources)
    solver.check(source);
  const std::vector<Location> receivers = locate_or_refuse(solver.locator, survey.receivers, dim, "receiver");
  LatticeSamplers samplers(solver.locator, implementation->shared->comm);
  const Lattice lattice = usual_lattice(implementation->shared->model, solver.plan.mesh);
  for (int done = 0; done < count(survey.sources);)
  {
    const auto hand_over = [&](int i, const Convergence &convergence, const WaveField &wave)
    {
      const Field::Implementation field{wave, samplers, lattice};
      if (observer.solved)
        observer.solved(done + i, measure(convergence, wave, survey, receivers), Field(field));
    };
    done += solver.solve_some(Span<const Source>(survey.sources).part(done, survey.sources.size() - done),
                              hand_over, observer.iteration);
    if (observer.batch_done)
      observer.batch_done();
  }
}
} // namespace lsweeps
