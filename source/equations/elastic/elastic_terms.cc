#include <lsweeps/equations/elastic/elastic_terms.h>

namespace lsweeps
{
ElasticTerms::StrainedSlots::StrainedSlots(const Kinematics &kinematics, int dim, int strains)
{
  for (int component = 0; component < displacements_for(strains); ++component)
    for (int kind = 0; kind <= dim; ++kind)
    {
      Slot &slot = slots[size];
      slot.number = PointwiseTerms::slot(dim, 1 + component, kind);
      slot.terms = 0;
      kinematics.for_each_strain(component, strains,
                                 [&](int strain, const Stencil &stencil)
                                 {
                                   if (stencil[kind] == 0.)
                                     return;
                                   LSWEEPS_DEBUG_ASSERT(slot.terms < count(slot.strains));
                                   slot.strains[slot.terms] = strain;
                                   slot.factors[slot.terms++] = stencil[kind];
                                 });
      size += slot.terms > 0 ? 1 : 0;
    }
}

ElasticTerms::ElasticTerms(const ElasticForm &form)
    : frame(form.frame), across(form.across), gauss(frame.element.n, 0)
{
  for (const Role role : both_roles)
    if (frame.is_staggered())
      on_faces[role] = {frame.element, gauss.points, role};
}

template <typename Visit>
void ElasticTerms::for_each_site(const Cell &cell, const Stretch &stretch, const Visit &visit) const
{
  const Element &element = frame.element;
  const PointRule &rule = frame.rule_of(cell);
  const CellGeometry geometry(element, cell);
  const bool is_stretched = stretch.touches(cell.box);
  const bool is_damped = is_stretched && stretch.damps(cell.box);
  const bool is_alike = geometry.is_box() && !is_stretched && !across.is_axisymmetric;
  const Complex omega_squared = frame.omega * frame.omega * stretch.phase * stretch.phase;
  std::optional<Site> site;
  for (int q = 0; q < rule.size; ++q)
  {
    const bool is_own_point = rule.size == element.size;
    const Point position = is_alike       ? Point()
                           : is_own_point ? geometry.position_at(q)
                                          : geometry.position(rule.point(q));
    if (!site || !is_alike)
      site = {Kinematics(element.dim, across, cell.box, position,
                         is_own_point ? geometry.tangents_at(q) : geometry.tangents(rule.point(q)),
                         is_stretched ? &stretch : nullptr),
              0, 0, frame.of_solid(stretch), omega_squared * frame.unit};
    site->weight = (is_own_point ? element.weights[q] : rule.weight(q)) * site->kinematics.volume;
    site->inertia = -omega_squared * site->weight * (is_damped ? stretch.damping(position) : 1);
    visit(q, *site);
  }
}

void ElasticTerms::begin(const Cell &cell)
{
  terms.rule = &frame.rule_of(cell);
  terms.pairs.clear();
  terms.entries.clear();
  terms.law = nullptr;
  terms.numbers.clear();

  sums.clear();
  for (std::array<int, most_slots> &row : places)
    row.fill(-1);
}

void ElasticTerms::finish()
{
  terms.weights.resize(sums.size());
  std::transform(sums.begin(), sums.end(), terms.weights.begin(),
                 [](Complex weight) { return std::complex<float>(weight); });
}

void ElasticTerms::add(int a, int b, int point, Complex weight)
{
  LSWEEPS_DEBUG_ASSERT(a <= b);
  if (weight == 0.)
    return;
  int &place = places[a][b];
  if (place < 0)
  {
    place = count(terms.pairs);
    terms.pairs.push_back({a, b});
    sums.resize(sums.size() + terms.rule->size, 0.);
  }
  sums[std::size_t(place) * terms.rule->size + point] += weight;
}

void ElasticTerms::add_fluid(const Site &site, const ElasticParts &parts, int point)
{
  const std::array<Stencil, 3> &gradient = site.kinematics.gradient;
  for (int a = 0; a <= frame.element.dim; ++a)
    for (int b = a; b <= frame.element.dim; ++b)
      add(a, b, point,
          site.weight * parts.values[ElasticParts::inverse_density] *
              (gradient[0][a] * gradient[0][b] + gradient[1][a] * gradient[1][b] +
               gradient[2][a] * gradient[2][b]));
  add(0, 0, point, site.inertia * parts.fluid_compressibility());
}

void ElasticTerms::add_solid(const Site &site, const ElasticParts &parts, int point)
{
  const int dim = frame.element.dim;
  std::array<Strains, most_strains> stiffness;
  for (int row = 0; row < frame.strains; ++row)
    for (int column = row; column < frame.strains; ++column)
      stiffness[row][column] = stiffness[column][row] = parts.stiffness(row, column);
  const StrainedSlots all(site.kinematics, dim, frame.strains);
  const Complex factor = site.of_solid * site.weight;
  for (int i = 0; i < all.size; ++i)
  {
    const StrainedSlots::Slot &one = all.slots[i];
    Strains stress{};
    for (int term = 0; term < one.terms; ++term)
    {
      const Complex own = factor * one.factors[term];
      for (int strain = 0; strain < frame.strains; ++strain)
        stress[strain] += own * stiffness[one.strains[term]][strain];
    }
    for (int j = i; j < all.size; ++j)
    {
      const StrainedSlots::Slot &other = all.slots[j];
      Complex sum = 0;
      for (int term = 0; term < other.terms; ++term)
        sum += other.factors[term] * stress[other.strains[term]];
      add(one.number, other.number, point, sum);
    }
  }
  for (int field = 1; field < frame.fields(); ++field)
    add(PointwiseTerms::slot(dim, field, 0), PointwiseTerms::slot(dim, field, 0), point,
        site.of_solid * site.inertia * parts.values[ElasticParts::density]);
}

void ElasticTerms::add_divergence(const Site &site, double share, int point)
{
  // div(p v) = grad p . v + p div v. The two terms of the displacement across a plane cancel.
  const int dim = frame.element.dim;
  const Complex factor = site.of_coupling * site.weight * share;
  for (int component = 0; component < dim; ++component)
    for (int kind = 0; kind <= dim; ++kind)
    {
      add(kind, PointwiseTerms::slot(dim, 1 + component, 0), point,
          factor * site.kinematics.gradient[component][kind]);
      site.kinematics.for_each_strain(component, frame.strains,
                                      [&](int strain, const Stencil &stencil)
                                      {
                                        if (axes_of_strain[strain][0] == axes_of_strain[strain][1])
                                          add(0, PointwiseTerms::slot(dim, 1 + component, kind), point,
                                              factor * stencil[kind]);
                                      });
    }
}

void ElasticTerms::add_face(const Cell &cell, const Stretch &stretch, int face,
                            const std::vector<bool> &has_pressure)
{
  const Element &element = frame.element;
  const CellGeometry geometry(element, cell);
  const int dim = element.dim;
  std::vector<int> nodes;
  for (int i = 0; i < element.size; ++i)
    if (element.is_on_face(i, face))
      nodes.push_back(i);
  if (std::none_of(nodes.begin(), nodes.end(), [&](int i) { return has_pressure[i]; }))
    return;

  // Gauss's rule has as many points on the face as the face has nodes.
  const std::size_t size = nodes.size();
  const Complex factor =
      frame.omega * frame.omega * stretch.phase * stretch.phase * frame.unit * (face % 2 == 0 ? -1. : 1.);
  std::vector<std::array<Complex, 3>> integrals(size * size);
  // The shape functions of each field at a point.
  std::vector<std::vector<double>> shapes(1 + dim, std::vector<double>(size));
  for (const int point : nodes)
  {
    Point reference = element.point_of(gauss, point);
    reference[face / 2] = face % 2;
    double weight = 1;
    for (std::vector<double> &own : shapes)
      std::fill(own.begin(), own.end(), 1.);
    for (int axis = 0; axis < dim; ++axis)
    {
      if (axis == face / 2)
        continue;
      const int along = element.indices[point][axis];
      weight *= gauss.weights[along];
      const Rule::Values nodal = element.nodes.lagrange(reference[axis]);
      for (int field = 0; field <= dim; ++field)
      {
        const double *factors = frame.is_staggered() && axis < 2
                                    ? &on_faces[role_of(field, axis)].values[std::size_t(along) * element.n]
                                    : nodal.data();
        for (std::size_t i = 0; i < size; ++i)
          shapes[field][i] *= factors[element.indices[nodes[i]][axis]];
      }
    }
    const Kinematics kinematics(dim, across, cell.box, geometry.position(reference),
                                geometry.tangents(reference), stretch.touches(cell.box) ? &stretch : nullptr);
    for (int axis = 0; axis < dim; ++axis)
    {
      const Complex area = factor * weight * kinematics.volume * kinematics.gradient[axis][1 + face / 2];
      for (std::size_t i = 0; i < size && area != 0.; ++i)
        if (has_pressure[nodes[i]])
          for (std::size_t j = 0; j < size; ++j)
            integrals[i * size + j][axis] += shapes[0][i] * shapes[1 + axis][j] * area;
    }
  }
  for (std::size_t i = 0; i < integrals.size(); ++i)
    for (int axis = 0; axis < dim; ++axis)
      if (integrals[i][axis] != 0.)
        terms.entries.push_back(
            {nodes[i / size], (1 + axis) * element.size + nodes[i % size], integrals[i][axis]});
}

std::vector<bool> ElasticTerms::nodes_with_pressure(const Cell &cell) const
{
  std::vector<bool> has_pressure;
  cell.for_each_weight(
      [&](Index local, Index slot, double)
      {
        if (local >= frame.element.size || !frame.is_free[cell.dofs[slot]])
          return;
        has_pressure.resize(frame.element.size, false);
        has_pressure[local] = true;
      });
  return has_pressure;
}

void ElasticTerms::add_level_contact(const Cell &cell, const Stretch &stretch, int side)
{
  // The pressure is zero on the opposite face, or that has the same normal. So the integral over the faces is
  // that of the derivative of p v . n along the third reference axis, for which the rule is exact.
  const Element &element = frame.element;
  const CellGeometry geometry(element, cell);
  const Complex factor = std::pow(frame.omega * stretch.phase, 2) * frame.unit;
  const int per_level = element.n * element.n;
  for (int point = 0; point < per_level; ++point)
  {
    Point reference = element.point_of(element.quadrature, point);
    reference[2] = side;
    const Kinematics kinematics(3, across, cell.box, geometry.position(reference),
                                geometry.tangents(reference), stretch.touches(cell.box) ? &stretch : nullptr);
    for (int axis = 0; axis < 3; ++axis)
      for (int q = point; q < element.size; q += per_level)
      {
        const Complex weight = factor * element.weights[q] * kinematics.volume * kinematics.gradient[axis][3];
        add(PointwiseTerms::slot(3, 0, 0), PointwiseTerms::slot(3, 1 + axis, 3), q, weight);
        add(PointwiseTerms::slot(3, 0, 3), PointwiseTerms::slot(3, 1 + axis, 0), q, weight);
      }
  }
}

const PointwiseTerms &ElasticTerms::of_contact(const Cell &cell, const Stretch &stretch)
{
  constexpr int top = 4;
  constexpr int bottom = 5;
  const Element &element = frame.element;
  begin(cell);
  terms.rule = frame.rules.data();
  const std::vector<bool> has_pressure =
      ElasticCell(cell).has_fluid() ? std::vector<bool>() : nodes_with_pressure(cell);
  // The terms of a face between two solid cells cancel.
  std::array<bool, 6> is_contact{};
  for (int face = 0; face < count(is_contact) && !has_pressure.empty(); ++face)
  {
    MultiIndex middle{element.n / 2, element.n / 2, element.n / 2};
    middle[face / 2] = face % 2 * (element.n - 1);
    is_contact[face] = has_pressure[flatten(middle, element.shape)];
  }
  bool is_level = !has_pressure.empty() && (cell.points.empty() || is_contact[top] != is_contact[bottom]);
  for (int node = 0; node < element.size && is_level; ++node)
    is_level = !has_pressure[node] || (is_contact[top] && element.is_on_face(node, top)) ||
               (is_contact[bottom] && element.is_on_face(node, bottom));

  if (is_level)
    add_level_contact(cell, stretch, is_contact[top] ? 0 : 1);
  for (int face = 0; face < count(is_contact) && !is_level; ++face)
    if (is_contact[face])
      add_face(cell, stretch, face, has_pressure);
  finish();
  return terms;
}

const PointwiseTerms &ElasticTerms::of_cell(const Cell &cell, const Stretch &stretch)
{
  const ElasticCell view(cell);
  ElasticParts parts(view.moduli());
  begin(cell);

  if (const auto kind =
          frame.is_staggered() ? LatticeLaw::kind_of(frame.element, cell, stretch) : std::nullopt)
  {
    const LatticeLaw &law = *std::find_if(frame.laws.begin(), frame.laws.end(),
                                          [&](const LatticeLaw &own) { return own.kind == *kind; });
    law.describe(cell, stretch, view.has_solid() ? frame.of_solid(stretch) : 1, terms.numbers);
    terms.law = &law;
  }
  else
    for_each_site(cell, stretch,
                  [&](int q, const Site &site)
                  {
                    view.read(q, parts);
                    if (view.has_fluid())
                      add_fluid(site, parts, q);
                    if (view.has_solid())
                      add_solid(site, parts, q);
                    if (view.is_cut())
                      add_divergence(site, view.indicator(q), q);
                  });
  if (const std::vector<bool> has_pressure =
          view.has_fluid() || frame.is_staggered() ? std::vector<bool>() : nodes_with_pressure(cell);
      !has_pressure.empty())
    for (int face = 0; face < 2 * frame.element.dim; ++face)
      add_face(cell, stretch, face, has_pressure);
  finish();
  return terms;
}

const PointwiseTerms &ElasticTerms::of_change(const Cell &cell, const Stretch &stretch,
                                              Span<const float> change)
{
  const ElasticCell view(cell);
  ElasticParts parts(view.moduli());
  begin(cell);
  for_each_site(cell, stretch,
                [&, points = std::size_t(terms.rule->size)](int q, const Site &site)
                {
                  for (std::size_t part = 0; part * points < change.size(); ++part)
                    parts.values[part] = change[part * points + q];
                  if (view.has_fluid())
                    add_fluid(site, parts, q);
                  if (view.has_solid())
                    add_solid(site, parts, q);
                });
  finish();
  return terms;
}

void ElasticTerms::subtract_derivative(const Cell &cell, const Stretch &stretch,
                                       const std::function<Complex(int, int, int)> &products,
                                       Span<double> gradient) const
{
  using P = ElasticParts;
  const ElasticCell view(cell);
  const ElasticParts layout(view.moduli());
  const int dim = frame.element.dim;
  const std::size_t points = frame.rule_of(cell).size;
  for_each_site(
      cell, stretch,
      [&](int q, const Site &site)
      {
        // The term t of a complex coefficient a + i b adds a Re t - b Im t.
        const auto subtract = [&](int part, std::optional<int> imaginary_part, Complex term)
        {
          gradient[part * points + q] -= term.real();
          if (imaginary_part)
            gradient[*imaginary_part * points + q] += term.imag();
        };
        const std::array<Stencil, 3> &slopes = site.kinematics.gradient;
        for (int a = 0; a <= dim && view.has_fluid(); ++a)
          for (int b = 0; b <= dim; ++b)
            if (const Complex metric =
                    slopes[0][a] * slopes[0][b] + slopes[1][a] * slopes[1][b] + slopes[2][a] * slopes[2][b];
                metric != 0.)
              subtract(P::inverse_density, {}, site.weight * metric * products(a, b, q));
        if (view.has_fluid())
          subtract(P::compressibility, P::compressibility_loss, site.inertia * products(0, 0, q));
        if (!view.has_solid())
          return;
        for (int field = 1; field < frame.fields(); ++field)
          subtract(P::density, {},
                   site.of_solid * site.inertia *
                       products(PointwiseTerms::slot(dim, field, 0), PointwiseTerms::slot(dim, field, 0), q));
        const StrainedSlots all(site.kinematics, dim, frame.strains);
        std::array<Strains, most_strains> of_strains{};
        for (int pair = 0; pair < all.size * all.size; ++pair)
        {
          const StrainedSlots::Slot &one = all.slots[pair / all.size];
          const StrainedSlots::Slot &other = all.slots[pair % all.size];
          const Complex product = site.of_solid * site.weight * products(one.number, other.number, q);
          for (int i = 0; i < one.terms; ++i)
            for (int j = 0; j < other.terms; ++j)
              of_strains[one.strains[i]][other.strains[j]] += one.factors[i] * other.factors[j] * product;
        }
        for (int row = 0; row < frame.strains; ++row)
          for (int column = 0; column < frame.strains; ++column)
            layout.for_each_term(row, column,
                                 [&](int modulus, double factor)
                                 {
                                   subtract(P::first_modulus + modulus,
                                            P::first_modulus + layout.moduli + modulus,
                                            factor * of_strains[row][column]);
                                 });
      });
}
} // namespace lsweeps
