#include "implementation.h"

#include <lsweeps/api/levels.h>
#include <lsweeps/planning/checks.h>

namespace lsweeps
{
LevelMeter::LevelMeter(const Simulation &simulation, const Survey &survey,
                       std::optional<double> reference_pressure)
    : simulation(simulation), components(survey.components), at_receivers(simulation.fluids(survey.receivers))
{
  require(!simulation.implementation->materials,
          "Medium/Complex materials: a LevelMeter needs the Simulation::at() one of the frequencies.");
  std::vector<Point> points;
  for (const Source &source : survey.sources)
  {
    const bool is_monopole = source.is_one_monopole();
    points.push_back(is_monopole                ? source.points[0]
                     : survey.receivers.empty() ? simulation.domain().lower
                                                : survey.receivers[0]);
    strengths.push_back(is_monopole ? std::abs(source.firing(0).weight) : std::nan(""));
  }
  at_sources = simulation.fluids(points);
  require(reference_pressure.value_or(1) > 0, "Output/Reference pressure: it must be positive.");
  // Without a density, the speed tells.
  const bool has_density = simulation.implementation->model.medium.mass_density().is_given();
  const std::vector<Fluid> &judged = at_receivers.empty() ? at_sources : at_receivers;
  const bool is_gas = std::all_of(judged.begin(), judged.end(),
                                  [&](const Fluid &fluid)
                                  { return has_density ? fluid.density < 100 : fluid.wave_speed < 700; });
  reference = reference_pressure.value_or(is_gas ? 20e-6 : 1e-6);
  simulation.implementation->log.line("Levels: in dB re ", rounded(1e6 * reference), " uPa",
                                      has_density ? "" : "; intensities are those of a density of 1 kg/m^3");
}

double LevelMeter::pressure_at_one_metre(int source, double frequency, double damping) const
{
  const Settings &settings = simulation.implementation->settings;
  const LossLaw law = simulation.implementation->model.medium.law_at({2 * pi * frequency, damping});
  const Fluid &there = at_sources.at(source);
  const double k = 2 * pi * frequency * law.factor(there.wave_speed, there.loss).real() / there.wave_speed;
  const double green = settings.dimension == 3 || settings.geometry != Geometry::cartesian ? 1 / (4 * pi)
                       : k > 0 ? std::hypot(std::cyl_bessel_j(0, k), std::cyl_neumann(0, k)) / 4
                               : std::nan("");
  return there.is_solid || there.is_complex ? std::nan("") : strengths[source] * there.density * green;
}

Level LevelMeter::operator()(Complex value, int source, std::size_t receiver, double frequency,
                             double damping) const
{
  if (const double none = std::nan(""); !components.empty() && components.at(receiver) != Component::p)
    return {none, none, none, none, none};
  const LossLaw law = simulation.implementation->model.medium.law_at({2 * pi * frequency, damping});
  const Fluid &here = at_receivers.at(receiver);
  // The pressure tells nothing of the power in a solid's shear, or in the flow through a porous material.
  const Complex s = law.factor(here.wave_speed, here.loss) /
                    (here.is_solid || here.is_complex ? std::nan("") : here.wave_speed);
  const double amplitude = std::abs(value);
  return {amplitude, 20 * std::log10(amplitude / std::sqrt(2.) / reference),
          -20 * std::log10(amplitude / pressure_at_one_metre(source, frequency, damping)),
          std::norm(value) * s.real() / (2 * here.density),
          std::norm(value) * pi * frequency * (s * s).imag() / here.density};
}
} // namespace lsweeps
