#include <lsweeps/base/interruption.h>
#include <lsweeps/base/values.h>
#include <lsweeps/medium/property.h>

#include <cmath>
#include <utility>

namespace lsweeps
{
namespace
{
ArrayRequest::Apart values_apart(const std::string &name)
{
  using Apart = ArrayRequest::Apart;
  if (name == subsection_of(MediumProperty::wave_speed) || name == subsection_of(MediumProperty::density))
    return Apart::low_values;
  return name == subsection_of(MediumProperty::shear_speed) ? Apart::zeros : Apart::none;
}
} // namespace

Property::Property(PropertyKind property_kind, PropertySettings given, MaterialsOf materials_of, int dim,
                   const Box &domain, const Communicator &comm, const Log &log)
    : kind(std::move(property_kind)), settings{std::move(given), kind.usual_names, dim,
                                               values_apart(kind.subsection())},
      dim(dim)
{
  const std::string &name = kind.parameter;
  std::vector<std::string> unit_names;
  for (const PropertyKind::Unit &known : kind.units)
    unit_names.push_back(known.name);
  if (!kind.unit(settings.unit))
    throw InputError(text(name, "/Unit: ", excerpt(settings.unit),
                          unit_names[0].empty() ? " is given, but the " + kind.noun + " has no unit" +
                                                      (kind.unit("%") ? " other than %" : "")
                                                : " is not one of: " + join(unit_names, ", "),
                          "."));
  unit = *kind.unit(settings.unit);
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
      std::any_of(settings.spacing.begin(), settings.spacing.end(),
                  [](double h) { return !(h > 0 && h < infinity); }) ||
      std::any_of(settings.origin.begin(), settings.origin.end(), [](double x) { return !std::isfinite(x); }))
    throw InputError(text(name, ": Samples and Spacing must be positive, and Origin finite."));
  for (auto &[material, value] : settings.materials)
    if (!is_sound(value = to_si(value)))
      throw InputError(text(name, "/Materials: the value of material ", material,
                            kind.signs          ? " must " + kind.requirement() + "."
                            : kind.smallest > 0 ? " must not be negative."
                                                : " must be positive."));

  if (!settings.expression.empty())
    formula.emplace(settings.expression, dim, name + "/Expression");
  if (settings.function)
    formula.emplace(settings.function);
  if (settings.file.empty())
    return;
  const std::map<GroupId, double> labels =
      materials_of == MaterialsOf::mask ? std::exchange(settings.materials, {}) : std::map<GroupId, double>();
  source.emplace(kind, settings, labels, domain, comm, log);
}

double Property::checked(double value, const Point &point) const
{
  if (!is_sound(value))
    throw InputError(text(source ? "'" + printable(settings.file) + "'" : kind.parameter + "/Expression",
                          ": the ", kind.noun, " is ",
                          !std::isnan(value) ? text(value)
                          : source           ? "NaN or marked as missing"
                                             : "NaN",
                          " at ", point_text(point, dim), ", but it must ", kind.requirement(), ".",
                          source ? source->advice : ""));
  return value;
}

void Property::examine(const Box &domain, const Communicator &comm, const Log &log)
{
  const Overview::Convert check = [&](double value, const Point &point) { return checked(value, point); };
  const Overview::Convert convert = [&](double given, const Point &point)
  { return checked(to_si(given), point); };
  Range of_materials;
  for (const auto &[material, value] : settings.materials)
    of_materials.extend(value);
  // A material of a mesh may have no value.
  if (kind.signs && !has_field())
    of_materials.extend(0);
  if (source)
    brief = source->examine(domain, check, comm);
  else if (formula && !formula->is_constant())
    brief = Overview::of_formula(*formula, domain, dim, convert, scale_of(kind), comm);
  else
    brief = Overview::of_constant(formula                 ? convert((*formula)(domain.lower), domain.lower)
                                  : !of_materials.empty() ? of_materials.low
                                                          : 1,
                                  domain);
  brief.least = std::min(brief.least, of_materials.low);
  brief.greatest = std::max(brief.greatest, of_materials.high);
  if (is_given())
    report(domain, log);
}

void Property::report(const Box &domain, const Log &log) const
{
  if (!settings.expression.empty() && formula->is_only_sampled())
    log.warn(kind.parameter,
             "/Expression: the formula has a function that cannot be bounded, so it is only sampled, "
             "and a feature far thinner than a cell may be missed.");
  if (formula && formula->is_noisy())
    log.warn(kind.parameter, "/Expression: rand() differs from point to point on any scale, so the result "
                             "depends on the mesh. A random model on a grid does not.");
  const auto shown = [&](double value)
  {
    return kind.largest > 0 && value > .999 * kind.largest
               ? "inf"
               : rounded(std::abs(value) < 2 * kind.smallest ? 0 : value, 4);
  };
  log.line(kind.parameter.substr(kind.parameter.find('/') + 1), ": ",
           source ? text(shape_text(grid()->shape, dim), " samples (", source->description, ") over ",
                         box_text(grid()->box(), dim), " m, ")
                  : "",
           trim(text(shown(brief.least), brief.least < brief.greatest ? " to " + shown(brief.greatest) : "",
                     " ", is_attenuation() ? unit_name() : kind.units[0].name)));
  for (int axis = 0; axis < dim && source; ++axis)
    if (const double beyond = std::max(grid()->box().lower[axis] - domain.lower[axis],
                                       domain.upper[axis] - grid()->box().upper[axis]);
        beyond > 1.001 * grid()->spacing[axis] && grid()->shape[axis] > 1)
      log.warn("along ", axis_name(axis, dim), " the domain reaches beyond '", printable(settings.file),
               "' by ", rounded(beyond), " m. Its nearest values continue there.");
}

bool Property::equals(const Property &other, const Box &domain) const
{
  if (brief.least != other.brief.least || brief.greatest != other.brief.greatest)
    return false;
  if (is_uniform() && !is_only_sampled() && !other.is_only_sampled())
    return true;
  if (settings.function || other.settings.function || settings.expression != other.settings.expression ||
      settings.materials != other.settings.materials || settings.layers != other.settings.layers ||
      unit.factor != other.unit.factor || source.has_value() != other.source.has_value())
    return false;
  const auto is_file = [](const auto &layer) { return looks_like_a_path(layer.second); };
  if (std::any_of(settings.layers.begin(), settings.layers.end(), is_file))
    return false;
  return !source || (grid()->shape == other.grid()->shape && grid()->origin == other.grid()->origin &&
                     grid()->spacing == other.grid()->spacing &&
                     source->load(domain).all_values() == other.source->load(domain).all_values());
}

bool Property::is_only_sampled() const
{
  return (formula && formula->is_only_sampled()) ||
         std::any_of(parts.begin(), parts.end(),
                     [](const auto &part) { return part.second->is_only_sampled(); });
}

void Property::load(const Box &box)
{
  for (const auto &[layer, part] : parts)
    part->load(box);
  if (!source || !parts.empty() || box.empty() || (loaded.contains(box.lower) && loaded.contains(box.upper)))
    return;
  unload();
  window = source->load(box);
  loaded = box;
}

void Property::unload()
{
  for (const auto &[layer, part] : parts)
    part->unload();
  window = {};
  loaded = {};
}

double Property::value(const Point &point, GroupId material) const
{
  if (const auto own = settings.materials.find(material); own != settings.materials.end())
    return own->second;
  if (const Property &part = in(material); &part != this)
    return part.value(point, material);
  if (source)
    return window.value(point);
  return checked(to_si((*formula)(point)), point);
}

void Property::sample(const TensorPoints &points, GroupId material, std::vector<float> &values) const
{
  if (const Property &part = in(material); &part != this)
    return part.sample(points, material, values);
  const Box box{{points[0].front(), points[1].front(), points[2].front()},
                {points[0].back(), points[1].back(), points[2].back()}};
  const Bounds known = bounds(box, material);
  if (known.range.width() == 0)
    return values.assign(1, float(value(box.lower, material)));
  if (source)
    return window.sample(points, values);
  values.clear();
  // Along an axis on which the formula does not depend here, the first values are repeated.
  const std::size_t row = points[0].size();
  const std::size_t plane = row * points[1].size();
  for (std::size_t k = 0; k < points[2].size(); ++k)
    for (std::size_t j = 0; j < points[1].size(); ++j)
      for (std::size_t i = 0; i < row; ++i)
      {
        const std::size_t back = i > 0 && !known.axes[0]   ? 1
                                 : j > 0 && !known.axes[1] ? row
                                 : k > 0 && !known.axes[2] ? plane
                                                           : 0;
        values.push_back(back > 0 ? values[values.size() - back]
                                  : float(value({points[0][i], points[1][j], points[2][k]}, material)));
      }
}

Range Property::range(const Box &box, GroupId material) const
{
  if (const Property &part = in(material); &part != this)
    return part.range(box, material);
  Interruption::check();
  if (is_constant_in(material))
    return {value(box.lower, material), value(box.lower, material)};
  if (source)
    return window.range(box);
  const Range given = formula->range(box);
  Range result;
  result.extend(checked(to_si(given.low), box.centre()));
  result.extend(checked(to_si(given.high), box.centre()));
  return result;
}

Bounds Property::bounds(const Box &box, GroupId material) const
{
  if (const Property &part = in(material); &part != this)
    return part.bounds(box, material);
  if (is_constant_in(material) || !has_field())
    return {{0, 0}, {}};
  return source ? Bounds{{0, infinity}, {}} : formula->bounds(box);
}
} // namespace lsweeps
