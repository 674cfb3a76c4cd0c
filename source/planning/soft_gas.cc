#include <lsweeps/base/convergence.h>
#include <lsweeps/base/settings.h>
#include <lsweeps/planning/mesh_planner.h>
#include <lsweeps/planning/resolution.h>
#include <lsweeps/planning/soft_gas.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace lsweeps
{
namespace
{
/// The gas is all that is less than this many times as dense as the lightest part of the medium, if the
/// densest part is over the second factor denser.
constexpr double spread_of_gas = 10;
constexpr double least_density_contrast = 100;
/// A pocket reflects as a sound-soft body does, but for a phase of 2 Z_gas / Z times the cotangent of the
/// phase that a wave gathers inside. At nine in ten frequencies that is less than this many times Z_gas / Z.
constexpr double effect_per_impedance_ratio = 12;
/// The share of the accuracy that the gas's effect may take.
constexpr double share_for_gas = .5;

double gas_threshold(const Medium &medium)
{
  return spread_of_gas * medium.mass_density().overview().least;
}

Settings with_soft_gas(Settings settings, const Medium &medium)
{
  settings.medium.soft_below = gas_threshold(medium);
  return settings;
}

/// Returns a lower bound on the radius of the gas round a point of the density's overview, from which all
/// points within `steps` - 1 steps are wholly gas too.
double radius_round(const Property &density, std::size_t i, int steps, double threshold)
{
  const Lattice &lattice = density.overview().minima.lattice();
  const auto least_of = [](const Point &spacing)
  { return *std::min_element(spacing.begin(), spacing.end()); };
  const double step = least_of(lattice.spacing);
  if (density.grid() != nullptr)
    return std::max((steps - .5) * step, least_of(density.grid()->spacing) / 2);
  if (steps > 1)
    return (steps - 1) * step;
  constexpr int halvings = 10;
  const Point centre = lattice.point(unflatten(i, lattice.shape));
  for (int halving = 0; halving < halvings && steps > 0; ++halving)
    if (const Point reach = std::ldexp(step, -halving) * Point{1, 1, 1};
        density.range({lattice.box().nearest(centre - reach), lattice.box().nearest(centre + reach)}, 0)
            .high < threshold)
      return reach[0];
  return 0;
}

/// Returns the least, over the connected pockets of gas, of the radius at the pocket's deepest point.
double least_radius_of(const Property &density, double threshold)
{
  const Overview &overview = density.overview();
  const MultiIndex &shape = overview.minima.lattice().shape;
  std::vector<bool> has_fluid(product(shape));
  std::vector<bool> is_left(product(shape));
  for (std::size_t i = 0; i < has_fluid.size(); ++i)
  {
    has_fluid[i] = overview.maxima.all_values()[i] >= threshold;
    is_left[i] = overview.minima.all_values()[i] < threshold;
  }
  const std::vector<NearestSeed> depths = nearest_seeds(shape, has_fluid);

  double least = infinity;
  for (std::size_t first = 0; first < is_left.size(); ++first)
  {
    if (!is_left[first])
      continue;
    is_left[first] = false;
    std::vector<std::size_t> pocket{first};
    for (std::size_t next = 0; next < pocket.size(); ++next)
      for_each_neighbour(shape, pocket[next],
                         [&](std::size_t other)
                         {
                           if (is_left[other])
                             pocket.push_back(other);
                           is_left[other] = false;
                         });
    const std::size_t deepest =
        *std::max_element(pocket.begin(), pocket.end(),
                          [&](std::size_t a, std::size_t b) { return depths[a].steps < depths[b].steps; });
    least = std::min(least, radius_round(density, deepest, depths[deepest].steps, threshold));
  }
  return least;
}

/// Returns the points from which a source radiates, and the middles of its transducers.
std::vector<Point> origins_of(const Source &source)
{
  std::vector<Point> origins = source.points;
  for (const Transducer &transducer : source.transducers)
    origins.push_back(transducer.position);
  return origins;
}
} // namespace

std::vector<bool> are_sound_soft(Medium &medium, const std::vector<Point> &points, const Communicator &comm)
{
  const SoftRegion *region = medium.soft_region();
  std::vector<std::size_t> doubtful;
  Box part;
  for (std::size_t i = 0; i < points.size() && region != nullptr; ++i)
    if (region->may_touch({points[i], points[i]}))
    {
      doubtful.push_back(i);
      part.extend(points[i]);
    }
  std::vector<bool> are_soft(points.size(), false);
  comm.together(
      [&]
      {
        medium.load(part);
        for (const std::size_t i : doubtful)
          are_soft[i] = region->holds(medium.domain().nearest(points[i]));
        medium.unload();
      });
  return are_soft;
}

std::unique_ptr<SoftGas> SoftGas::of(const Settings &settings, const MediumAndMesh &given,
                                     const Communicator &comm)
{
  const Property &density = given.medium.mass_density();
  if (settings.medium.soft_below || settings.dimension != 3 || given.mesh ||
      given.medium.ground() != nullptr || !given.equation.has(Feature::soft_regions) ||
      density.overview().greatest < least_density_contrast * density.overview().least)
    return nullptr;
  const SoftRegion region(density, gas_threshold(given.medium));
  for (const Property *property : given.medium.properties())
    if (!region.continued(property->overview()))
      return nullptr;
  return std::make_unique<SoftGas>(settings, given, comm);
}

SoftGas::SoftGas(const Settings &settings, const MediumAndMesh &given, const Communicator &comm)
    : model(with_soft_gas(settings, given.medium), comm, Log(), {&given.equation})
{
  const Overview &density = given.medium.mass_density().overview();
  const Overview &speed = given.medium.wave_speed().overview();
  const double threshold = model.medium.soft_region()->threshold;
  const Lattice &lattice = density.minima.lattice();
  for (std::size_t i = 0; i < product(lattice.shape); ++i)
    if (const double own = density.minima.all_values()[i]; own < threshold)
    {
      const Point point = lattice.point(unflatten(i, lattice.shape));
      const double ratio = own / model.medium.mass_density().overview().minima.value(point);
      density_ratio = std::max(density_ratio, ratio);
      modulus_ratio = std::max(modulus_ratio, ratio * std::pow(speed.minima.range({point, point}).low /
                                                                   model.medium.speeds().minima.value(point),
                                                               2));
    }
  comm.together([&] { least_radius = least_radius_of(given.medium.mass_density(), threshold); });
}

double SoftGas::effect(double frequency) const
{
  // A small pocket departs from a sound-soft one by the square of Minnaert's frequency over this one, and a
  // thin one lets sound through by its mass.
  const double ka = 2 * pi * frequency / model.medium.speeds().least * least_radius;
  return std::max({effect_per_impedance_ratio * std::sqrt(density_ratio * modulus_ratio),
                   3 * modulus_ratio / (ka * ka), density_ratio / ka});
}

void SoftGas::report(std::optional<Obstacle> found, double frequency, const Log &log) const
{
  if (!found)
    return log.line("Note: the gas is taken to be sound-soft. At ", frequency,
                    " Hz that changes the field by about ", percent(effect(frequency)),
                    ", unless the gas resonates. Medium/Sound-soft below = none resolves it.");
  const std::string reason = found == Obstacle::effect
                                 ? text("it is thin, or its effect of about ", percent(effect(frequency)),
                                        " matters at this accuracy")
                             : found == Obstacle::sources ? "a source lies in it, or may reach into it"
                                                          : "a shot's receivers lie in it or in its shadow";
  // Whoever places a source in a gas means to solve there.
  log.line(found == Obstacle::sources ? "Note: " : "Warning: ", "at ", frequency,
           " Hz the gas is resolved, since ", reason,
           ". Its short waves may make the run a hundred times as long. Medium/Sound-soft below = ",
           rounded(model.medium.soft_region()->threshold),
           " holds the field in it to zero instead, and = 0 resolves it without this message.");
}

bool SoftGas::is_in_sight(const Point &source, const Point &receiver) const
{
  // The overview is too coarse to judge the two ends.
  constexpr double margin = 2;
  const GridWindow &marks = model.medium.soft_region()->marks;
  const Point &spacing = marks.lattice().spacing;
  const double step = *std::min_element(spacing.begin(), spacing.end()) / 2;
  const double way = length(receiver - source);
  for (int i = int(2 * margin); (i + 2 * margin) * step < way; ++i)
    if (marks.value(source + i * step / way * (receiver - source)) > .5)
      return false;
  return true;
}

std::optional<SoftGas::Obstacle> SoftGas::obstacle(const Survey &survey, double frequency,
                                                   const Settings &settings, const Communicator &comm)
{
  if (!(effect(planned_frequency(frequency, settings)) <
        share_for_gas * settings.discretization.accuracy.value_or(usual_accuracy)))
    return Obstacle::effect;

  std::vector<Point> all_origins;
  for (const Source &source : survey.sources)
  {
    if (source.density || !source.expression.empty() || source.moves_boundaries)
      return Obstacle::sources;
    for (const Point &origin : origins_of(source))
      all_origins.push_back(origin);
  }
  const std::vector<bool> muted = are_sound_soft(model.medium, all_origins, comm);
  if (std::find(muted.begin(), muted.end(), true) != muted.end())
    return Obstacle::sources;

  // Overall, one receiver that the sound reaches directly outweighs all that lie in the gas or in its shadow.
  const bool each_counts =
      settings.discretization.error_measure == ErrorMeasure::local ||
      (settings.discretization.error_measure == ErrorMeasure::automatic && survey.wants_levels);
  const std::vector<bool> deaf = are_sound_soft(model.medium, survey.receivers, comm);
  std::vector<int> numbers(survey.receivers.size());
  std::iota(numbers.begin(), numbers.end(), 0);
  for (const Source &source : survey.sources)
  {
    const std::vector<Point> origins = origins_of(source);
    const std::vector<int> own = source.recorded(numbers);
    const auto hears = [&](int receiver)
    {
      return !deaf[receiver] &&
             (source.plane_wave || std::any_of(origins.begin(), origins.end(),
                                               [&](const Point &origin)
                                               { return is_in_sight(origin, survey.receivers[receiver]); }));
    };
    if (each_counts && source.is_one_monopole() ? !std::all_of(own.begin(), own.end(), hears)
                                                : !own.empty() && std::none_of(own.begin(), own.end(), hears))
      return Obstacle::receivers;
  }
  return std::nullopt;
}
} // namespace lsweeps
