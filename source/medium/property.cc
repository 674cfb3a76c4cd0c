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

constexpr double overview_points = 1.3e5;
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

void Property::scan_file(const Box &domain)
{
  // Each node counts towards the overview's nearest point.
  std::array<std::vector<int>, 3> nearest;
  for (int axis = 0; axis < 3; ++axis)
    for (int i = 0; i < lattice->shape[axis]; ++i)
      nearest[axis].push_back(int(std::clamp(
          std::round((lattice->origin[axis] + i * lattice->spacing[axis] - brief.lattice.origin[axis]) /
                     brief.lattice.spacing[axis]),
          0., brief.lattice.shape[axis] - 1.)));
  const auto [first, last] = GridWindow::nodes_for(*lattice, domain);
  file->for_each_line(first, last,
                      [&](MultiIndex node, int axis, Span<double> line)
                      {
                        for (const double stored : line)
                        {
                          const double value = to_si(stored);
                          if (!is_sound(value))
                            refuse(stored, lattice->point(node));
                          const std::size_t bin =
                              flatten({nearest[0][node[0]], nearest[1][node[1]], nearest[2][node[2]]},
                                      brief.lattice.shape);
                          brief.minima[bin] = std::min(brief.minima[bin], float(value));
                          brief.least = std::min(brief.least, value);
                          brief.greatest = std::max(brief.greatest, value);
                          ++node[axis];
                        }
                      });

  // A point without a node takes after the point of its own nearest node.
  for (std::size_t bin = 0; bin < brief.minima.size(); ++bin)
  {
    if (brief.minima[bin] < infinity)
      continue;
    const Point point = brief.lattice.point(unflatten(bin, brief.lattice.shape));
    MultiIndex other{};
    for (int axis = 0; axis < 3; ++axis)
      other[axis] = nearest[axis][int(
          std::clamp<double>(std::round((point[axis] - lattice->origin[axis]) / lattice->spacing[axis]),
                             first[axis], last[axis]))];
    brief.minima[bin] = brief.minima[flatten(other, brief.lattice.shape)];
  }
}

void Property::sample_formula(const Communicator &comm)
{
  std::vector<double> samples(brief.minima.size(), 0.);
  comm.together(
      [&]
      {
        for (std::size_t i = samples.size() * comm.rank() / comm.size();
             i < samples.size() * (comm.rank() + 1) / comm.size(); ++i)
          samples[i] = value(brief.lattice.point(unflatten(i, brief.lattice.shape)), -1);
      });
  comm.reduce(samples, MPI_SUM);
  brief.minima.assign(samples.begin(), samples.end());
  brief.least = *std::min_element(samples.begin(), samples.end());
  brief.greatest = *std::max_element(samples.begin(), samples.end());
}

void Property::examine(const Box &domain, const Communicator &comm, const Log &log)
{
  brief.lattice = Lattice::spanning(domain, dim, overview_points);
  if (lattice && lattice->box().lower == domain.lower && lattice->box().upper == domain.upper &&
      double(product(lattice->shape)) < 2 * overview_points)
    brief.lattice = *lattice;
  brief.minima.assign(product(brief.lattice.shape), std::numeric_limits<float>::infinity());
  std::string origin;
  if (lattice)
  {
    comm.on_root(
        [&]
        {
          scan_file(domain);
          origin = text(shape_text(lattice->shape, dim), " samples (", file->array().header.format, ") over ",
                        box_text(lattice->box(), dim), " m, ");
        });
    file.reset();
    comm.broadcast(brief.minima);
    brief.least = comm.min(brief.least);
    brief.greatest = comm.max(brief.greatest);
  }
  else if (has_field())
    sample_formula(comm);
  for (const auto &[material, value] : settings.materials)
  {
    brief.least = std::min(brief.least, value);
    brief.greatest = std::max(brief.greatest, value);
  }
  if (!has_field())
    std::fill(brief.minima.begin(), brief.minima.end(), float(brief.least));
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
  const double given = formula ? (*formula)(point) : settings.function(point);
  const double result = to_si(given);
  if (!is_sound(result))
    refuse(given, point);
  return result;
}

double Property::minimum(const Box &box, GroupId material) const
{
  if (is_constant_in(material))
    return value(box.lower, material);
  if (lattice)
    return window.minimum(box);
  const Lattice samples =
      Lattice{{5, 5, dim == 3 ? 5 : 1}, box.lower, {box.extent(0) / 4, box.extent(1) / 4, box.extent(2) / 4}};
  double least = infinity;
  for (std::size_t i = 0; i < product(samples.shape); ++i)
    least = std::min(least, value(samples.point(unflatten(i, samples.shape)), material));
  return least;
}
} // namespace lsweeps
