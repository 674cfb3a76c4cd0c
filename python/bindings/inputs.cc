#include "bindings.h"

#include <lsweeps/api/groups.h>
#include <lsweeps/api/parameters.h>
#include <lsweeps/api/survey_input.h>
#include <lsweeps/api/trace_errors.h>
#include <lsweeps/base/components.h>
#include <lsweeps/base/values.h>

namespace lsweeps::python
{
namespace
{
/// Values go as bytes, since a path need not be UTF-8.
std::map<std::string, py::bytes> values_in(const std::optional<std::string> &file)
{
  Parameters parameters;
  if (file)
    parameters.read(*file);
  return {parameters.values.begin(), parameters.values.end()};
}

Parameters parameters_from(const std::map<std::string, std::string> &values)
{
  Parameters parameters;
  for (const auto &[path, value] : values)
    parameters.values.at(path) = value;
  replace_group_names(parameters);
  return parameters;
}

void set_array(Job &job, MediumProperty property, const py::buffer &values)
{
  job.settings.medium.property(property).values =
      std::make_shared<const std::vector<float>>(values_of<float>(values));
}

std::vector<Component> components_named(const std::vector<std::string> &names)
{
  std::vector<Component> components(names.size());
  for (std::size_t i = 0; i < names.size(); ++i)
    parse(names[i], components[i]);
  return components;
}

void bind_parameters(py::module_ &module)
{
  py::enum_<MediumProperty>(module, "Property")
      .value("speed", MediumProperty::wave_speed)
      .value("density", MediumProperty::density)
      .value("quality", MediumProperty::quality_factor)
      .value("attenuation", MediumProperty::attenuation)
      .value("epsilon", MediumProperty::epsilon)
      .value("delta", MediumProperty::delta)
      .value("tilt", MediumProperty::tilt)
      .value("azimuth", MediumProperty::azimuth)
      .value("shear_speed", MediumProperty::shear_speed)
      .value("shear_quality", MediumProperty::shear_quality_factor)
      .value("shear_attenuation", MediumProperty::shear_attenuation)
      .value("gamma", MediumProperty::gamma)
      .value("speed_phase", MediumProperty::speed_phase)
      .value("density_phase", MediumProperty::density_phase);
  module.def("parameter_values", values_in);
  py::class_<Parameters>(module, "Parameters").def(py::init(&parameters_from)).def("job", &Parameters::job);
  py::class_<Job>(module, "Job")
      .def("set_array", set_array)
      .def_property_readonly("dimension", [](const Job &job) { return job.settings.dimension; })
      .def_property_readonly("is_axisymmetric",
                             [](const Job &job) { return job.settings.geometry == Geometry::axisymmetric; })
      .def_property_readonly(
          "steering", [](const Job &job)
          { return std::pair(job.survey.transducer.focus, job.survey.transducer.steering_speed); })
      .def("share", [](Job &job, int groups) { job.settings = for_one_of(groups, job.settings); })
      .def_property_readonly("frequencies", [](const Job &job) { return job.survey.frequencies; })
      .def_property(
          "damping", [](const Job &job) { return job.settings.damping; },
          [](Job &job, double damping) { job.settings.damping = damping; })
      .def_property(
          "accuracy", [](const Job &job) { return job.settings.discretization.accuracy; },
          [](Job &job, std::optional<double> accuracy) { job.settings.discretization.accuracy = accuracy; });
}

void bind_surveys(py::module_ &module)
{
  py::class_<Box>(module, "Box")
      .def(py::init<>())
      .def(py::init<Point, Point>())
      .def_readonly("lower", &Box::lower)
      .def_readonly("upper", &Box::upper);
  py::class_<Lattice>(module, "Lattice")
      .def(py::init<MultiIndex, Point, Point>())
      .def_readonly("shape", &Lattice::shape)
      .def_readonly("origin", &Lattice::origin)
      .def_readonly("spacing", &Lattice::spacing);
  py::class_<Firing>(module, "Firing")
      .def(py::init<Complex, double, std::optional<Point>, bool, std::optional<std::array<Point, 3>>>())
      .def_readonly("weight", &Firing::weight)
      .def_readonly("delay", &Firing::delay)
      .def_readonly("dipole", &Firing::dipole)
      .def_readonly("is_force", &Firing::is_force)
      .def_readonly("moment", &Firing::moment);
  py::class_<Fibre>(module, "Fibre")
      .def(py::init<Point, double, bool>())
      .def_readonly("direction", &Fibre::direction)
      .def_readonly("joins_receivers", &Fibre::joins_receivers)
      .def_readonly("gauge_length", &Fibre::gauge_length);
  py::enum_<TransducerShape>(module, "Shape")
      .value("bowl", TransducerShape::bowl)
      .value("piston", TransducerShape::piston);
  py::class_<Transducer>(module, "Transducer")
      .def(py::init<TransducerShape, Point, Point, double, double, Complex, double, double>())
      .def("parts",
           [](const Transducer &t)
           {
             return std::tuple(t.shape, t.position, t.direction, t.diameter, t.radius_of_curvature,
                               t.velocity, t.hole_diameter, t.delay);
           });
  py::class_<Source>(module, "Source")
      .def(py::init<>())
      .def_readwrite("points", &Source::points)
      .def_readwrite("firings", &Source::firings)
      .def_readwrite("expression", &Source::expression)
      .def_readwrite("plane_wave", &Source::plane_wave)
      .def_readwrite("transducers", &Source::transducers)
      .def_readwrite("aim", &Source::aim)
      .def_readwrite("moves_boundaries", &Source::moves_boundaries)
      .def_readwrite("receivers", &Source::receivers);
  py::class_<Survey>(module, "Survey")
      .def(py::init<>())
      .def_readwrite("sources", &Survey::sources)
      .def_readwrite("receivers", &Survey::receivers)
      .def_readwrite("far_field_directions", &Survey::far_field_directions)
      .def_readwrite("fibres", &Survey::fibres)
      .def_readwrite("finds_focus", &Survey::finds_focus)
      .def_readwrite("focus_region", &Survey::focus_region)
      .def_readwrite("wants_fields", &Survey::wants_fields)
      .def_readwrite("wants_levels", &Survey::wants_levels)
      .def_readwrite("wants_values_only", &Survey::wants_values_only)
      .def_property(
          "components",
          [](const Survey &survey)
          {
            std::vector<std::string> names(survey.components.size());
            std::transform(survey.components.begin(), survey.components.end(), names.begin(),
                           word_for<Component>);
            return names;
          },
          [](Survey &survey, const std::vector<std::string> &names)
          { survey.components = components_named(names); })
      .def("part",
           [](Survey survey, int first, int solves)
           {
             survey.sources = {survey.sources.begin() + first, survey.sources.begin() + first + solves};
             return survey;
           })
      .def("confine",
           [](Survey &survey, const Job &job, const Simulation &simulation)
           {
             place_on_ground(survey, simulation, job.survey.depths, &log());
             confine_survey(survey, job, simulation.domain(), &log());
           });
  module.def("read_survey", [](const Job &job, const Box &domain)
             { return released([&] { return read_survey(job, domain, communicator({}), &log()); }); });
}

void bind_traces(py::module_ &module)
{
  py::class_<TraceSynthesis>(module, "TraceSynthesis")
      .def(py::init(
          [](const py::buffer &wavelet, double step, int samples, const Job &job, const Survey &survey)
          {
            return TraceSynthesis({values_of<double>(wavelet), step}, step, samples,
                                  job.settings.discretization.accuracy, &log(), survey.sources,
                                  records_motion(survey));
          }))
      .def_static("of", [](const Job &job, const Survey &survey)
                  { return TraceSynthesis::of(job, &log(), survey.sources, records_motion(survey)); })
      .def_property_readonly("step", &TraceSynthesis::step)
      .def_property_readonly("samples", &TraceSynthesis::samples)
      .def_property_readonly("frequencies", &TraceSynthesis::frequencies)
      .def("is_too_late", &TraceSynthesis::is_too_late)
      .def("adjust", [](const TraceSynthesis &synthesis, std::size_t frequency, Job &job)
           { job.settings = synthesis.settings_for(frequency, job.settings); })
      .def("traces",
           [](const TraceSynthesis &synthesis, const py::buffer &values) {
             return released([&, own = values_of<Complex>(values)]
                             { return Array<float>{synthesis.traces(own)}; });
           });
  py::class_<TraceErrors>(module, "TraceErrors")
      .def(py::init([](const TraceSynthesis &synthesis, const Job &job)
                    { return TraceErrors(synthesis, job.settings.discretization.accuracy); }),
           py::keep_alive<1, 2>())
      .def("add",
           [](TraceErrors &all, std::size_t source, const py::buffer &values,
              const std::vector<double> &errors, const py::buffer &traces,
              const std::vector<std::string> &components)
           {
             all.add(source, values_of<Complex>(values), errors, values_of<float>(traces),
                     components_named(components));
           })
      .def_property_readonly("worst", &TraceErrors::worst)
      .def_property_readonly("warning", &TraceErrors::warning);
}
} // namespace

void bind_inputs(py::module_ &module)
{
  bind_parameters(module);
  bind_surveys(module);
  bind_traces(module);
}
} // namespace lsweeps::python
