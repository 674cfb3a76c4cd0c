#include <lsweeps/medium/property.h>

#include <cmath>

namespace lsweeps
{
namespace
{
std::function<double(double)> times(double factor)
{
  return [factor](double value) { return factor * value; };
}

/// Within the range of a float, with room for its square: bytes in the wrong order or of the wrong type are
/// not.
bool is_sound(double value)
{
  return value > 1e-15 && value < 1e15;
}
} // namespace

PropertyKind PropertyKind::wave_speed()
{
  return {"Medium/Wave speed",
          "wave speed",
          "vp v c m vel velocity speed",
          {{"m/s", times(1)},
           {"km/s", times(1000)},
           {"ft/s", times(.3048)},
           {"s^2/km^2", [](double m) { return m > 0 ? 1000 / std::sqrt(m) : m; }}}};
}

PropertyKind PropertyKind::density()
{
  return {
      "Medium/Density", "density", "rho den dens density", {{"kg/m^3", times(1)}, {"g/cm^3", times(1000)}}};
}

PropertyKind PropertyKind::quality_factor()
{
  return {"Medium/Quality factor", "quality factor", "q qp", {{"", times(1)}}};
}

Property::Property(PropertyKind property_kind, PropertySettings given, int dim, const Box &domain,
                   const Communicator &comm)
    : kind(std::move(property_kind)), settings{std::move(given), kind.usual_names}, dim(dim),
      stated_domain(domain)
{
  const std::string &name = kind.parameter;
  std::vector<std::string> unit_names;
  for (const auto &[unit, conversion] : kind.units)
  {
    unit_names.push_back(unit);
    if (!to_si && (settings.unit.empty() || lower_case(settings.unit) == unit))
      to_si = conversion;
  }
  if (!to_si)
    throw InputError(
        text(name, "/Unit: ", excerpt(settings.unit), " is not one of: ", join(unit_names, ", "), "."));
  if (int(!settings.expression.empty()) + int(!settings.file.empty()) + int(bool(settings.function)) > 1)
    throw InputError(text(name, ": both Expression and File are given. Keep one."));
  if (settings.values && (!settings.expression.empty() || !settings.file.empty() || settings.function))
    throw InputError(
        text(name, ": an array of values is given beside a formula, a function or a file. Keep one."));
  // Messages name an array as they name a file.
  if (settings.values)
    settings.file = "the array of " + name;
  for (const auto &[key, size] : {std::pair("Samples", settings.samples.size()),
                                  {"Spacing", settings.spacing.size()},
                                  {"Origin", settings.origin.size()}})
    if (size != 0 && int(size) != dim)
      throw InputError(text(name, "/", key, ": ", size, " values are given, but a ", dim, "D run needs ", dim,
                            ", one per axis (with decimal points, not commas)."));
  if (std::any_of(settings.samples.begin(), settings.samples.end(), [](int n) { return n < 1; }) ||
      std::any_of(settings.spacing.begin(), settings.spacing.end(), [](double h) { return !(h > 0); }))
    throw InputError(text(name, ": Samples and Spacing must be positive."));
  for (auto &[material, value] : settings.materials)
    if (!is_sound(value = to_si(value)))
      throw InputError(text(name, "/Materials: the value of material ", material, " must be positive."));

  if (!settings.expression.empty())
    formula.emplace(settings.expression, dim, name + "/Expression");
  if (settings.function)
    formula.emplace(settings.function);
  if (settings.file.empty())
    return;
  std::vector<Lattice> found(1);
  comm.on_root(
      [&]
      {
        file = std::make_unique<GridFile>(settings, dim, stated_domain);
        found[0] = file->lattice();
        paths = file->array().paths;
        settings.format = file->array().format;
      });
  comm.broadcast(found);
  lattice = found[0];
}

void Property::refuse(double value, const Point &point) const
{
  const bool is_raw = file && file->array().header.is_flat && !file->array().header.may_be_wrapped;
  throw InputError(text(settings.file.empty() ? kind.parameter + "/Expression" : "'" + settings.file + "'",
                        ": the ", kind.noun, " is ", std::isnan(value) ? "NaN" : text(value), " at ",
                        point_text(point, dim), ", but it must be positive and of a physical size.",
                        is_raw ? " Check the model, and its Byte order and Raw type." : ""));
}

double Property::checked(double given, const Point &point) const
{
  const double value = to_si(given);
  if (!is_sound(value))
    refuse(given, point);
  return value;
}

void Property::examine(const Box &domain, const Communicator &comm, const Log &log)
{
  const Overview::Convert convert = [&](double given, const Point &point) { return checked(given, point); };
  std::string origin;
  Range of_materials;
  for (const auto &[material, value] : settings.materials)
    of_materials.extend(value);
  if (lattice)
  {
    brief = Overview::of_grid(file.get(), *lattice, domain, dim, convert, comm);
    if (file)
      origin = text(shape_text(lattice->shape, dim), " samples (", file->array().header.format, ") over ",
                    box_text(lattice->box(), dim), " m, ");
    file.reset();
  }
  else if (formula && !formula->is_constant())
    brief = Overview::of_formula(*formula, domain, dim, convert, comm);
  else
    brief = Overview::of_constant(formula      ? checked((*formula)(domain.lower), domain.lower)
                                  : is_given() ? of_materials.low
                                               : 1,
                                  domain);
  brief.least = std::min(brief.least, of_materials.low);
  brief.greatest = std::max(brief.greatest, of_materials.high);
  if (!settings.expression.empty() && formula->is_only_sampled())
    log.warn(kind.parameter,
             "/Expression: the formula has a function that cannot be bounded, so it is only sampled, "
             "and a feature far thinner than a cell may be missed.");
  if (is_given())
    log.line(kind.parameter.substr(kind.parameter.find('/') + 1), ": ", origin,
             trim(text(rounded(brief.least, 4),
                       brief.least < brief.greatest ? " to " + rounded(brief.greatest, 4) : "", " ",
                       kind.units[0].first)));
  if (lattice && !(lattice->box().contains(domain.lower, 1.001 * lattice->spacing[0]) &&
                   lattice->box().contains(domain.upper, 1.001 * lattice->spacing[0])))
    log.warn("the domain reaches beyond '", settings.file, "', whose nearest values continue there.");
}

void Property::load(const Box &box)
{
  if (!lattice || box.empty() || (loaded.contains(box.lower) && loaded.contains(box.upper)))
    return;
  unload();
  window = GridWindow(GridFile(settings, dim, stated_domain), box, to_si);
  loaded = box;
}

void Property::unload()
{
  window = {};
  loaded = {};
}

double Property::value(const Point &point, GroupId material) const
{
  if (const auto own = settings.materials.find(material); own != settings.materials.end())
    return own->second;
  if (lattice)
    return window.value(point);
  return checked((*formula)(point), point);
}

void Property::sample(const TensorPoints &points, GroupId material, std::vector<float> &values) const
{
  const Box box{{points[0].front(), points[1].front(), points[2].front()},
                {points[0].back(), points[1].back(), points[2].back()}};
  if (bounds(box, material).range.width() == 0)
    return values.assign(1, float(value(box.lower, material)));
  if (lattice)
    return window.sample(points, values);
  values.clear();
  for (const double z : points[2])
    for (const double y : points[1])
      for (const double x : points[0])
        values.push_back(float(value({x, y, z}, material)));
}

Range Property::range(const Box &box, GroupId material) const
{
  if (is_constant_in(material))
    return {value(box.lower, material), value(box.lower, material)};
  if (lattice)
    return window.range(box);
  const Range given = formula->range(box);
  Range result;
  result.extend(checked(given.low, box.centre()));
  result.extend(checked(given.high, box.centre()));
  return result;
}

Bounds Property::bounds(const Box &box, GroupId material) const
{
  if (is_constant_in(material) || !has_field())
    return {{0, 0}, {}};
  return lattice ? Bounds{{0, infinity}, {}} : formula->bounds(box);
}
} // namespace lsweeps
