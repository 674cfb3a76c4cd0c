#include "implementation.h"

#include <lsweeps/krylov/petsc_options.h>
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
  report_petsc_options(settings.solver, implementation->log);
}

const Box &Simulation::domain() const
{
  return implementation->model.medium.domain();
}

std::vector<GridInput> Simulation::grids() const
{
  std::vector<GridInput> result;
  for (const Property *property : implementation->model.medium.properties())
    if (const std::optional<PropertyGrid> &grid = property->grid_source())
      result.push_back(
          {property->parameter(), grid->lattice, grid->format, grid->files.paths, grid->files.checksums});
  return result;
}

std::array<double, 2> Simulation::range(MediumProperty property) const
{
  const Medium &medium = implementation->model.medium;
  if (!medium.place_of(property))
    return {0, 0};
  const Overview &overview = medium.properties()[*medium.place_of(property)]->overview();
  return {overview.least, overview.greatest};
}

std::vector<double> Simulation::sample(MediumProperty property, const Lattice &lattice) const
{
  MediumAndMesh &model = implementation->model;
  const std::optional<std::size_t> place = model.medium.place_of(property);
  const Property &sampled = *model.medium.properties()[place.value_or(0)];
  agreed(lattice, implementation->comm);
  std::vector<double> values;
  implementation->comm.on_root(
      [&]
      {
        const std::optional<CellFinder> finder =
            model.mesh ? std::optional<CellFinder>(*model.mesh) : std::nullopt;
        model.medium.load(lattice.box());
        for (std::size_t i = 0; i < product(lattice.shape); ++i)
        {
          const Point point = lattice.point(unflatten(i, lattice.shape));
          const std::optional<Index> cell = finder ? finder->find(point) : 0;
          const GroupId material = finder && cell ? model.mesh->cells[*cell].group : 0;
          const double value = place && cell && sampled.has_value_for(material)
                                   ? sampled.value(domain().nearest(point), material)
                                   : std::nan("");
          values.push_back(value < 1e9 ? value : std::nan(""));
        }
        model.medium.unload();
      });
  return values;
}

std::vector<Fluid> Simulation::fluids(std::vector<Point> points) const
{
  MediumAndMesh &model = implementation->model;
  Box box;
  for (Point &point : points)
  {
    point[0] = implementation->settings.geometry == Geometry::axisymmetric ? std::abs(point[0]) : point[0];
    box.extend(point);
  }
  std::vector<Fluid> result;
  implementation->comm.on_root(
      [&]
      {
        const std::optional<CellFinder> finder = model.mesh ? std::optional<CellFinder>(*model.mesh) : std::nullopt;
        model.medium.load(box);
        for (const Point &point : points)
          result.push_back(model.medium.fluid(point, finder ? model.mesh->cells[finder->nearest(point)].group : 0));
        model.medium.unload();
      });
  implementation->comm.broadcast(result);
  return result;
}

std::vector<float> Simulation::grid_values(MediumProperty property) const
{
  const Medium &medium = implementation->model.medium;
  const std::optional<std::size_t> place = medium.place_of(property);
  const std::optional<PropertyGrid> &grid = medium.properties()[place.value_or(0)]->grid_source();
  return place && grid ? grid->load(grid->lattice.box()).all_values() : std::vector<float>();
}

std::string Simulation::petsc_options() const
{
  return petsc_solver_options();
}

Plan Simulation::plan(double frequency, const Survey &survey) const
{
  return plan(frequency, survey, implementation->settings);
}

Plan Simulation::plan(double frequency, const Survey &survey, const Settings &settings) const
{
  const Communicator &comm = implementation->comm;
  agreed(settings, comm);
  check_survey(agreed(survey, comm), implementation->settings.dimension);
  check_frequency(agreed(frequency, "the frequency", comm), settings);
  const SurveyOutline outline(survey, implementation->model.medium, settings.dimension, settings.geometry,
 planned_frequency(frequency, settings));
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
