#include <lsweeps/api/problem.h>
#include <lsweeps/solver/frequency_solver.h>
#include <lsweeps/survey/load.h>

namespace lsweeps
{
struct Problem::Implementation
{
  Implementation(const Settings &settings, double frequency, MPI_Comm parent, int sources,
                 std::ostream *stream)
      : comm(parent), log(comm.is_root() ? stream : nullptr), model(settings, comm, log)
  {
    const RunPlan plan = plan_run(settings, model, frequency, sources, comm);
    plan.check_memory(log);
    log.line("Frequency ", frequency, " Hz: ", plan.choice_text());
    solver.emplace(plan, model.medium, comm).factorise();
  }

  Communicator comm;
  Log log;
  MediumAndMesh model;
  std::optional<FrequencySolver> solver;
};

Problem::Problem(const Settings &settings, double frequency, MPI_Comm comm, int expected_sources,
                 std::ostream *log)
    : implementation(std::make_unique<Implementation>(settings, frequency, comm, expected_sources, log))
{
}

Problem::~Problem() = default;
Problem::Problem(Problem &&) noexcept = default;
Problem &Problem::operator=(Problem &&) noexcept = default;

std::size_t Problem::unknowns() const
{
  return std::size_t(implementation->solver->factors.system().unknowns);
}

std::vector<Solution> Problem::solve(const std::vector<Source> &sources, const std::vector<Point> &receivers)
{
  FrequencySolver &solver = *implementation->solver;
  const std::vector<Location> locations =
      locate_or_refuse(solver.locator, receivers, solver.plan.mesh.dim, "receiver");
  std::vector<Solution> solutions;
  while (solutions.size() < sources.size())
    solver.solve_some(Span<const Source>(sources).part(solutions.size(), sources.size() - solutions.size()),
                      [&](int, const Convergence &convergence, const WaveField &field)
                      {
                        solutions.push_back({convergence, field.values(locations)});
                        for (std::size_t i = 0; i < receivers.size(); ++i)
                          solutions.back().values[i] += field.incident_at(receivers[i]);
                      });
  return solutions;
}
} // namespace lsweeps
