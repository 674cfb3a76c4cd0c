#include "implementation.h"

#include <lsweeps/api/exposure.h>
#include <lsweeps/base/tensor.h>

namespace lsweeps
{
namespace
{
bool is_anisotropic(const MediumSettings &medium)
{
  return !has_shear_speed(medium) && !is_complex(medium) &&
         std::any_of(medium.further.begin(), medium.further.end(),
                     [](const auto &own) { return own.second.is_stated(); });
}

std::vector<float> flux_on(const Voxels &voxels, const std::vector<Complex> &pressure, const Field &field,
                           const Simulation &simulation)
{
  const MediumSettings &medium = simulation.implementation->settings.medium;
  std::vector<float> flux(pressure.size(), is_anisotropic(medium) ? std::nanf("") : 0);
  if (is_anisotropic(medium))
    return flux;
  for (const Component component : {Component::vx, Component::vy, Component::vz})
    if (component != Component::vy || field.dimension() == 3)
      field.with_component(component,
                           [&](const Field &part)
                           {
                             const std::vector<Complex> velocity = part.on_voxels(voxels);
                             for (std::size_t i = 0; i < flux.size(); ++i)
                               flux[i] = std::hypot(flux[i],
                                                    float((pressure[i] * std::conj(velocity[i])).real() / 2));
                           });
  if (!has_shear_speed(medium))
    return flux;
  // In a solid the shear stress carries power too.
  std::vector<Point> points(product(voxels.shape));
  for (std::size_t i = 0; i < points.size(); ++i)
    points[i] = field.domain().nearest(voxels.centre(i));
  const std::vector<Fluid> fluids = simulation.fluids(std::move(points));
  for (std::size_t i = 0; i < flux.size(); ++i)
    flux[i] = fluids[i].is_solid ? std::nanf("") : flux[i];
  return flux;
}
} // namespace

Exposure exposure_on(const Voxels &voxels, const Field &field, const Simulation &simulation)
{
  const std::vector<Complex> pressure = field.on_voxels(voxels);
  Exposure exposure{{pressure.begin(), pressure.end()}, flux_on(voxels, pressure, field, simulation), {}};
  field.with_component(Component::power,
                       [&](const Field &part)
                       {
                         for (const Complex power : part.on_voxels(voxels))
                           exposure.absorbed_power.push_back(float(power.real()));
                       });
  for (std::size_t i = 0; i < pressure.size(); ++i)
    if (std::isnan(pressure[i].real()))
      exposure.pressure[i] = exposure.flux[i] = exposure.absorbed_power[i] = 0;
    else if (field.is_unresolved_at(voxels.centre(i)))
      exposure.pressure[i] = exposure.flux[i] = exposure.absorbed_power[i] = std::nanf("");
  return exposure;
}

Focus with_intensities(Focus focus, const Field &field, const Simulation &simulation)
{
  const Fluid there = simulation.at(field.frequency()).fluids({focus.position})[0];
  focus.intensity = there.is_solid || there.is_complex
                        ? std::nan("")
                        : std::pow(focus.amplitude, 2) / (2 * there.density * there.wave_speed);
  Voxels point;
  point.place.origin = focus.position;
  std::vector<float> flux = flux_on(point, field.on_voxels(point), field, simulation);
  simulation.implementation->comm.broadcast(flux);
  focus.flux = flux[0];
  return focus;
}

double mechanical_index(double amplitude, double frequency)
{
  constexpr double mega = 1e6;
  return amplitude / mega / std::sqrt(frequency / mega);
}

std::optional<Voxels> model_voxels(const Simulation &simulation)
{
  for (const GridInput &grid : simulation.grids())
    if (grid.voxels)
      return grid.voxels;
  return std::nullopt;
}

Voxels usual_voxels(const Field &field, const Simulation &simulation)
{
  return model_voxels(simulation).value_or(Voxels::of(field.usual_lattice()));
}
} // namespace lsweeps
