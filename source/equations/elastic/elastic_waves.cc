#include <lsweeps/base/errors.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/base/tensor.h>
#include <lsweeps/equations/elastic/elastic_waves.h>
#include <lsweeps/equations/elastic/material_law.h>

namespace lsweeps
{
namespace
{
using Key = ElasticMaterial::Key;

/// The directions in a half turn at which the speeds of an anisotropic solid are sampled.
constexpr int sampled_angles = 36;
/// A wave counts as running backward if the part of its wave vector against its energy's way is above this
/// share. Under that, the usual PML amplifies it by less than a neper or two.
constexpr double harmless_backward_share = .04;

/// Returns the speed of the wave along the contact of an isotropic solid with a fluid (Scholte's) or, if the
/// ratio of their densities is zero, with a vacuum (Rayleigh's).
double interface_speed(double p_speed, double s_speed, double fluid_speed, double density_ratio)
{
  constexpr int halvings = 12;
  Range speeds{0, std::min(s_speed, fluid_speed)};
  for (int halving = 0; halving < halvings; ++halving)
  {
    const double c = (speeds.low + speeds.high) / 2;
    const auto root = [&](double speed) { return std::sqrt(std::max(0., 1 - c * c / (speed * speed))); };
    const double x = c * c / (s_speed * s_speed);
    const double excess = 4 * root(p_speed) * root(s_speed) - (2 - x) * (2 - x) -
                          density_ratio * x * x * root(p_speed) / root(fluid_speed);
    (excess > 0 ? speeds.low : speeds.high) = c;
  }
  return speeds.high;
}

/// Returns the speeds of the quasi-P and the quasi-S wave that are polarised in the plane of the axis of
/// symmetry, at an angle from that axis.
std::array<double, 2> phase_speeds(const AxialStiffness<double> &c, double angle)
{
  const double sine = std::pow(std::sin(angle), 2);
  const double cosine = 1 - sine;
  const double trace = (c.c11 + c.c44) * sine + (c.c33 + c.c44) * cosine;
  const double gap = std::sqrt(std::pow((c.c11 - c.c44) * sine - (c.c33 - c.c44) * cosine, 2) +
                               4 * std::pow(c.c13 + c.c44, 2) * sine * cosine);
  return {std::sqrt((trace + gap) / 2), std::sqrt(std::max(0., trace - gap) / 2)};
}

/// The waves of one solid.
struct SolidWaves
{
  SolidWaves(const ElasticMaterial &solid, int strains)
      : slowest_shear(solid[Key::shear_speed]), fastest(solid[Key::speed])
  {
    if (!solid.is_isotropic())
    {
      const AxialStiffness<double> c(solid[Key::speed], solid[Key::shear_speed], solid);
      for (int i = 0; i <= sampled_angles / 2; i += 2)
      {
        const auto [p, s] = phase_speeds(c, pi * i / sampled_angles);
        fastest = std::max(fastest, p);
        slowest_shear = std::min(slowest_shear, s);
      }
      slowest_shear = std::min(slowest_shear, strains == most_strains ? std::sqrt(c.c66) : infinity);
    }
    rayleigh = interface_speed(fastest, slowest_shear, infinity, 0);
  }

  double slowest_shear;
  double fastest;
  double rayleigh;
};

/// Returns the greatest share of a wave vector that points against the wave's energy along a direction, which
/// makes `angle` with the axis of symmetry (Becache, Fauqueux and Joly, 2003).
double backward_share(const ElasticMaterial &solid, double angle)
{
  if (solid.is_isotropic())
    return 0;
  const AxialStiffness<double> c(solid[Key::speed], solid[Key::shear_speed], solid);
  constexpr int steps = 4 * sampled_angles;
  constexpr double hair = 1e-4;
  double greatest = 0;
  for (int i = 0; i < steps; ++i)
    for (const int wave : {0, 1})
    {
      const double own = pi * i / steps;
      const double speed = phase_speeds(c, own)[wave];
      const double group = speed * std::cos(own - angle) -
                           (phase_speeds(c, own + hair)[wave] - speed) / hair * std::sin(own - angle);
      greatest = std::max(greatest, -std::copysign(1., group) * std::cos(own - angle));
    }
  return greatest;
}

class WaveSurveyor
{
public:
  WaveSurveyor(const Medium &medium, int dim)
      : medium(medium), dim(dim), strains(strains_in(dim, medium.geometry)), properties(medium.properties())
  {
    for (const Property *property : properties)
      if (const Lattice &own = property->overview().minima.lattice();
          !property->is_loss() && product(own.shape) > product(lattice.shape))
        lattice = own;
  }

  Waves survey()
  {
    find_fluid();
    std::vector<float> slowest(product(lattice.shape), std::numeric_limits<float>::infinity());
    std::vector<float> fastest(slowest.size(), 0.F);
    std::vector<float> unknowns(slowest.size(), 1.F);
    const Property &shear = *properties[Key::shear_speed];
    const bool has_places =
        medium.ground() != nullptr || shear.has_field() || medium.wave_speed().has_field();
    for (std::size_t i = 0; i < slowest.size() && has_places; ++i)
    {
      const Point point = lattice.point(unflatten(i, lattice.shape));
      const Range shears = shear.overview().range({point, point});
      const Range speeds = medium.wave_speed().overview().range({point, point});
      fastest[i] = float(speeds.high);
      if (!SolidRegion::is_solid(shears.low))
        slowest[i] = float(speeds.low);
      if (!SolidRegion::is_solid(shears.high))
        continue;
      unknowns[i] = float(displacements_for(strains));
      const Box around{point - lattice.spacing, point + lattice.spacing};
      const Range own = take(solid_near(point, shears),
                             !SolidRegion::is_solid(shear.overview().minima.range(around).low), point);
      slowest[i] = std::min(slowest[i], float(own.low));
      fastest[i] = std::max(fastest[i], float(own.high));
    }

    // The overviews do not know where the materials of a mesh file lie, so those count everywhere.
    Waves waves;
    Range all;
    for (const auto &[material, range] : speeds_of_materials())
    {
      waves.in_materials[material] = range.low;
      all.extend(range.low);
      all.extend(range.high);
    }
    for (std::size_t i = 0; i < slowest.size() && medium.ground() == nullptr && !all.empty(); ++i)
    {
      slowest[i] = std::min(slowest[i], float(all.low));
      fastest[i] = std::max(fastest[i], float(all.high));
      unknowns[i] = float(displacements_for(strains));
    }
    waves.speeds.least = std::min<double>(all.low, *std::min_element(slowest.begin(), slowest.end()));
    waves.speeds.greatest = std::max<double>(all.high, *std::max_element(fastest.begin(), fastest.end()));
    waves.speeds.minima = GridWindow(lattice, std::move(slowest));
    waves.speeds.maxima = GridWindow(lattice, std::move(fastest));
    waves.in_solids = {speed_ratio, GridWindow(lattice, std::move(unknowns)), backward_from};
    return waves;
  }

private:
  /// Sets the slowest and the densest fluid, as far as the overviews tell.
  void find_fluid()
  {
    for (std::size_t i = 0; i < product(lattice.shape); ++i)
      if (const Point point = lattice.point(unflatten(i, lattice.shape));
          !SolidRegion::is_solid(properties[Key::shear_speed]->overview().maxima.value(point)))
      {
        fluid_speed = std::min(fluid_speed, medium.wave_speed().overview().minima.value(point));
        fluid_density = std::max(fluid_density, medium.mass_density().overview().minima.value(point));
      }
    if (fluid_density == 0)
    {
      fluid_speed = medium.wave_speed().overview().least;
      fluid_density = medium.mass_density().overview().least;
    }
  }

  /// Returns the solid that the overviews show at a point. Where they show a fluid too, the solid has the
  /// greater values, as a rule.
  ElasticMaterial solid_near(const Point &point, const Range &shears) const
  {
    ElasticMaterial solid;
    for (const Key key :
         {Key::speed, Key::density, Key::epsilon, Key::delta, Key::gamma, Key::tilt, Key::azimuth})
      if (const Range range = properties[key]->overview().range({point, point}); properties[key]->is_given())
        solid[key] = -range.low > range.high ? range.low : range.high;
    solid[Key::density] = properties[Key::density]->is_given() ? solid[Key::density] : 1;
    solid[Key::shear_speed] = SolidRegion::is_solid(shears.low) ? shears.low : shears.high;
    // Values from either side of a jump may make no solid together. The cells check those that belong
    // together.
    if (!solid.is_isotropic() && fault_of(solid, strains))
      solid[Key::epsilon] = solid[Key::delta] = solid[Key::gamma] = 0;
    return solid;
  }

  /// Takes in a solid at a place, or anywhere, and returns the speeds of its slowest and its fastest waves.
  Range take(const ElasticMaterial &solid, bool meets_fluid, const std::optional<Point> &place)
  {
    if (!last_waves || solid.values != last_solid.values)
    {
      if (const std::optional<std::string> fault = fault_of(solid, strains))
        throw InputError(text(
            "Medium: ", place ? "near " + point_text(medium.domain().nearest(*place), dim) : present_material,
            " ", *fault));
      last_solid = solid;
      last_waves.emplace(solid, strains);
      speed_ratio = std::max(speed_ratio, last_waves->fastest / last_waves->slowest_shear);
      runs_backward = {};
    }
    for (int side = 0; side < 2 * dim && !solid.is_isotropic(); ++side)
    {
      const int axis = side / 2;
      const double face = (side % 2 == 0 ? medium.domain().lower : medium.domain().upper)[axis];
      if (backward_from[side] == 0 ||
          (place && lattice.shape[axis] > 1 && std::abs((*place)[axis] - face) > lattice.spacing[axis] / 2))
        continue;
      if (!runs_backward[axis])
        runs_backward[axis] = backward_share(solid, angle_to_axis(solid, axis)) > harmless_backward_share;
      backward_from[side] = runs_backward[axis].value() ? 0 : infinity;
    }
    return {!meets_fluid ? last_waves->rayleigh
                         : interface_speed(last_waves->fastest, last_waves->slowest_shear, fluid_speed,
                                           fluid_density / solid[Key::density]),
            last_waves->fastest};
  }

  /// Returns the angle between the axis of symmetry and an axis of the coordinates.
  double angle_to_axis(const ElasticMaterial &solid, int axis) const
  {
    const double tilt = pi / 180 * solid[Key::tilt];
    const double azimuth = pi / 180 * solid[Key::azimuth];
    return std::acos(axis == dim - 1 ? std::cos(tilt)
                                     : std::sin(tilt) * (axis == 0 ? std::cos(azimuth) : std::sin(azimuth)));
  }

  /// Returns the speeds in each material that has a value of its own. A property that varies in it counts
  /// with its least shear speed and its greatest other values.
  std::map<GroupId, Range> speeds_of_materials()
  {
    std::map<GroupId, Range> speeds;
    for (const Key key : {Key::speed, Key::shear_speed})
      for (const auto &[material, value] : properties[key]->materials())
        speeds[material];
    const bool has_fluid = !SolidRegion::is_solid(properties[Key::shear_speed]->overview().least) ||
                           !properties[Key::shear_speed]->has_field();
    for (auto own = speeds.begin(); own != speeds.end();)
    {
      const GroupId material = own->first;
      const auto range_of = [&](Key key)
      {
        const Property &property = *properties[key];
        const auto listed = property.materials().find(material);
        const double otherwise = key == Key::density ? 1 : 0;
        return listed != property.materials().end() ? Range{listed->second, listed->second}
               : property.has_value_for(material)   ? property.in(material).overview().range(medium.domain())
                                                    : Range{otherwise, otherwise};
      };
      const Range shears = range_of(Key::shear_speed);
      if ((medium.ground() != nullptr && medium.ground()->thickness(material) == 0) ||
          SolidRegion::is_solid(shears.low) != SolidRegion::is_solid(shears.high))
      {
        own = speeds.erase(own);
        continue;
      }
      ElasticMaterial solid;
      for (const Key key :
           {Key::speed, Key::density, Key::epsilon, Key::delta, Key::gamma, Key::tilt, Key::azimuth})
        solid[key] = range_of(key).high;
      solid[Key::shear_speed] = shears.low;
      present_material = text("in material ", material);
      // The layers of a ground have their places in the overviews, which tell the sides that they reach.
      const std::array<double, 6> known = backward_from;
      (own++)->second =
          SolidRegion::is_solid(shears.low) ? take(solid, has_fluid, std::nullopt) : range_of(Key::speed);
      backward_from = medium.ground() != nullptr ? known : backward_from;
    }
    return speeds;
  }

  const Medium &medium;
  int dim;
  int strains;
  std::vector<const Property *> properties;
  Lattice lattice;
  double fluid_speed = infinity;
  double fluid_density = 0;
  double speed_ratio = 1;
  std::array<double, 6> backward_from = Waves::InSolids().backward_from;
  std::string present_material;

  /// Neighbouring places often have the same solid.
  ElasticMaterial last_solid;
  std::optional<SolidWaves> last_waves;
  /// Whether its waves run backward along each axis, where that is known.
  std::array<std::optional<bool>, 3> runs_backward;
};
} // namespace

Waves elastic_waves(const Medium &medium, int dim)
{
  return WaveSurveyor(medium, dim).survey();
}
} // namespace lsweeps
