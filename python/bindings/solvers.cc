#include "bindings.h"

#include <lsweeps/api/derivatives.h>
#include <lsweeps/api/exposure.h>
#include <lsweeps/api/levels.h>
#include <lsweeps/api/survey_input.h>
#include <lsweeps/base/communicator.h>
#include <lsweeps/base/convergence.h>
#include <lsweeps/base/job.h>
#include <lsweeps/base/limits.h>
#include <lsweeps/base/values.h>

namespace lsweeps::python
{
namespace
{
/// What the package takes from each solve.
enum class Output
{
  receivers,
  scattered,
  far_field,
  field,
  backscatter
};

std::vector<Complex> part_of(Solution solution, Output output)
{
  if (output == Output::backscatter)
    return {solution.backscatter.value_or(std::nan(""))};
  return std::move(output == Output::far_field                           ? solution.far_field
                   : output == Output::scattered && solution.backscatter ? solution.scattered
                                                                         : solution.values);
}

void require_convergence(const Problem &problem, int source, const Solution &solution)
{
  if (!solution.convergence.converged)
    throw ConvergenceError(text(failure_text(source, problem.plan().frequency(), solution.convergence), ". ",
                                remedies_for_divergence));
}

/// Calls take(source, focus, values, voxels, pressure, flux, absorbed power) on every rank. The last three
/// are empty unless it `has_fields`.
void expose(Problem &problem, const Survey &survey, const Simulation &simulation, bool has_fields,
            const std::optional<Voxels> &given, std::optional<MPI_Fint> handle, const py::function &take)
{
  LongCall call;
  call.run(
      [&]
      {
        const Communicator comm(communicator(handle));
        Observer observer;
        observer.solved = [&](int source, Solution solution, const Field &field)
        {
          require_convergence(problem, source, solution);
          if (solution.focus)
            solution.focus = with_intensities(*solution.focus, field, simulation);
          const Voxels voxels = given ? *given : has_fields ? usual_voxels(field, simulation) : Voxels();
          Exposure exposure = has_fields ? exposure_on(voxels, field, simulation) : Exposure();
          comm.broadcast(exposure.pressure);
          comm.broadcast(exposure.flux);
          comm.broadcast(exposure.absorbed_power);
          call.in_python(
              [&]
              {
                take(source, std::optional(solution.focus), Array<Complex>{std::move(solution.values)},
                     Voxels(voxels), Array<std::complex<float>>{std::move(exposure.pressure)},
                     Array<float>{std::move(exposure.flux)},
                     Array<float>{std::move(exposure.absorbed_power)});
              });
        };
        problem.solve_survey(survey, observer);
      });
}

/// Calls take(source, values, the field's lattice or None) on every rank. `name` is that of a field's
/// component.
void solve(Problem &problem, const Survey &survey, Output output, const std::optional<Lattice> &given,
           std::optional<MPI_Fint> handle, const py::function &take, const std::string &name)
{
  Component component{};
  parse(name, component);
  LongCall call;
  call.run(
      [&]
      {
        const Communicator comm(communicator(handle));
        Observer observer;
        observer.recorded = [&](int source, const Solution &solution)
        {
          require_convergence(problem, source, solution);
          if (output != Output::field)
            call.in_python([&] { take(source, Array<Complex>{part_of(solution, output)}, Lattice()); });
        };
        if (output == Output::field)
          observer.solved = [&](int source, const Solution &, const Field &field)
          {
            const Lattice lattice = given.value_or(field.usual_lattice());
            std::vector<Complex> values;
            field.with_component(component, [&](const Field &part) { values = part.on(lattice); });
            comm.broadcast(values);
            call.in_python([&] { take(source, Array<Complex>{std::move(values)}, Lattice(lattice)); });
          };
        problem.solve_survey(survey, observer);
      });
}

using Change = std::pair<std::map<MediumProperty, py::buffer>, std::vector<std::vector<Complex>>>;

ModelVector from_python(const Change &change)
{
  ModelVector result{{}, change.second};
  for (const auto &[property, values] : change.first)
    result.properties[property] = values_of<double>(values);
  return result;
}

auto to_python(ModelVector gradient)
{
  std::map<MediumProperty, Array<double>> properties;
  for (auto &[property, values] : gradient.properties)
    properties[property].values = std::move(values);
  return std::pair(std::move(properties), std::move(gradient.weights));
}

std::vector<Array<Complex>> born(const Derivatives &derivatives, const Change &change)
{
  std::vector<Array<Complex>> result;
  for (std::vector<Complex> &values :
       released([&, own = from_python(change)] { return derivatives.born(own); }))
    result.push_back({std::move(values)});
  return result;
}

/// Returns a callback for the library that replaces a source's values by respond(source, values).
Derivatives::Slope responding(LongCall &call, const py::function &respond)
{
  return [&](int source, std::vector<Complex> &values)
  {
    if (!call.in_python([&]
                        { values = values_of<Complex>(respond(source, Array<Complex>{std::move(values)})); }))
      throw RunError("the function of the data failed on another rank.");
  };
}

auto gradient(const Derivatives &derivatives, const py::function &slope)
{
  LongCall call;
  ModelVector result;
  call.run([&] { result = derivatives.gradient(responding(call, slope)); });
  return to_python(std::move(result));
}

auto gauss_newton(const Derivatives &derivatives, const Change &change, const py::function &weigh)
{
  LongCall call;
  ModelVector vector = from_python(change);
  call.run([&] { vector = derivatives.gauss_newton(vector, responding(call, weigh)); });
  return to_python(std::move(vector));
}

/// Whether every rank has its share of so many more bytes.
bool has_room(double bytes, std::optional<MPI_Fint> handle)
{
  const Communicator comm(communicator(handle));
  return bytes < comm.size() * comm.min(std::min(free_memory() / comm.ranks_on_node(), free_address_space()));
}
} // namespace

void bind_solvers(py::module_ &module)
{
  py::enum_<Output>(module, "Output")
      .value("receivers", Output::receivers)
      .value("scattered", Output::scattered)
      .value("far_field", Output::far_field)
      .value("field", Output::field)
      .value("backscatter", Output::backscatter);
  py::class_<Focus>(module, "Focus")
      .def_readonly("position", &Focus::position)
      .def_readonly("amplitude", &Focus::amplitude)
      .def_readonly("widths", &Focus::widths)
      .def_readonly("is_at_edge", &Focus::is_at_edge)
      .def_readonly("direction", &Focus::direction)
      .def_readonly("volume", &Focus::volume)
      .def_readonly("shift", &Focus::shift)
      .def_readonly("intensity", &Focus::intensity)
      .def_readonly("flux", &Focus::flux);
  py::enum_<MeshUse>(module, "MeshUse")
      .value("one_medium", MeshUse::one_medium)
      .value("many_media", MeshUse::many_media)
      .value("adaptive", MeshUse::adaptive);
  module.def("has_room", has_room);
  py::class_<Plan>(module, "Plan")
      .def_property_readonly("memory", &Plan::memory)
      .def_property_readonly("text", &Plan::text);
  py::class_<Simulation>(module, "Simulation")
      .def(py::init(
          [](const Job &job, std::optional<MPI_Fint> handle)
          { return released([&] { return Simulation(job.settings, communicator(handle), &log()); }); }))
      .def("part", [](const Simulation &whole, MPI_Fint handle)
           { return Simulation(whole, communicator(handle), &log()); })
      .def("at", [](const Simulation &simulation, double frequency)
           { return released([&] { return simulation.at(frequency); }); })
      .def("steered",
           [](const Simulation &simulation, const Source &source, const Point &focus,
              std::optional<double> speed)
           {
             Survey survey{{source}, {}};
             LongCall().run([&] { steer(survey, simulation, focus, speed); });
             return survey.sources[0];
           })
      .def_property_readonly("domain", [](const Simulation &simulation) { return simulation.domain(); })
      .def("grids",
           [](const Simulation &simulation)
           {
             std::map<std::string, std::pair<Lattice, std::string>> lattices;
             for (const GridInput &grid : simulation.grids())
               lattices[grid.parameter] = {grid.lattice, grid.unit};
             return lattices;
           })
      .def("voxels", model_voxels)
      .def("grid_values", [](const Simulation &simulation, MediumProperty property)
           { return released([&] { return Array<float>{simulation.grid_values(property)}; }); })
      .def("plan",
           [](const Simulation &simulation, double frequency, const Survey &survey, const Job &job,
              const std::optional<Cluster> &cluster)
           {
             return released(
                 [&]
                 {
                   Plan plan = cluster ? simulation.plan(frequency, survey, job.settings, *cluster)
                                       : simulation.plan(frequency, survey, job.settings);
                   simulation.check_memory(plan);
                   return plan;
                 });
           });
  py::class_<Problem>(module, "Problem")
      .def(py::init([](const Plan &plan, MeshUse use)
                    { return released([&] { return Problem(plan, use); }); }))
      .def_property_readonly("plan", [](const Problem &problem) { return problem.plan(); })
      .def_property_readonly("shortfall", [](const Problem &problem) { return problem.shortfall(); })
      .def_property_readonly("error_estimates", &Problem::error_estimates)
      .def_property_readonly("has_refined_midway", &Problem::has_refined_midway)
      .def("set_checking", &Problem::set_checking)
      .def("suits", &Problem::suits)
      .def("set_medium", [](Problem &problem, const Simulation &other)
           { LongCall().run([&] { problem.set_medium(other); }); })
      .def("solve", solve)
      .def("expose", expose);
  py::class_<LevelMeter>(module, "LevelMeter")
      .def(py::init([](const Simulation &simulation, const Survey &survey, std::optional<double> reference)
                    { return released([&] { return LevelMeter(simulation, survey, reference); }); }))
      .def_property_readonly("reference_pressure", &LevelMeter::reference_pressure)
      .def("levels",
           [](const LevelMeter &meter, const py::buffer &values, int source,
              const std::vector<int> &receivers, double frequency, double damping)
           {
             const std::vector<Complex> own = values_of<Complex>(values);
             Array<double> result;
             for (std::size_t i = 0; i < receivers.size(); ++i)
             {
               const Level at = meter(own.at(i), source, receivers[i], frequency, damping);
               result.values.insert(result.values.end(), {at.amplitude, at.level, at.transmission_loss,
                                                          at.intensity, at.absorbed_power});
             }
             return result;
           });
  py::class_<Derivatives>(module, "Derivatives")
      .def(py::init<Problem &, Survey, std::set<MediumProperty>>(), py::keep_alive<1, 2>())
      .def("born", born)
      .def("gradient", gradient)
      .def("gauss_newton", gauss_newton);
}
} // namespace lsweeps::python
