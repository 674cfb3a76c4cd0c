#include <lsweeps/base/domain_settings.h>
#include <lsweeps/base/medium_settings.h>
#include <lsweeps/medium/medium.h>

namespace lsweeps
{
namespace
{
Box with_corners(Box box, const DomainSettings &corners, int dim)
{
  for (const auto &[name, corner] :
       {std::pair("Lower", &corners.lower_corner), {"Upper", &corners.upper_corner}})
    if (!corner->empty() && count(*corner) != dim)
      throw InputError(text("Domain/", name, " corner: ", corner->size(), " coordinates are given, but a ",
                            dim, "D run needs ", dim, "."));
  if (box.empty() && corners.upper_corner.empty())
    return box;
  if (box.empty())
    box = {{0, 0, 0}, {0, 0, 0}};
  std::copy(corners.lower_corner.begin(), corners.lower_corner.end(), box.lower.begin());
  std::copy(corners.upper_corner.begin(), corners.upper_corner.end(), box.upper.begin());
  return box;
}

/// A property with Materials alone takes the mask of another, which has given the file's warnings.
Property property_of(PropertyKind kind, const PropertySettings &own, const MediumSettings &all,
                     MaterialsOf materials_of, int dim, const Box &domain, const Communicator &comm,
                     const Log &log)
{
  if (materials_of == MaterialsOf::mask && !own.materials.empty() && own.file.empty() && !own.values &&
      own.expression.empty() && !own.function)
    for (PropertySettings other : {all.wave_speed, all.density, all.quality_factor, all.attenuation})
      if (!other.materials.empty() && (!other.file.empty() || other.values))
      {
        other.materials = own.materials;
        other.unit = own.unit;
        return {std::move(kind), other, materials_of, dim, domain, comm, Log()};
      }
  return {std::move(kind), own, materials_of, dim, domain, comm, log};
}

bool has_attenuation(const MediumSettings &settings)
{
  if (settings.attenuation.is_stated() && settings.quality_factor.is_stated())
    throw InputError("Medium: both a Quality factor and an Attenuation are given. Keep one.");
  return settings.attenuation.is_stated();
}
} // namespace

Medium::Medium(const MediumSettings &settings, MaterialsOf materials_of, int dim, const Box &domain,
               const DomainSettings &corners, const Communicator &comm, const Log &log,
               const std::vector<PropertyKind> &further_kinds)
    : speed(property_of(PropertyKind::wave_speed(), settings.wave_speed, settings, materials_of, dim,
                        with_corners(domain, corners, dim), comm, log)),
      density(property_of(PropertyKind::density(), settings.density, settings, materials_of, dim,
                          with_corners(domain, corners, dim), comm, log)),
      losses(property_of(has_attenuation(settings) ? PropertyKind::attenuation()
                                                   : PropertyKind::quality_factor(),
                         has_attenuation(settings) ? settings.attenuation : settings.quality_factor, settings,
                         materials_of, dim, with_corners(domain, corners, dim), comm, log)),
      law(settings, has_attenuation(settings) ? std::optional(losses.unit_name()) : std::nullopt, log),
      box(with_corners(domain.empty() ? speed.extent() : domain, corners, dim))
{
  if (!speed.is_given())
    throw InputError("Medium/Wave speed: give an Expression or a File.");
  if (box.empty() && corners.upper_corner.empty())
    throw InputError(text("Domain: a ", speed.grid() ? "profile" : "formula",
                          " has no extent of its own. Give Lower corner and Upper corner."));
  for (int axis = 0; axis < dim; ++axis)
    if (!(box.extent(axis) > 0 && box.extent(axis) < 1e15))
      throw InputError(text("Domain: from ", box_text(box, dim), " it has no usable extent along ",
                            axis_name(axis, dim), ". Upper corner must lie beyond Lower corner."));
  for (const PropertyKind &kind : further_kinds)
  {
    const auto given = settings.further.find(kind.subsection());
    PropertySettings own = given == settings.further.end() ? PropertySettings() : given->second;
    if (kind.is_attenuation && own.unit.empty() && own.file.empty())
      own.unit = settings.attenuation.unit;
    others.push_back(
        property_of(kind, own, settings, materials_of, dim, with_corners(domain, corners, dim), comm, log));
  }
  if (corners.has_ground())
    layering.emplace(corners, dim, box, comm, log);
  for_each_property(
      *this, [&](Property &property)
      { layering ? property.examine(*layering, box, comm, log) : property.examine(box, comm, log); });
  examine_further_properties(settings, comm, log);
  if (settings.soft_below > 0.)
    find_soft_region(*settings.soft_below, log);
  // A formula may well be dimensionless.
  if (speed.grid() && !unit_hint().empty())
    log.warn(trim(unit_hint()));
  if (law.is_of_quality() && losses.is_given() && losses.overview().greatest < 1)
    log.warn("Medium/Quality factor: all its values are under 1, so waves die within a wavelength. It is Q, "
             "and not 1/Q.");
  if (!law.is_of_quality() && !losses.has_unit() && losses.overview().greatest > 2 * LossLaw::no_attenuation)
    log.warn("Medium/Attenuation has no Unit, so it is taken in Np/m.");
  const auto lacks_unit = [](const Property &property)
  { return property.grid() && !property.grid_source()->has_unit; };
  // Water has 4900 ft/s, and few solids reach 9000 m/s.
  if (lacks_unit(speed) && speed.overview().least > 4000 && speed.overview().greatest > 9000)
    log.warn(
        "the wave speeds reach ", rounded(speed.overview().greatest),
        " m/s. If they are in ft/s, convert them, or in a parameter file set Medium/Wave speed/Unit = ft/s.");
  // In a fluid a formula may give relative densities, but the motion of a solid needs the true ones.
  if ((lacks_unit(density) || (solid && density.is_given() && !density.grid())) &&
      density.overview().greatest < 25 && speed.overview().least > 1000)
    log.warn("all densities are under 25 kg/m^3. If they are in g/cm^3, convert them, or in a parameter file "
             "set Medium/Density/Unit = g/cm^3.");
}

void Medium::examine_further_properties(const MediumSettings &settings, const Communicator &comm,
                                        const Log &log)
{
  for (const Property &property : others)
    if (property.marks_solids())
      comm.together([&] { solid.emplace(property, box, layering ? layering->layers() : 0); });
    else if (property.is_loss() && property.is_given())
    {
      MediumSettings own{};
      own.reference_frequency = settings.reference_frequency;
      own.attenuation_exponent = property.is_attenuation() ? settings.attenuation_exponent : std::nullopt;
      further_laws.emplace(
          &property,
          LossLaw(own, property.is_attenuation() ? std::optional(property.unit_name()) : std::nullopt,
                  Log()));
      if (property.is_attenuation() && !property.has_unit() &&
          property.overview().greatest > 2 * LossLaw::no_attenuation)
        log.warn(property.parameter(), " has no Unit, so it is taken in Np/m.");
    }
}

void Medium::find_soft_region(double threshold, const Log &log)
{
  if (!density.is_given())
    throw InputError("Medium/Sound-soft below: it goes by the Density, but none is given.");
  if (density.overview().least >= threshold)
    return log.warn("Medium/Sound-soft below: no density is under ", threshold,
                    " kg/m^3, so nothing is sound-soft.");
  soft.emplace(density, threshold);
  for_each_property(*this,
                    [&](Property &property)
                    {
                      std::optional<Overview> continued = soft->continued(property.overview());
                      if (!continued || density.overview().greatest < threshold)
                        throw InputError(text("Medium/Sound-soft below: densities under ", threshold,
                                              " kg/m^3 take up all or nearly all of the domain."));
                      property.set_overview(std::move(*continued));
                    });
}

std::string Medium::unit_hint() const
{
  return speed.overview().greatest < 20 ? " All wave speeds are under 20 m/s. If they are in km/s, convert "
                                          "them, or in a parameter file set Medium/Wave speed/Unit = km/s."
                                        : "";
}

std::vector<const Property *> Medium::properties() const
{
  std::vector<const Property *> all;
  for_each_property(*this, [&](const Property &property) { all.push_back(&property); });
  return all;
}

std::optional<double> Medium::speed_of(GroupId material) const
{
  if (own_waves && own_waves->in_materials.count(material) > 0)
    return own_waves->in_materials.at(material);
  const auto listed = speed.materials().find(material);
  return least_share_of_speed() == 0 || listed == speed.materials().end()
             ? std::nullopt
             : std::optional(least_share_of_speed() * listed->second);
}

double Medium::slowest_in(const Box &part, GroupId material) const
{
  const Box inside = source_of(part);
  if (solid && speed_of(material))
    return *speed_of(material);
  if (soft && soft->may_touch(inside))
    return speeds().minima.range(inside).low;
  return std::max(own_waves ? speeds().minima.range(inside).low : 0,
                  least_share_of_speed() * speed.range(inside, material).low);
}

bool Medium::serves_threads() const
{
  bool serves = true;
  for_each_property(*this, [&](const Property &property) { serves = serves && !property.is_only_sampled(); });
  return serves;
}

void Medium::load(const Box &part)
{
  if (!part.empty())
    for_each_property(*this, [&](Property &property) { property.load(source_of(part)); });
  if (soft)
    soft->follow_density();
}

void Medium::unload()
{
  for_each_property(*this, std::mem_fn(&Property::unload));
  if (soft)
    soft->follow_density();
}

std::optional<std::size_t> Medium::place_of(MediumProperty property) const
{
  if (property > MediumProperty::attenuation)
  {
    const std::vector<const Property *> all = properties();
    for (std::size_t place = 0; place < all.size(); ++place)
      if (all[place]->subsection() == subsection_of(property))
        return place;
    return std::nullopt;
  }
  if (property == (law.is_of_quality() ? MediumProperty::attenuation : MediumProperty::quality_factor))
    return std::nullopt;
  return std::size_t(std::min(property, MediumProperty::quality_factor));
}

Fluid Medium::fluid(const Point &point, GroupId material) const
{
  const Point inside = box.nearest(point);
  if (soft && soft->affects(inside))
    return {speed.overview().minima.value(inside), density.overview().minima.value(inside),
            losses.has_field() ? losses.overview().minima.value(inside) : law.none()};
  return {speed.value(inside, material),
          density.has_value_for(material) ? density.value(inside, material) : 1,
          losses.has_value_for(material) ? losses.value(inside, material) : law.none()};
}

const Medium::Samples &Medium::sample(TensorPoints points, GroupId material) const
{
  thread_local Samples samples;
  for (int axis = 0; axis < 3; ++axis)
    for (double &x : points[axis])
      x = std::clamp(x, box.lower[axis], box.upper[axis]);
  const std::array<float, 3> otherwise{0, 1, float(law.none())};
  for (std::size_t i = 0; i < samples.size(); ++i)
    if (const Property &property = *std::array{&speed, &density, &losses}[i];
        property.has_value_for(material))
      property.sample(points, material, samples[i]);
    else
      samples[i].assign(1, otherwise[i]);
  if (soft)
    continue_into_soft_region(points, samples);
  return samples;
}

const Medium::Samples &Medium::sample(const std::vector<Point> &points, GroupId material) const
{
  LSWEEPS_ASSERT(!soft);
  thread_local Samples samples;
  const std::array<float, 3> otherwise{0, 1, float(law.none())};
  for (std::size_t i = 0; i < samples.size(); ++i)
  {
    const Property &whole = *std::array{&speed, &density, &losses}[i];
    const Property &property = whole.in(material);
    samples[i].assign(whole.has_value_for(material) && !whole.is_constant_in(material) ? points.size() : 1,
                      otherwise[i]);
    for (std::size_t k = 0, size = whole.has_value_for(material) ? samples[i].size() : 0; k < size; ++k)
      samples[i][k] = float(property.value(box.nearest(points[k]), material));
  }
  return samples;
}

void Medium::continue_into_soft_region(const TensorPoints &points, Samples &samples) const
{
  const std::size_t size = points[0].size() * points[1].size() * points[2].size();
  if (soft->share_of({point_of(points, 0), point_of(points, size - 1)}) == SoftRegion::Share::none)
    return;
  for (std::vector<float> &values : samples)
    values.resize(size, float(values[0]));
  for (std::size_t i = 0; i < size; ++i)
    if (soft->affects(point_of(points, i)))
    {
      const Fluid continued = fluid(point_of(points, i), 0);
      samples[0][i] = float(continued.wave_speed);
      samples[1][i] = float(continued.density);
      samples[2][i] = float(continued.loss);
    }
}

bool Medium::is_constant(const Box &part, GroupId material) const
{
  const auto is = [&](const Property &property)
  { return property.bounds(source_of(part), material).range.width() == 0; };
  return is(speed) && is(density) && is(losses);
}

Roughness Medium::roughness(const Box &part, GroupId material) const
{
  Roughness sum;
  for_each_property(*this, [&](const Property &property)
                    { sum = sum | property.bounds(source_of(part), material).roughness; });
  return sum;
}

RoughnessIn Medium::roughness_within(const Box &whole, GroupId material) const
{
  if (!serves_threads())
    return [this, material](const Box &part) { return roughness(part, material); };
  IntervalFormula::Probe probe;
  for (const Property *property : properties())
    if (const IntervalFormula *formula = property->interval_form(material))
      probe.add(*formula, source_of(whole));
  if (probe.empty())
    return nullptr;
  return [this, material, whole, probe = std::move(probe)](const Box &part) mutable
  {
    return whole.contains(part.lower) && whole.contains(part.upper) ? probe(source_of(part))
                                                                    : roughness(part, material);
  };
}
} // namespace lsweeps
