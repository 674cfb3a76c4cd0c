#include "bindings.h"

#include <lsweeps/api/derivatives.h>
#include <lsweeps/base/communicator.h>
#include <lsweeps/base/convergence.h>
#include <lsweeps/base/job.h>
#include <lsweeps/base/limits.h>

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
  field
};

/// Calls take(source, values, the field's lattice or None) on every rank.
void solve(Problem &problem, const Survey &survey, Output output, const std::optional<Lattice> &given,
           std::optional<MPI_Fint> handle, const py::function &take)
{
  LongCall call;
  call.run(
      [&]
      {
        const Communicator comm(communicator(handle));
        Observer observer;
        observer.solved = [&](int source, Solution solution, const Field &field)
        {
          if (!solution.convergence.converged)
            throw ConvergenceError(text(failure_text(source, field.frequency(), solution.convergence), ". ",
                                        remedies_for_divergence));
          const Lattice lattice = given.value_or(field.usual_lattice());
          std::vector<Complex> values = output == Output::field       ? field.on(lattice)
                                        : output == Output::far_field ? std::move(solution.far_field)
                                        : output == Output::scattered && field.has_plane_wave()
                                            ? std::move(solution.scattered)
                                            : std::move(solution.values);
          if (output == Output::field)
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

auto gradient(const Derivatives &derivatives, const py::function &slope)
{
  LongCall call;
  ModelVector result;
  call.run(
      [&]
      {
        result = derivatives.gradient(
            [&](int source, std::vector<Complex> &values)
            {
              if (!call.in_python(
                      [&] { values = values_of<Complex>(slope(source, Array<Complex>{std::move(values)})); }))
                throw RunError("the function of the data failed on another rank.");
            });
      });
  return to_python(std::move(result));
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
      .value("field", Output::field);
  module.def("has_room", has_room);
  py::class_<Plan>(module, "Plan")
      .def_property_readonly("memory", &Plan::memory)
      .def_property_readonly("text", &Plan::text);
  py::class_<Simulation>(module, "Simulation")
      .def(py::init(
          [](const Job &job, std::optional<MPI_Fint> handle)
          { return released([&] { return Simulation(job.settings, communicator(handle), &log()); }); }))
      .def_property_readonly("domain", [](const Simulation &simulation) { return simulation.domain(); })
      .def("grids",
           [](const Simulation &simulation)
           {
             std::map<std::string, Lattice> lattices;
             for (const GridInput &grid : simulation.grids())
               lattices[grid.parameter] = grid.lattice;
             return lattices;
           })
      .def("grid_values", [](const Simulation &simulation, MediumProperty property)
           { return released([&] { return Array<float>{simulation.grid_values(property)}; }); })
      .def("sample", [](const Simulation &simulation, MediumProperty property, const Lattice &lattice)
           { return released([&] { return Array<double>{simulation.sample(property, lattice)}; }); })
      .def("plan",
           [](const Simulation &simulation, double frequency, const Survey &survey, const Job &job)
           {
             return released(
                 [&]
                 {
                   Plan plan = simulation.plan(frequency, survey, job.settings);
                   simulation.check_memory(plan);
                   return plan;
                 });
           });
  py::class_<Problem>(module, "Problem")
      .def(py::init(
          [](const Plan &plan, bool keeps_mesh) {
            return released(
                [&] { return Problem(plan, keeps_mesh ? MeshUse::many_media : MeshUse::one_medium); });
          }))
      .def_property_readonly("plan", [](const Problem &problem) { return problem.plan(); })
      .def_property_readonly("unknowns", &Problem::unknowns)
      .def_property_readonly("seconds", &Problem::seconds)
      .def_property_readonly("shortfall", &Problem::shortfall)
      .def_property_readonly("error_estimate",
                             [](const Problem &problem) {
                               return problem.error_estimate()
                                          ? std::optional(problem.error_estimate()->error)
                                          : std::nullopt;
                             })
      .def("set_medium", [](Problem &problem, const Simulation &other)
           { LongCall().run([&] { problem.set_medium(other); }); })
      .def("solve", solve);
  py::class_<Derivatives>(module, "Derivatives")
      .def(py::init<Problem &, Survey, std::set<MediumProperty>>(), py::keep_alive<1, 2>())
      .def("born", born)
      .def("gradient", gradient)
      .def("gauss_newton",
           [](const Derivatives &derivatives, const Change &change) {
             return to_python(
                 released([&, own = from_python(change)] { return derivatives.gauss_newton(own); }));
           });
}
} // namespace lsweeps::python
