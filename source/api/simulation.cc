#include "implementation.h"

#include <lsweeps/base/limits.h>
#include <lsweeps/krylov/petsc_options.h>
#include <lsweeps/planning/checks.h>
#include <lsweeps/planning/expected_time.h>

#include <utility>

namespace lsweeps
{
namespace
{
std::shared_ptr<ComplexMaterials> complex_materials_of(const Settings &settings, const Communicator &comm,
                                                       const Log &log)
{
  if (settings.medium.complex_materials.empty())
    return nullptr;
  check_settings(settings);
  // This refuses the properties that do not go with them.
  equation_for(settings.medium);
  return std::make_shared<ComplexMaterials>(
      settings.medium, !settings.domain.mesh_file.empty() || !settings.domain.interfaces.empty(),
      settings.dimension, comm, log);
}

Settings with_medium(Settings settings, MediumSettings medium)
{
  settings.medium = std::move(medium);
  return settings;
}

/// Returns the numbers of the groups of a mesh file's cells, or of the ground's layers.
std::vector<GroupId> material_numbers(const MediumAndMesh &model)
{
  std::vector<GroupId> numbers;
  if (model.mesh)
    for (const auto &[material, groups] : model.mesh->groups_of)
      numbers.insert(numbers.end(), groups.begin(), groups.end());
  for (int layer = 1; model.medium.ground() != nullptr && layer <= model.medium.ground()->layers(); ++layer)
    numbers.push_back(layer);
  sort_unique(numbers);
  return numbers;
}

Plan plan_on(const Machine &machine, const Simulation &whole, double frequency, const Survey &survey,
             const Settings &settings)
{
  const Communicator &comm = whole.implementation->comm;
  check_undamped(agreed(settings, comm), whole.implementation->settings.medium);
  const std::shared_ptr<Simulation::Implementation> simulation = whole.at(frequency).implementation;
  check_survey(agreed(survey, comm), simulation->settings.dimension, simulation->settings.geometry);
  check_features(simulation->model.equation, settings);
  check_features(simulation->model.equation, survey);
  check_plane_waves(survey, simulation->model.medium, simulation->settings.geometry);
  check_frequency(agreed(frequency, "the frequency", comm), settings);
  const std::optional<SoftGas::Obstacle> obstacle =
      simulation->soft_gas ? simulation->soft_gas->obstacle(survey, frequency, settings, comm) : std::nullopt;
  MediumAndMesh &model = simulation->soft_gas && !obstacle ? simulation->soft_gas->model : simulation->model;
  const SurveyOutline outline(survey, model.medium, settings, planned_frequency(frequency, settings));
  return first_plan(simulation, {settings, model, frequency, outline, machine}, obstacle);
}
} // namespace

Simulation::Implementation::Implementation(const Settings &given, MPI_Comm parent, std::ostream *stream)
    : comm(parent), log(comm.is_root() ? stream : nullptr), settings(agreed(given, comm)),
      materials(complex_materials_of(settings, comm, log)),
      shared_model(std::make_shared<MediumAndMesh>(
          materials ? with_medium(settings, materials->host()) : settings, comm, log)),
      soft_gas(materials ? nullptr : SoftGas::of(settings, *shared_model, comm))
{
  if (materials)
    materials->check_places(model.medium, material_numbers(model));
}

void check_undamped(const Settings &settings, const MediumSettings &medium)
{
  require(settings.damping == 0 || !is_complex(medium),
          "Survey: time traces and a Damping do not go with a complex speed or density, whose values hold at "
          "real frequencies. Give the loss as a Quality factor or an Attenuation.");
}

Plan first_plan(std::shared_ptr<Simulation::Implementation> simulation, AccuracyPlan accuracy,
                std::optional<SoftGas::Obstacle> gas_obstacle)
{
  std::optional<Companion> companion;
  if (accuracy.run().settings.discretization.estimate_error)
    companion = companion_of(accuracy, accuracy.model());
  return {std::make_shared<Plan::Implementation>(Plan::Implementation{
      std::move(simulation), std::move(accuracy), std::move(companion), {}, gas_obstacle})};
}

Cluster Cluster::of(MPI_Comm comm)
{
  const Communicator ranks(comm);
  const Machine machine(ranks);
  return {machine.ranks, machine.ranks_per_node, machine.cores_per_rank, machine.memory / machine.ranks};
}

Cluster Cluster::like_this_node(int ranks, std::optional<int> ranks_per_node,
                                std::optional<double> node_memory)
{
  const int cores = count(allowed_cores());
  const int on_node = std::min(ranks, ranks_per_node.value_or(cores));
  return {ranks, on_node, ranks_per_node ? 1 : std::max(1, cores / on_node),
          node_memory.value_or(free_memory() + resident_memory()) / on_node};
}

double Plan::node_memory() const
{
  const RunPlan &run = implementation->accuracy.run();
  return run.node_memory * memory() / run.memory;
}

double Plan::memory_share() const
{
  const RunPlan &run = implementation->accuracy.run();
  const bool gave_way = implementation->accuracy.is_held_back() ||
                        (run.settings.discretization.estimate_error && !implementation->companion);
  return memory() / run.available_memory + (gave_way ? 1 : 0);
}

double Plan::seconds() const
{
  const std::optional<Companion> &companion = implementation->companion;
  return expected_seconds(implementation->accuracy) + (companion ? expected_seconds(companion->plan) : 0);
}

double Plan::seconds_of_sampling(double values) const
{
  return lsweeps::seconds_of_sampling(implementation->accuracy.run(), values);
}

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
  return memory_with(implementation->companion, implementation->accuracy.run());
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

Simulation::Simulation(const Simulation &whole, MPI_Comm part, std::ostream *log)
    : implementation(std::make_shared<Implementation>(*whole.implementation, part, log))
{
}

Simulation Simulation::at(double frequency) const
{
  Implementation &own = *implementation;
  Simulation result = *this;
  if (!own.materials)
    return result;
  require(agreed(frequency, "the frequency", own.comm) > 0 && frequency < infinity,
          text("Survey/Frequencies: ", frequency, " is not a positive frequency."));
  result.implementation = own.by_frequency[frequency].lock();
  if (!own.comm.any(!result.implementation))
    return result;
  // What the files hold has been logged with the medium round the materials.
  result.implementation = std::make_shared<Implementation>(
      with_medium(own.settings, own.materials->at(frequency, own.log)), own.comm.handle(), nullptr);
  result.implementation->log = own.log;
  own.by_frequency[frequency] = result.implementation;
  return result;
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
      result.push_back({property->parameter(), grid->lattice, grid->format, grid->files.paths,
                        grid->files.checksums, grid->unit_name, grid->voxels});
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
  const Ground *ground = model.medium.ground();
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
          const bool is_in_air = ground != nullptr && point[ground->dim - 1] < ground->depth(0, point);
          const std::optional<Index> cell = finder      ? finder->find(point)
                                            : is_in_air ? std::optional<Index>()
                                                        : 0;
          const GroupId material =
              finder && cell ? model.mesh->cells[*cell].group : model.medium.layer_at(point);
          const double value = place && cell && sampled.has_value_for(material)
                                   ? sampled.value(domain().nearest(point), material)
                                   : std::nan("");
          values.push_back(value < 1e9 ? value : std::nan(""));
        }
        model.medium.unload();
      });
  return values;
}

std::vector<double> Simulation::depths_of_ground(Point point) const
{
  const Ground *ground = implementation->model.medium.ground();
  point[0] = implementation->settings.geometry == Geometry::axisymmetric ? std::abs(point[0]) : point[0];
  std::vector<double> depths;
  for (int face = 0; ground != nullptr && face < ground->layers(); ++face)
    if (face > 0 || ground->has_surface)
      depths.push_back(ground->depth(face, point));
  return depths;
}

std::vector<Fluid> Simulation::fluids(std::vector<Point> points) const
{
  MediumAndMesh &model = implementation->model;
  Box box;
  for (Point &point : points)
  {
    point[0] = implementation->settings.geometry == Geometry::axisymmetric ? std::abs(point[0]) : point[0];
    point[2] = implementation->settings.geometry == Geometry::two_and_a_half ? 0 : point[2];
    box.extend(point);
  }
  std::vector<Fluid> result;
  implementation->comm.on_root(
      [&]
      {
        const std::optional<CellFinder> finder =
            model.mesh ? std::optional<CellFinder>(*model.mesh) : std::nullopt;
        model.medium.load(box);
        for (const Point &point : points)
        {
          const GroupId material =
              finder ? model.mesh->cells[finder->nearest(point)].group : model.medium.layer_at(point);
          Fluid &fluid = result.emplace_back(model.medium.fluid(point, material));
          fluid.is_solid = model.medium.solids() != nullptr && model.medium.solids()->holds(point, material);
          for (const MediumProperty which : {MediumProperty::speed_phase, MediumProperty::density_phase})
            if (const std::optional<std::size_t> place = model.medium.place_of(which))
            {
              const Property &phase = *model.medium.properties()[*place];
              fluid.is_complex = fluid.is_complex || (phase.has_value_for(material) &&
                                                      phase.value(domain().nearest(point), material) != 0);
            }
        }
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
  return plan_on(Machine(implementation->comm), *this, frequency, survey, settings);
}

Plan Simulation::plan(double frequency, const Survey &survey, const Settings &settings,
                      const Cluster &cluster) const
{
  require(cluster.ranks >= 1 && cluster.ranks_per_node >= 1 && cluster.cores_per_rank >= 1 &&
              cluster.memory_per_rank > 0,
          "a cluster needs positive numbers of ranks, of cores and of bytes of memory.");
  Machine machine(implementation->comm);
  machine.fixed_memory *= double(cluster.ranks) / machine.ranks;
  machine.disk *= double(cluster.ranks) / machine.ranks;
  machine.ranks = cluster.ranks;
  machine.ranks_per_node = std::min(cluster.ranks, cluster.ranks_per_node);
  machine.cores_per_rank = cluster.cores_per_rank;
  machine.memory = cluster.ranks * implementation->comm.min(cluster.memory_per_rank);
  return plan_on(machine, *this, frequency, survey, settings);
}

void Simulation::check_memory(const Plan &plan) const
{
  plan.implementation->accuracy.run().check_memory(implementation->log);
  if (plan.implementation->accuracy.run().settings.discretization.estimate_error &&
      !plan.implementation->companion)
    implementation->log.warn(
        "the run at ", plan.frequency(),
        " Hz skips the error estimate, which does not fit in memory. Its error is not known.");
  if (implementation->soft_gas && !std::exchange(implementation->has_told_of_gas, true))
    implementation->soft_gas->report(plan.implementation->gas_obstacle, plan.frequency(),
                                     implementation->log);
  if (!plan.implementation->accuracy.is_held_back())
    return;
  // An estimate will tell whether that matters.
  const std::string words = text(
      "at ", plan.frequency(),
      " Hz the Accuracy is expected to need more memory than there is, so the mesh is the finest that fits.");
  implementation->log.line(plan.implementation->companion ? "Note: " : "Warning: ", words);
}
} // namespace lsweeps
