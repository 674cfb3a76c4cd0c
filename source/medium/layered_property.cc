#include <lsweeps/base/tensor.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/base/values.h>
#include <lsweeps/medium/property.h>

#include <algorithm>

namespace lsweeps
{
namespace
{
/// The size of the overview of all layers together.
constexpr double points_of_layered_overview = 6e4;
/// A node this close to an interface, as a share of the grid's step, could be meant for either side.
constexpr double doubtful_share_of_step = 1e-3;

/// Gives each entry without a value, along the lines of one axis, that of the nearest entry with one.
void fill_along(int axis, const MultiIndex &shape, std::vector<Index> &entries)
{
  MultiIndex starts = shape;
  starts[axis] = 1;
  MultiIndex unit{};
  unit[axis] = shape[axis] > 1 ? 1 : 0;
  const std::size_t stride = flatten(unit, shape);
  for (std::size_t line = 0; line < product(starts); ++line)
  {
    Index *const first = &entries[flatten(unflatten(line, starts), shape)];
    for (int i = 0, last = -1; i <= shape[axis]; ++i)
      if (i == shape[axis] ? last >= 0 : first[i * stride] != no_index)
      {
        for (int gap = last + 1; gap < i; ++gap)
          first[gap * stride] =
              first[(last >= 0 && (i == shape[axis] || gap - last <= i - gap) ? last : i) * stride];
        last = i;
      }
  }
}
} // namespace

std::unique_ptr<Property> Property::grid_within(const std::function<bool(const Point &)> &belongs,
                                                const Communicator &comm) const
{
  const Lattice &lattice = *grid();
  std::vector<float> values;
  std::vector<Index> nodes(product(lattice.shape), no_index);
  comm.together([&] { values = source->load(lattice.box()).all_values(); });
  parallel_entries(nodes.size(),
                   [&](std::size_t i)
                   {
                     if (is_sound(values[i]) && belongs(lattice.point(unflatten(i, lattice.shape))))
                       nodes[i] = Index(i);
                   });
  for (int axis = dim - 1; axis >= 0; --axis)
    fill_along(axis, lattice.shape, nodes);
  if (nodes[0] == no_index)
    return nullptr;
  for (std::size_t i = 0; i < nodes.size(); ++i)
    values[i] = values[nodes[i]];

  PropertySettings copy;
  copy.values = std::make_shared<const std::vector<float>>(std::move(values));
  copy.samples.assign(lattice.shape.begin(), lattice.shape.begin() + dim);
  copy.spacing.assign(lattice.spacing.begin(), lattice.spacing.begin() + dim);
  copy.origin.assign(lattice.origin.begin(), lattice.origin.begin() + dim);
  auto part = std::make_unique<Property>(kind, copy, MaterialsOf::cells, dim, Box(), comm, Log());
  part->originals = std::move(nodes);
  return part;
}

std::unique_ptr<Property> Property::part_for(GroupId layer, const Ground &ground, const Communicator &comm,
                                             const Log &log) const
{
  const Box box = ground.box_of(layer);
  PropertyKind named = kind;
  named.parameter += text(", layer ", layer);
  PropertySettings given = settings;
  given.materials.clear();
  given.layers.clear();
  const auto own = settings.layers.find(layer);
  if (own != settings.layers.end())
  {
    given.function = nullptr;
    given.values = nullptr;
    given.file = looks_like_a_path(own->second) ? own->second : "";
    given.expression = given.file.empty() ? own->second : "";
  }
  if (own != settings.layers.end() || !source)
  {
    auto part = std::make_unique<Property>(named, given, MaterialsOf::cells, dim, box, comm, log);
    // A layer's own grid may hold anything where the layer is absent, as that of a sea does under its bed.
    const auto is_needed = [&](const Point &point)
    { return ground.layer_at(point) == layer && box.contains(point); };
    std::unique_ptr<Property> filled = part->source && part->source->has_extent
                                           ? part->grid_within([](const Point &) { return true; }, comm)
                                           : nullptr;
    if (filled)
      part->check_nodes(is_needed, comm);
    return filled ? std::move(filled) : std::move(part);
  }

  // A depth profile holds at every x alike, so only a flat layer can be cut out of it.
  const int z = dim - 1;
  const double margin = doubtful_share_of_step * grid()->spacing[z];
  const auto belongs = [&](const Point &point)
  {
    // Most nodes lie clear of both faces, and need no search for their depths.

    if (point[z] > ground.range(layer - 1).high + margin &&
        (layer == ground.layers() || point[z] < ground.range(layer).low - margin))
      return true;
    return (!source->has_extent && !ground.is_flat()) ||
           ((point[z] > ground.depth(layer - 1, point) + margin || (layer == 1 && !ground.has_surface) ||
             (point[z] == grid()->origin[z] && point[z] >= ground.depth(layer - 1, point))) &&
            (point[z] < ground.depth(layer, point) - margin || layer == ground.layers()));
  };
  check_nodes([&](const Point &point) { return belongs(point) && box.contains(point); }, comm);
  std::unique_ptr<Property> part = grid_within(belongs, comm);
  if (part)
    return part;
  log.warn(kind.parameter, ": no sample of the grid lies within layer ", layer,
           ", so its values are interpolated from those round it. Give the layer a value under Materials.");
  part = grid_within([](const Point &) { return true; }, comm);
  if (!part)
    check_nodes([](const Point &) { return true; }, comm);
  return part;
}

void Property::check_nodes(const std::function<bool(const Point &)> &is_needed,
                           const Communicator &comm) const
{
  comm.on_root(
      [&]
      {
        const GridWindow all = source->load(grid()->box());
        for (std::size_t i = 0; i < all.all_values().size(); ++i)
          if (!is_sound(all.all_values()[i]))
            if (const Point point = grid()->point(unflatten(i, grid()->shape)); is_needed(point))
              checked(all.all_values()[i], point);
      });
}

Overview Property::overview_of_layers(const Ground &ground, const Box &domain) const
{
  const int z = dim - 1;
  const auto range_in = [&](GroupId layer, const Box &box)
  {
    if (parts.count(layer) > 0)
      return in(layer).brief.range(box);
    const double value =
        settings.materials.count(layer) > 0 ? settings.materials.at(layer) : kind.otherwise().value_or(0);
    return Range{value, value};
  };
  const Lattice lattice = Lattice::spanning(domain, dim, points_of_layered_overview);
  MultiIndex columns = lattice.shape;
  columns[z] = 1;
  std::vector<float> minima(product(lattice.shape), std::numeric_limits<float>::infinity());
  std::vector<float> maxima(minima.size(), -std::numeric_limits<float>::infinity());
  for (std::size_t column = 0; column < product(columns); ++column)
  {
    MultiIndex node = unflatten(column, columns);
    const Point place = lattice.point(node);
    for (GroupId layer = 1; layer <= ground.layers(); ++layer)
    {
      // The topmost layer stands for the space above the surface too.
      const Range depths{ground.depth(layer - 1, place), ground.depth(layer, place)};
      const double top = depths.low == ground.depth(0, place) ? domain.lower[z] : depths.low;
      const auto nearest_node = [&](double depth)
      { return int(std::round((depth - lattice.origin[z]) / lattice.spacing[z])); };
      for (node[z] = std::max(0, nearest_node(top));
           depths.width() > 0 && node[z] <= nearest_node(depths.high); ++node[z])
      {
        Box box{lattice.point(node) - .5 * lattice.spacing, lattice.point(node) + .5 * lattice.spacing};
        for (Point *corner : {&box.lower, &box.upper})
          (*corner)[z] = std::clamp((*corner)[z], depths.low, depths.high);
        const Range range = range_in(layer, box);
        const std::size_t i = flatten(node, lattice.shape);
        minima[i] = std::min(minima[i], float(range.low));
        maxima[i] = std::max(maxima[i], float(range.high));
      }
    }
  }

  Overview all;
  all.least = *std::min_element(minima.begin(), minima.end());
  all.greatest = *std::max_element(maxima.begin(), maxima.end());
  all.minima = GridWindow(lattice, std::move(minima));
  all.maxima = GridWindow(lattice, std::move(maxima));
  // A layer may be too narrow for the lattice.
  for (GroupId layer = 1; layer <= ground.layers(); ++layer)
    if (const Range range = range_in(layer, domain); ground.thickness(layer) > 0 && is_constant_in(layer))
      all.least = std::min<double>(all.least, float(range.low)),
      all.greatest = std::max<double>(all.greatest, float(range.high));
  for (const auto &[layer, part] : parts)
    for (int axis = 0; axis < dim; ++axis)
    {
      all.texture[axis] = std::max(all.texture[axis], part->brief.texture[axis]);
      all.interfaces[axis].insert(all.interfaces[axis].end(), part->brief.interfaces[axis].begin(),
                                  part->brief.interfaces[axis].end());
    }
  return all;
}

void Property::examine(const Ground &ground, const Box &domain, const Communicator &comm, const Log &log)
{
  const auto check_number = [&](GroupId layer)
  {
    if (layer < 1 || layer > ground.layers())
      throw InputError(text(kind.parameter, "/Materials: there is no layer ", layer, ". The ",
                            ground.layers(), " layers are numbered from 1 at the top."));
  };
  for (const auto &[layer, value] : settings.materials)
    check_number(layer);
  for (const auto &[layer, value] : settings.layers)
    check_number(layer);
  if (!is_given())
    return examine(domain, comm, log);

  for (GroupId layer = 1; layer <= ground.layers(); ++layer)
    if (ground.thickness(layer) == 0 || settings.materials.count(layer) > 0)
      continue;
    else if (has_value_for(layer))
    {
      parts[layer] = part_for(layer, ground, comm, log);
      parts[layer]->examine(ground.box_of(layer), comm, settings.layers.count(layer) > 0 ? log : Log());
    }
    else if (!kind.otherwise())
      throw InputError(text(kind.parameter, "/Materials: layer ", layer,
                            " has no value. Add it, or give an Expression for the rest."));
  brief = overview_of_layers(ground, domain);
  is_layered = true;
  report(domain, log);
}
} // namespace lsweeps
