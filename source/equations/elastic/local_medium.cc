#include <lsweeps/base/tensor.h>
#include <lsweeps/equations/elastic/local_medium.h>

namespace lsweeps
{
LocalMedium::LocalMedium(const Medium &medium, const MaterialLaw &law) : medium(medium), law(law)
{
  for (const Property *property : medium.properties())
    sources.push_back({property});
}

void LocalMedium::take_nodes(Source &source, const Property &gridded) const
{
  // With one node more, since a curved cell may bulge beyond its box.
  const Lattice &loaded = gridded.loaded_grid().lattice();
  const auto [first, last] =
      GridWindow::nodes_for(loaded, {box.lower - .5 * loaded.spacing, box.upper + .5 * loaded.spacing});
  source.lattice = {{last[0] - first[0] + 1, last[1] - first[1] + 1, last[2] - first[2] + 1},
                    loaded.point(first),
                    loaded.spacing};
  source.first = gridded.grid()->index_before(source.lattice.origin + .5 * loaded.spacing);
  // A depth profile has one node across, which stands for every place.
  Box nodes = source.lattice.box();
  const auto place_of = [&](Point point)
  {
    for (int axis = 0; axis < 3; ++axis)
      point[axis] = gridded.grid()->shape[axis] == 1 ? box.centre()[axis] : point[axis];
    return point;
  };
  if (medium.solids()->share_of({place_of(nodes.lower), place_of(nodes.upper)}, material) !=
      SolidRegion::Share::part)
    return;
  for (std::size_t i = 0; i < product(source.lattice.shape); ++i)
  {
    const MultiIndex node = unflatten(i, source.lattice.shape);
    source.are_solid.push_back(medium.solids()->holds(place_of(source.lattice.point(node)), material));
    source.values.push_back(
        gridded.loaded_grid().at({first[0] + node[0], first[1] + node[1], first[2] + node[2]}));
  }
}

void LocalMedium::set_cell(const Box &cell, GroupId own_material)
{
  box = medium.source_of(cell);
  material = own_material;
  varying.clear();
  const Box inside = medium.source_of(interior_of(cell));
  for (int key = 0; key < count(sources); ++key)
  {
    Source &source = sources[key];
    const Property &whole = *source.whole;
    source.is_shared = whole.has_field() && !whole.has_own_value(material);
    source.lattice = {};
    source.are_solid.clear();
    source.values.clear();
    constants[key] = law.otherwise(key);
    if (!whole.has_value_for(material))
      continue;
    if (whole.bounds(inside, material).range.width() == 0)
    {
      constants[key] = whole.value(inside.centre(), material);
      continue;
    }
    varying.push_back(key);
    if (whole.in(material).grid() != nullptr)
      take_nodes(source, whole.in(material));
  }
}

bool LocalMedium::is_constant() const
{
  return varying.empty();
}

std::size_t LocalMedium::index_of(int key, std::size_t node) const
{
  const Source &source = sources[key];
  if (source.whole->grid() == nullptr)
    return 0;
  const MultiIndex step = unflatten(node, source.lattice.shape);
  const std::size_t index =
      flatten({source.first[0] + step[0], source.first[1] + step[1], source.first[2] + step[2]},
              source.whole->grid()->shape);
  const std::vector<Index> &originals = source.whole->in(material).original_nodes();
  return originals.empty() ? index : std::size_t(originals[index]);
}

ElasticMaterial LocalMedium::at(const Point &point, bool is_solid) const
{
  ElasticMaterial result = constants;
  for (const int key : varying)
    if (const Source &source = sources[key]; source.values.empty())
      result[key] = source.whole->value(point, material);
    else
    {
      result[key] = 0;
      for_each_node(key, point, is_solid,
                    [&](std::size_t node, double weight) { result[key] += weight * source.values[node]; });
    }
  return result;
}

void LocalMedium::sample(const TensorPoints &points, bool is_solid)
{
  for (const int key : varying)
  {
    const Source &source = sources[key];
    std::vector<float> &own = samples[key];
    if (source.values.empty())
    {
      source.whole->sample(points, material, own);
      continue;
    }
    own.assign(points[0].size() * points[1].size() * points[2].size(), 0.F);
    for (std::size_t i = 0; i < own.size(); ++i)
      for_each_node(key, point_of(points, i), is_solid,
                    [&](std::size_t node, double weight) { own[i] += float(weight * source.values[node]); });
  }
}
} // namespace lsweeps
