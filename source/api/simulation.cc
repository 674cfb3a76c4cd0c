#include "implementation.h"

#include <lsweeps/planning/checks.h>

namespace lsweeps
{
double Plan::frequency() const
{
  return implementation->accuracy.frequency();
}

double Plan::unknowns() const
{
  return implementation->accuracy.run().mesh.unknowns();
}

double Plan::memory() const
{
  return implementation->accuracy.run().memory;
}

std::string Plan::text() const
{
  return implementation->accuracy.run().choice_text();
}

Settings Plan::choices() const
{
  return implementation->accuracy.run().filled_in();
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
  check_frequency(frequency);
  const SurveyOutline outline(survey, implementation->model.medium, settings.dimension, frequency);
  return {std::make_shared<Plan::Implementation>(Plan::Implementation{
      implementation, {settings, implementation->model, frequency, outline, implementation->comm}})};
}

void Simulation::check_memory(const Plan &plan) const
{
  plan.implementation->accuracy.run().check_memory(implementation->log);
  if (plan.implementation->accuracy.is_held_back())
    implementation->log.warn("at ", plan.frequency(),
                             " Hz the Accuracy is expected to need more memory than there is, so the mesh is "
                             "the finest that fits.");
}
} // namespace lsweeps
