#include "implementation.h"

#include <lsweeps/planning/checks.h>

namespace lsweeps
{
double Plan::frequency() const
{
  return implementation->frequency;
}

double Plan::unknowns() const
{
  return implementation->run.mesh.unknowns();
}

double Plan::memory() const
{
  return implementation->run.memory;
}

std::string Plan::text() const
{
  return implementation->run.choice_text();
}

Settings Plan::choices() const
{
  return implementation->run.filled_in(implementation->settings);
}

Simulation::Simulation(const Settings &settings, MPI_Comm comm, std::ostream *log)
    : implementation(std::make_shared<Implementation>(settings, comm, log))
{
}

const Box &Simulation::domain() const
{
  return implementation->model.medium.domain();
}

std::vector<GridInput> Simulation::grids() const
{
  std::vector<GridInput> result;
  for (const Property *property : implementation->model.medium.properties())
    if (property->grid())
      result.push_back({property->parameter(), *property->grid(), property->format(), property->files()});
  return result;
}

Plan Simulation::plan(double frequency, const Survey &survey) const
{
  return plan(frequency, survey, implementation->settings);
}

Plan Simulation::plan(double frequency, const Survey &survey, const Settings &settings) const
{
  check_survey(survey, implementation->settings.dimension);
  return {std::make_shared<Plan::Implementation>(Plan::Implementation{
      settings, frequency,
      plan_run(settings, implementation->model, frequency, count(survey.sources), implementation->comm)})};
}

void Simulation::check_memory(const Plan &plan) const
{
  plan.implementation->run.check_memory(implementation->log);
}
} // namespace lsweeps
