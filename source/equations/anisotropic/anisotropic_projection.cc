#include <lsweeps/element/medium_integral.h>
#include <lsweeps/equations/anisotropic/anisotropic_projection.h>
#include <lsweeps/equations/anisotropic/cell_anisotropy.h>

namespace lsweeps
{
ThomsenIntegral::ThomsenIntegral(const Element &element, const Medium &medium, Layout layout)
    : layout(layout), element(element), medium(medium), tests(lagrange_tests(element)), integral(element.dim)
{
  for (int parameter = 0; parameter < Thomsen::parameters; ++parameter)
    properties.push_back(&medium.further(parameter));
  integrand.components = layout.size();
}

bool ThomsenIntegral::is_constant(const Cell &cell) const
{
  const Box box = medium.source_of(interior_of(cell.box));
  // A curved cell bulges beyond its box, and so may reach further samples of a grid.
  const auto is_flat = [&](const Property *property)
  {
    const bool has_grid = property->in(cell.material).grid() != nullptr &&
                          !property->is_constant_in(cell.material) && cell.points.empty();
    return (has_grid ? property->range(box, cell.material) : property->bounds(box, cell.material).range)
               .width() == 0;
  };
  return std::all_of(properties.begin(), properties.end(), is_flat);
}

std::size_t ThomsenIntegral::sample(const TensorPoints &places, GroupId material)
{
  for (std::size_t p = 0; p < samples.size(); ++p)
    if (properties[p]->has_value_for(material))
      properties[p]->sample(places, material, samples[p]);
    else
      samples[p].assign(1, 0.F);
  return places[0].size() * places[1].size() * places[2].size();
}

void ThomsenIntegral::sample(const std::vector<Point> &places, GroupId material)
{
  for (std::size_t p = 0; p < samples.size(); ++p)
  {
    const Property &property = *properties[p];
    const bool is_given = property.has_value_for(material);
    samples[p].assign(is_given && !property.is_constant_in(material) ? places.size() : 1, 0.F);
    for (std::size_t i = 0; i < samples[p].size() && is_given; ++i)
      samples[p][i] = float(property.value(medium.domain().nearest(places[i]), material));
  }
}

Thomsen ThomsenIntegral::sample_at(std::size_t point) const
{
  const auto at = [&](Thomsen::Parameter p) { return samples[p][samples[p].size() == 1 ? 0 : point]; };
  return {at(Thomsen::of_epsilon), at(Thomsen::of_delta), at(Thomsen::of_tilt), at(Thomsen::of_azimuth)};
}

std::vector<double> ThomsenIntegral::values(const Cell &cell)
{
  const CellGeometry geometry(element, cell);
  integrand.values = [&](const Point &reference, Span<double> result)
  {
    sample(std::vector{geometry.position(reference)}, cell.material);
    layout.values(samples, result);
  };
  if (is_constant(cell))
  {
    std::vector<double> result(layout.size());
    integrand.values({.5, .5, element.dim == 3 ? .5 : 0}, result);
    return result;
  }
  integrand.values_on = [&](const TensorPoints &points, Span<double> result)
  {
    if (geometry.is_box())
      sample(places_of(points, geometry, medium.domain()), cell.material);
    else
      sample(geometry.positions(points), cell.material);
    layout.values(samples, result);
  };
  set_breaks(integrand, medium, properties, cell, geometry, element.dim);
  return integral(integrand, tests);
}

ThomsenIntegral::Blocks ThomsenIntegral::blocks_for(const Cell &cell, const VariedProperties &varied) const
{
  Blocks blocks;
  for (std::size_t p = 0; p < blocks.size(); ++p)
    if (const Property &property = *properties[p];
        varied[Thomsen::first_property + p] && !property.has_own_value(cell.material))
      blocks[p] = {property.grid() ? *property.grid() : Lattice(), medium.source_of(cell.box),
                   property.in(cell.material).original_nodes()};
  return blocks;
}

std::vector<double> ThomsenIntegral::change(const Cell &cell, const VariedProperties &varied,
                                            const GridValues &of_grids)
{
  const CellGeometry geometry(element, cell);
  Blocks blocks = blocks_for(cell, varied);
  for (std::size_t p = 0; p < blocks.size(); ++p)
    blocks[p].take_from(of_grids[Thomsen::first_property + p]);
  const auto change_on = [&](const TensorPoints &points, Span<double> result)
  {
    const TensorPoints places = places_of(points, geometry, medium.domain());
    const std::size_t size = sample(places, cell.material);
    std::fill(result.begin(), result.end(), 0.);
    Layout::Values slopes;
    for (std::size_t p = 0; p < blocks.size(); ++p)
    {
      const std::vector<double> moved =
          blocks[p].empty() ? std::vector<double>() : blocks[p].interpolate(places);
      for (std::size_t point = 0; point < moved.size(); ++point)
      {
        layout.slopes(sample_at(point), Thomsen::Parameter(p), slopes);
        for (int i = 0; i < layout.size(); ++i)
          result[i * size + point] += slopes[i] * moved[point];
      }
    }
  };
  integrand.values = [&](const Point &at, Span<double> result) {
    change_on({{{at[0]}, {at[1]}, {at[2]}}}, result);
  };
  integrand.values_on = geometry.is_box() ? change_on : decltype(integrand.values_on)();
  set_breaks(integrand, medium, properties, cell, geometry, element.dim);
  return integral(integrand, tests);
}

ThomsenIntegral::Blocks ThomsenIntegral::transpose(const Cell &cell, const VariedProperties &varied,
                                                   std::vector<double> weights)
{
  const CellGeometry geometry(element, cell);
  Blocks blocks = blocks_for(cell, varied);
  // The transpose samples nothing, and asks only whether whole grids of points may be taken at once.
  integrand.values = nullptr;
  integrand.values_on =
      geometry.is_box() ? [](const TensorPoints &, Span<double>) {} : decltype(integrand.values_on)();
  set_breaks(integrand, medium, properties, cell, geometry, element.dim);
  integral.transpose(integrand, tests, std::move(weights),
                     [&](const TensorPoints &points, Span<const double> of_samples)
                     {
                       const TensorPoints places = places_of(points, geometry, medium.domain());
                       const std::size_t size = sample(places, cell.material);
                       Layout::Values slopes;
                       for (std::size_t p = 0; p < blocks.size(); ++p)
                       {
                         if (blocks[p].empty())
                           continue;
                         std::vector<double> sums(size, 0.);
                         for (std::size_t point = 0; point < size; ++point)
                         {
                           layout.slopes(sample_at(point), Thomsen::Parameter(p), slopes);
                           for (int i = 0; i < layout.size(); ++i)
                             sums[point] += slopes[i] * of_samples[i * size + point];
                         }
                         blocks[p].spread(places, std::move(sums));
                       }
                     });
  return blocks;
}

void AnisotropicProjection::project(Cell &cell)
{
  fluid.project(cell);
  const std::vector<double> values = integral.values(cell);
  stored.clear();
  if (std::any_of(values.begin(), values.end(), [](double value) { return value != 0; }))
  {
    stored.push_back(integral.layout.is_tilted ? 1 : 0);
    stored.insert(stored.end(), values.begin(), values.end());
  }
  cell.coefficients[StoredAnisotropy::list] = stored;
}
} // namespace lsweeps
