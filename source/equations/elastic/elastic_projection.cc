#include <lsweeps/base/errors.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/equations/elastic/elastic_projection.h>

namespace lsweeps
{
namespace
{
/// A cell in which one medium takes up less than this share counts as filled by the other.
constexpr double negligible_part = 1e-5;
/// A projected firmness must stay above this share of the least true one.
constexpr double least_firm_share = .5;
/// The values of a list count as one if they differ by less than this share.
constexpr double rounding_of_list = 3e-7;
} // namespace

ElasticProjection::ElasticProjection(const Element &element, const Medium &medium, Complex omega)
    : element(element), medium(medium), law(medium, element.dim, omega),
      local(medium, law), rules{PointRule(element, false), PointRule(element, true)}, integral(element.dim),
      parts(law.moduli)
{
  for (std::size_t i = 0; i < rules.size(); ++i)
    tests[i] = {rules[i].m, rules[i].m - 1,
                [&own = rules[i]](double x, Span<double> row) { own.lagrange(x, row); }, true};
}

ElasticProjection::Kind ElasticProjection::kind_of(const Cell &projected) const
{
  const ElasticCell view(projected);
  return {view.has_fluid(), view.has_solid(), view.is_fine(element)};
}

void ElasticProjection::describe(const Cell &cell, const CellGeometry &geometry, Kind own)
{
  cell_geometry = &geometry;
  material = cell.material;
  kind = own;
  law.set_material(material);
  local.set_cell(cell.box, material);
  integrand.components = end_part() - first_part() + (kind.is_cut() ? 1 : 0);
  // Grids of one shape have the same kinks, which count once.
  std::vector<const Property *> distinct;
  for (const Property *property : medium.properties())
    if (const Lattice *grid = property->in(material).grid();
        grid != nullptr && !property->is_constant_in(material) &&
        std::none_of(distinct.begin(), distinct.end(),
                     [&](const Property *other)
                     {
                       const Lattice &known = *other->in(material).grid();
                       return known.origin == grid->origin && known.spacing == grid->spacing;
                     }))
      distinct.push_back(property);
  set_breaks(integrand, medium, distinct, cell, geometry, element.dim);
  integrand.side = nullptr;
  if (!kind.is_cut())
    return;
  integrand.side = [this](const Point &reference)
  { return medium.solids()->holds(cell_geometry->position(reference), material); };
  // The contact on a grid also bends halfway between the nodes.
  const Lattice *grid = geometry.is_box() ? medium.solids()->grid_in(material) : nullptr;
  for (int axis = 0; axis < element.dim && grid != nullptr; ++axis)
  {
    const auto [first, last] = GridWindow::nodes_for(*grid, cell.box);
    for (int i = first[axis]; i < last[axis]; ++i)
      if (const double x = (grid->origin[axis] + (i + .5) * grid->spacing[axis] - cell.box.lower[axis]) /
                           cell.box.extent(axis);
          x > 0 && x < 1)
        integrand.breaks[axis].push_back(x);
  }
}

void ElasticProjection::for_each_sample(const TensorPoints &references, const VisitSample &visit)
{
  const Box &domain = medium.domain();
  const std::size_t size = references[0].size() * references[1].size() * references[2].size();
  if (cell_geometry->is_box() && size > 1)
  {
    const TensorPoints places = places_of(references, *cell_geometry, domain);
    local.sample(places, kind.has_solid);
    ElasticMaterial own = local.constants;
    std::size_t i = 0;
    for (const double z : places[2])
      for (const double y : places[1])
        for (const double x : places[0])
        {
          local.at_sample(i, own);
          visit(i++, {x, y, z}, kind.has_solid, own);
        }
    return;
  }
  const std::vector<Point> places = size > 1 ? cell_geometry->positions(references)
                                             : std::vector{cell_geometry->position(point_of(references, 0))};
  for (std::size_t i = 0; i < size; ++i)
  {
    const Point place = domain.nearest(places[i]);
    const bool is_solid = kind.is_cut() ? medium.solids()->holds(place, material) : kind.has_solid;
    visit(i, place, is_solid, local.at(place, is_solid));
  }
}

void ElasticProjection::integrate(const VisitSample &fill)
{
  const auto sample = [&](const TensorPoints &references, Span<double> samples)
  {
    const std::size_t size = samples.size() / integrand.components;
    for_each_sample(references,
                    [&](std::size_t i, const Point &place, bool is_solid, const ElasticMaterial &own)
                    {
                      std::fill_n(parts.values.begin(), parts.size(), 0.);
                      fill(i, place, is_solid, own);
                      for (int part = first_part(); part < end_part(); ++part)
                        samples[(part - first_part()) * size + i] = parts.values[part];
                      if (kind.is_cut())
                        samples[end_part() * size + i] = is_solid ? 1 : 0;
                    });
  };
  TensorPoints one{{{0}, {0}, {0}}};
  integrand.values_on = sample;
  integrand.values = [&](const Point &reference, Span<double> samples)
  {
    for (int axis = 0; axis < 3; ++axis)
      one[axis][0] = reference[axis];
    sample(one, samples);
  };
  values = integral(integrand, tests[kind.is_fine ? 1 : 0]);
  for (std::size_t i = 0; i < values.size() && kind.is_cut(); ++i)
    values[i] /= rule().weight(int(i % rule().size));
}

void ElasticProjection::check(const ElasticMaterial &solid, const Point &point) const
{
  if (property_of(medium, ElasticMaterial::shear_quality).has_value_for(material) &&
      solid[ElasticMaterial::shear_quality] < 2 * SolidRegion::no_speed)
    throw InputError(text("Medium/Shear quality factor: it is zero in the solid at ",
                          point_text(point, element.dim), ". For no loss, give a large quality factor."));
  if (const std::optional<std::string> fault = fault_of(solid, law.strains))
    throw InputError(text("Medium: at ", point_text(point, element.dim), " ", *fault));
}

double ElasticProjection::firmness(const ElasticParts &own) const
{
  if (!kind.has_solid)
    return own.values[ElasticParts::inverse_density];
  if (own.moduli == ElasticParts::isotropic)
  {
    const double lambda = own.modulus(0).real();
    const double mu = own.modulus(1).real();
    return std::min(mu, lambda + 2 * mu - std::abs(lambda));
  }
  return std::min(own.stiffness(strain_of::xy, strain_of::xy).real(),
                  (own.stiffness(0, 0) + own.stiffness(1, 1)).real() / 2 -
                      std::abs(own.stiffness(0, 1).real()));
}

void ElasticProjection::project_medium(const Cell &cell, const CellGeometry &geometry, Kind own)
{
  describe(cell, geometry, own);
  least_firmness = infinity;
  integrate(
      [&](std::size_t, const Point &place, bool is_solid, const ElasticMaterial &there)
      {
        if (is_solid)
          check(there, place);
        law.apply(there, is_solid, parts);
        least_firmness = std::min(least_firmness, firmness(parts));
      });
}

bool ElasticProjection::overshoots() const
{
  ElasticParts own(law.moduli);
  for (int q = 0; q < rule().size; ++q)
  {
    for (int part = first_part(); part < end_part(); ++part)
      own.values[part] = values[(part - first_part()) * rule().size + q];
    if (firmness(own) < least_firm_share * least_firmness)
      return true;
  }
  return false;
}

void ElasticProjection::add_fictitious(double solid_share, bool is_transposed)
{
  for (int part = 0; part < parts.size(); ++part)
    if (part == ElasticParts::inverse_density || part >= ElasticParts::first_modulus)
    {
      const double factor = ElasticCell::fictitious_share /
                            (part == ElasticParts::inverse_density ? 1 - solid_share : solid_share);
      const Span<double> own = Span<double>(values).part(std::size_t(part) * rule().size, rule().size);
      double sum = 0;
      for (int q = 0; q < rule().size; ++q)
        sum += (is_transposed ? 1 : rule().weight(q)) * own[q];
      for (int q = 0; q < rule().size; ++q)
        own[q] += (is_transposed ? rule().weight(q) : 1) * factor * sum;
    }
}

double ElasticProjection::solid_share_of(const Cell &projected) const
{
  double share = 0;
  for (int q = 0; q < rule().size; ++q)
    share += rule().weight(q) * ElasticCell(projected).indicator(q);
  return share;
}

void ElasticProjection::store(Cell &cell, int points)
{
  const auto part_of = [&](int part)
  { return Span<const double>(values).part(std::size_t(part - first_part()) * points, points); };
  // A fine cell is known by the length of its lists, so they are kept whole.
  const auto is_constant = [&](int part)
  {
    const auto [least, greatest] = std::minmax_element(part_of(part).begin(), part_of(part).end());
    return !kind.is_fine && *greatest - *least <= rounding_of_list * std::abs(*least);
  };
  const auto size_of = [&](int first, int end)
  {
    double largest = 0;
    for (int part = first; part < end; ++part)
      for (const double value : part_of(part))
        largest = std::max(largest, std::abs(value));
    return largest;
  };
  for (std::vector<float> &list : stored)
    list.clear();
  using P = ElasticParts;
  for (int part = 0; part < P::density && kind.has_fluid; ++part)
    if (part != P::compressibility_loss ||
        size_of(part, part + 1) > LossLaw::negligible_share * size_of(part - 1, part))
      stored[part].assign(part_of(part).begin(),
                          is_constant(part) ? part_of(part).begin() + 1 : part_of(part).end());
  if (kind.has_solid)
  {
    const int first_loss = P::first_modulus + law.moduli;
    const int end =
        size_of(first_loss, parts.size()) > LossLaw::negligible_share * size_of(P::first_modulus, first_loss)
            ? parts.size()
            : first_loss;
    bool is_uniform = true;
    for (int part = P::density; part < end; ++part)
      is_uniform = is_uniform && is_constant(part);
    std::vector<float> &list = stored[ElasticCell::solid_list] = {float(law.moduli), float(end - P::density)};
    for (int part = P::density; part < end; ++part)
      list.insert(list.end(), part_of(part).begin(),
                  is_uniform ? part_of(part).begin() + 1 : part_of(part).end());
  }
  if (kind.is_cut())
    stored[ElasticCell::indicator_list].assign(values.end() - points, values.end());
  std::copy(stored.begin(), stored.end(), cell.coefficients.begin());
}

void ElasticProjection::project(Cell &cell)
{
  const CellGeometry geometry(element, cell);
  const SolidRegion &solids = *medium.solids();
  const Point middle = medium.domain().nearest(geometry.position({.5, .5, element.dim == 3 ? .5 : 0}));
  // The bounding box of a curved cell reaches across the circle that the cell only touches.
  const bool is_uniform = lies_between_circles(medium, element, geometry);
  SolidRegion::Share share =
      solids.share_of(is_uniform ? Box{middle, middle} : interior_of(cell.box), cell.material);
  if (share == SolidRegion::Share::part)
  {
    project_medium(cell, geometry, {true, true, true});
    store(cell, rule().size);
    const double solid_share = solid_share_of(cell);
    if (std::min(solid_share, 1 - solid_share) > negligible_part)
    {
      add_fictitious(solid_share, false);
      return store(cell, rule().size);
    }
    share = solid_share > .5 ? SolidRegion::Share::all : SolidRegion::Share::none;
  }

  Kind own{share == SolidRegion::Share::none, share == SolidRegion::Share::all, false};
  describe(cell, geometry, own);
  if (is_uniform || local.is_constant())
  {
    const ElasticMaterial there = local.at(middle, own.has_solid);
    if (own.has_solid)
      check(there, middle);
    law.apply(there, own.has_solid, parts);
    values.assign(parts.values.begin() + first_part(), parts.values.begin() + end_part());
    return store(cell, 1);
  }
  project_medium(cell, geometry, own);
  own.is_fine = overshoots();
  if (own.is_fine)
    project_medium(cell, geometry, own);
  store(cell, rule().size);
}

std::vector<float> ElasticProjection::vary(const Cell &cell, const VariedProperties &varied,
                                           const GridValues &change)
{
  const CellGeometry geometry(element, cell);
  describe(cell, geometry, kind_of(cell));
  GridValues at_nodes;
  for (int key = 0; key < ElasticMaterial::keys; ++key)
    for (std::size_t node = 0; varied[key] && node < local.nodes(key); ++node)
      at_nodes[key].push_back(change[key][local.index_of(key, node)]);
  ElasticParts plain(law.moduli);
  ElasticParts slopes(law.moduli);
  integrate(
      [&](std::size_t, const Point &place, bool is_solid, const ElasticMaterial &there)
      {
        law.apply(there, is_solid, plain);
        for (int key = 0; key < ElasticMaterial::keys; ++key)
          if (!at_nodes[key].empty())
          {
            double amount = 0;
            local.for_each_node(key, place, is_solid,
                                [&](std::size_t node, double weight)
                                { amount += weight * at_nodes[key][node]; });
            law.differentiate(there, is_solid, plain, key, slopes);
            for (int part = first_part(); part < end_part(); ++part)
              parts.values[part] += amount * slopes.values[part];
          }
      });
  if (kind.is_cut())
    add_fictitious(solid_share_of(cell), false);
  std::vector<float> result(std::size_t(end_part()) * rule().size, 0.F);
  std::copy_n(values.begin(), (end_part() - first_part()) * rule().size,
              &result[std::size_t(first_part()) * rule().size]);
  return result;
}

std::vector<ElasticProjection::NodeWeight>
ElasticProjection::transpose(const Cell &cell, const VariedProperties &varied, std::vector<double> gradient)
{
  const CellGeometry geometry(element, cell);
  describe(cell, geometry, kind_of(cell));
  values = std::move(gradient);
  values.erase(values.begin(), values.begin() + std::ptrdiff_t(first_part()) * rule().size);
  values.resize(std::size_t(integrand.components) * rule().size, 0.);
  if (kind.is_cut())
    add_fictitious(solid_share_of(cell), true);
  for (std::size_t i = 0; i < values.size() && kind.is_cut(); ++i)
    values[i] /= rule().weight(int(i % rule().size));

  GridValues sums;
  for (int key = 0; key < ElasticMaterial::keys; ++key)
    sums[key].assign(varied[key] ? local.nodes(key) : 0, 0.);
  ElasticParts slopes(law.moduli);
  // CellIntegral takes the tensor path, as integrate() does, only if this is set.
  integrand.values_on = [](const TensorPoints &, Span<double>) {};
  integral.transpose(integrand, tests[kind.is_fine ? 1 : 0], values,
                     [&](const TensorPoints &references, Span<const double> weights)
                     {
                       const std::size_t size = weights.size() / integrand.components;
                       for_each_sample(
                           references,
                           [&](std::size_t i, const Point &place, bool is_solid, const ElasticMaterial &there)
                           {
                             law.apply(there, is_solid, parts);
                             for (int key = 0; key < ElasticMaterial::keys; ++key)
                               if (!sums[key].empty())
                               {
                                 law.differentiate(there, is_solid, parts, key, slopes);
                                 double sum = 0;
                                 for (int part = first_part(); part < end_part(); ++part)
                                   sum += slopes.values[part] * weights[(part - first_part()) * size + i];
                                 local.for_each_node(key, place, is_solid,
                                                     [&](std::size_t node, double weight)
                                                     { sums[key][node] += weight * sum; });
                               }
                           });
                     });
  std::vector<NodeWeight> result;
  for (int key = 0; key < ElasticMaterial::keys; ++key)
    for (std::size_t node = 0; node < sums[key].size(); ++node)
      result.push_back({key, local.index_of(key, node), sums[key][node]});
  return result;
}
} // namespace lsweeps
