#include <lsweeps/base/complex_vector.h>
#include <lsweeps/base/components.h>
#include <lsweeps/equations/acoustic/derivatives/acoustic_linearisation.h>
#include <lsweeps/equations/acoustic/survey/acoustic_sampler.h>
#include <lsweeps/equations/acoustic/survey/distributed_source.h>
#include <lsweeps/equations/acoustic/survey/moving_surfaces.h>
#include <lsweeps/equations/acoustic/survey/point_source.h>
#include <lsweeps/equations/acoustic/survey/transducer_correction.h>

namespace lsweeps
{
namespace
{
class SourceCorrection final : public NearCorrection
{
public:
  SourceCorrection(NearField &near_field, const Source &source) : near_field(near_field), source(source)
  {
    for (const Point &point : source.points)
      surroundings.push_back(near_field.surroundings(point));
  }

  bool covers(const Point &point, const Location &location) const override
  {
    return location.component == Component::p &&
           std::any_of(source.points.begin(), source.points.end(),
                       [&](const Point &own) { return near_field.covers(own, point); });
  }

  std::vector<Complex> at(const std::vector<Point> &points, const std::vector<Location> &locations) override
  {
    std::vector<Complex> sum;
    for (std::size_t i = 0; i < surroundings.size(); ++i)
      add_scaled(
          sum, 1,
          near_field.correction(source.points[i], source.firing(i), surroundings[i], points, locations));
    return sum;
  }

private:
  NearField &near_field;
  const Source &source;
  std::vector<NearField::Surroundings> surroundings;
};
} // namespace

AcousticSampler::AcousticSampler(const AcousticSystem &system, const Locator &locator, const MeshPlan &plan,
                                 const Medium &planned_medium)
    : Sampler(system, locator), acoustic(system), near_field(system, locator, plan, planned_medium),
      plan(plan)
{
}

const Scattering &AcousticSampler::scattering() const
{
  return own_scattering ? *own_scattering : own_scattering.emplace(acoustic, plan);
}

AddSharpLoad AcousticSampler::sharpened(const AddLoad &add) const
{
  return [&](Index number, const std::vector<Complex> &sharp)
  {
    const Cell cell = system.cells[number];
    add(cell, acoustic.sharpening.load(cell, sharp));
  };
}

void AcousticSampler::load_sharp_source(const Source &source, const AddSharpLoad &add) const
{
  load_point_sources(acoustic, locator, source, add);
  const Sharpening &sharpening = acoustic.sharpening;
  const auto [places, weights] = monopoles_of_transducers(source);
  std::map<Index, std::vector<Complex>> loads;
  for (std::size_t i = 0; i < places.size(); ++i)
    if (places[i].cell != no_index)
      add_scaled(loads[places[i].cell], weights[i], sharpening.point_load(places[i].reference));
  for (const auto &[cell, load] : loads)
    add(cell, load);
  const TestFunctions tests{sharpening.size(), system.element.n + 1,
                            [&](double x, Span<double> row) { sharpening.basis(x, row); }, false};
  system.comm.together([&] { load_distributed_source(system, source, tests, add); });
}

void AcousticSampler::load_source(const Source &source, const AddLoad &add) const
{
  load_sharp_source(source, sharpened(add));
  if (source.moves_boundaries)
    load_moving_boundaries(acoustic, add);
  if (source.plane_wave)
    scattering().for_each_load(scattering().wave(*source.plane_wave), add);
}

void AcousticSampler::load_receivers(const std::vector<Location> &locations,
                                     const std::vector<Complex> &weights, const AddLoad &add) const
{
  load_sharp_receivers(acoustic, locations, weights, sharpened(add));
}

std::vector<Complex> AcousticSampler::prepared(const Cell &cell, std::vector<Complex> coefficients) const
{
  return acoustic.sharpening.sharpen(cell, coefficients);
}

Complex AcousticSampler::read(const std::vector<Complex> &prepared, const Location &location, int order) const
{
  if (is_along_axis(location.component))
    return receiver_value(acoustic, prepared, location);
  const Complex pressure =
      factor_at(order, location) * acoustic.sharpening.value(prepared, location.reference);
  if (location.component == Component::p)
    return pressure;
  const Cell cell = system.cells[location.cell];
  const Complex compressibility = system.element.interpolate(
      system.element.quadrature, location.reference, [&](int q) { return compressibility_at(cell, q); });
  if (location.component != Component::power)
    return location.component == Component::div ? -compressibility * pressure : 0;
  // The power is omega / 2 (Im(1 / (rho c^2)) |p|^2 + Im(rho) |v|^2).
  double sum = compressibility.imag() * std::norm(pressure);
  if (acoustic.anisotropy && acoustic.anisotropy->has_complex_density(cell))
    for (const Component component : {Component::vx, Component::vy, Component::vz})
      if (Location motion = location; component != Component::vy || system.element.dim == 3)
      {
        motion.component = component;
        sum += (1. / inverse_density_at(acoustic, cell, location.reference)).imag() *
               std::norm(receiver_value(acoustic, prepared, motion));
      }
  return system.damped_omega().real() / 2 * sum;
}

double AcousticSampler::wave_speed_at(const Location &location) const
{
  const Element &element = system.element;
  const Cell cell = system.cells[location.cell];
  const auto between_points = [&](Span<const float> values) -> double
  {
    if (values.size() <= 1)
      return value_at(values, 0);
    const auto [least, greatest] = std::minmax_element(values.begin(), values.end());
    return std::clamp<double>(
        element.interpolate(element.quadrature, location.reference, [&](int q) { return values[q]; }),
        std::max(*least, *greatest / 100), std::max(*greatest, 0.F));
  };
  // The projection overshoots at a jump.
  const Complex squared =
      Complex(between_points(compressibility_of(cell)), between_points(loss_of(cell))) /
      between_points(inverse_density_of(cell)) /
      (acoustic.anisotropy ? acoustic.anisotropy->phase_factor(cell, location.reference) : 1);
  const double slowness = std::sqrt((std::sqrt(std::norm(squared)) + squared.real()) / 2);
  return std::clamp(1 / slowness, system.speed_range[0], system.speed_range[1]);
}

PlaneWave AcousticSampler::plane_wave(const Point &direction) const
{
  return scattering().wave(direction);
}

std::vector<Complex> AcousticSampler::incident_values(const PlaneWave &wave, const std::vector<Point> &points,
                                                      const std::vector<Location> &locations) const
{
  std::vector<Complex> values(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    if (const Location &at = locations[i]; at.cell != no_index)
    {
      const Firing firing = firing_of(at.component, system.element.dim, system.damped_omega());
      values[i] = !firing.dipole
                      ? wave(points[i])
                      : firing.weight *
                            inverse_density_at(system.element, system.cells[at.cell], at.reference) *
                            wave.at(locator.off_interfaces(points[i])).slope_along(*firing.dipole);
    }
  system.comm.sum_each(values);
  return values;
}

void AcousticSampler::add_lifting(const PlaneWave &wave, const Cell &cell,
                                  std::vector<Complex> &coefficients) const
{
  scattering().add_lifting(wave, cell, coefficients);
}

std::vector<Complex> AcousticSampler::far_field(const CoefficientsOf &coefficients,
                                                const std::vector<Point> &directions) const
{
  return scattering().far_field(coefficients, directions);
}

void AcousticSampler::correct_near_field(const Source &source, const std::vector<Point> &receivers,
                                         const std::vector<Location> &locations, std::vector<Complex> &values)
{
  if (!plan.refinement.corrects_near_fields)
    return;
  const PlainReceivers plain(receivers, locations);
  std::vector<Complex> corrections(plain.locations.size());
  near_field.correct(source, plain.points, plain.locations, corrections);
  add_scaled(values, 1, plain.gather(corrections));
}

std::unique_ptr<NearCorrection> AcousticSampler::near_correction(const Source &source)
{
  return source.points.empty() ? nullptr : std::make_unique<SourceCorrection>(near_field, source);
}

std::unique_ptr<NearCorrection> AcousticSampler::transducer_correction(const Source &source)
{
  return TransducerCorrection::serves(source, near_field)
             ? std::make_unique<TransducerCorrection>(source, *this, near_field)
             : nullptr;
}

std::unique_ptr<Linearisation> AcousticSampler::linearise(Medium &medium, VariedProperties varied)
{
  return std::make_unique<AcousticLinearisation>(*this, medium, varied);
}
} // namespace lsweeps
