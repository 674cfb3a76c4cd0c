#include <lsweeps/base/components.h>
#include <lsweeps/equations/elastic/point_probe.h>

#include <utility>

namespace lsweeps
{
namespace
{
/// Nearer to the axis than this share of a cell, a quotient by the radius is less accurate than its limit.
constexpr double near_axis = 5e-3;
/// The numbers of the normal strains, of which plane strain has the first two.
constexpr std::array<int, 3> normal_strains{0, 1, 3};
constexpr int shear_in_plane = 2;

void add_stencil(Stencil &sum, Complex factor, const Stencil &stencil)
{
  for (std::size_t kind = 0; kind < sum.size(); ++kind)
    sum[kind] += factor * stencil[kind];
}
} // namespace

Reading Reading::of(Component component, int dim, Complex omega)
{
  Reading reading;
  if (component == Component::p)
    reading.pressure = 1;
  else if (is_along_axis(component))
    reading.displacement[axis_of(component, dim)] = is_velocity(component) ? Complex(0, -1) * omega : 1;
  else if (component == Component::div)
    for (const int strain : normal_strains)
      reading.strains[strain] = 1;
  else
  {
    // The axes (x, z, y) of a 2D problem are left-handed.
    LSWEEPS_ASSERT(component >= Component::curlx && component <= Component::curlz);
    reading.curl[axis_of(Component(int(component) - int(Component::curlx) + int(Component::ux)), dim)] =
        dim == 3 ? 1 : -1;
  }
  return reading;
}

PointProbe::PointProbe(const ElasticSystem &system, const Location &location, int order,
                       const AcrossPlane &across)
    : system(system), cell(system.cells[location.cell]), location(location), order(order), across(across),
      kinematics(system.element.dim, across, cell.box,
                 across.is_axisymmetric ? CellGeometry(system.element, cell).position(location.reference)
                                        : Point(),
                 CellGeometry(system.element, cell).tangents(location.reference), nullptr),
      first_field(location.is_in_solid ? 1 : 0), end_field(location.is_in_solid ? system.components : 1)
{
  const Element &element = system.element;
  if (across.is_axisymmetric &&
      CellGeometry(element, cell).position(location.reference)[0] < near_axis * cell.box.extent(0))
    kinematics.move_onto_axis(across);
  for (int axis = 0; axis < element.dim; ++axis)
    shapes[axis] = {element.nodes.lagrange(location.reference[axis]),
                    element.nodes.lagrange_derivatives(location.reference[axis])};
  lowered_shapes = shapes;
  // Beyond the contact a cut cell's field is no true one.
  for (int axis = 0; axis < element.dim && location.is_in_solid && !ElasticCell(cell).is_cut(); ++axis)
  {
    // Along the radius the degree is kept, since there the displacement is divided by the radius.
    if (axis == 0 && across.is_axisymmetric)
      continue;
    if (system.frame.is_staggered() && axis < 2)
    {
      lowered_shapes[axis] = system.frame.divergence->at(location.reference[axis]);
      continue;
    }
    // The highest Legendre polynomial is taken away. Its leading coefficient is (2p over p), and those of the
    // shape functions are their scales.
    const int p = element.n - 1;
    const double x = 2 * location.reference[axis] - 1;
    const double highest =
        std::legendre(p, std::clamp(x, -1., 1.)) * std::pow(std::tgamma(p + 1), 2) / std::tgamma(2 * p + 1);
    for (int i = 0; i <= p; ++i)
      lowered_shapes[axis][0][i] -= element.nodes.scales[i] * highest;
  }
}

Reading PointProbe::folded(Reading reading) const
{
  // The weights of a 2.5D sum hold the factor -k of a derivative along y.
  if (system.geometry == Geometry::two_and_a_half && reading.displacement[2] != 0.)
    reading.displacement[2] /= -across.wavenumber;
  if (location.is_on_axis)
  {
    // Only the orders 0, 1 and 2 have a part in a scalar, a vector and a tensor on the axis.
    const Reading whole = std::exchange(reading, {});
    const Complex mean = (whole.strains[normal_strains[0]] + whole.strains[normal_strains[2]]) / 2.;
    if (order == 0)
      reading = {whole.pressure, {0, whole.displacement[1], 0}, {mean, whole.strains[1], 0, mean}};
    else if (order == 1)
      reading = {0, {whole.displacement[0], 0, 0}, {0, 0, whole.strains[shear_in_plane]}, whole.curl};
    else if (order == 2)
      reading.strains = {whole.strains[0] - mean, 0, 0, mean - whole.strains[0]};
  }
  if (!location.is_mirrored)
    return reading;
  const double sign = sign_at(order, location);
  reading.pressure *= sign;
  reading.displacement = {-sign * reading.displacement[0], sign * reading.displacement[1], 0};
  for (int strain = 0; strain < most_strains; ++strain)
    reading.strains[strain] *= strain == shear_in_plane ? -sign : sign;
  reading.curl[2] *= -sign;
  return reading;
}

void PointProbe::add_strains(const Strains &weights, Slots &result) const
{
  const int normals = displacements_for(system.frame.strains);
  Strains dilatation{};
  for (int i = 0; i < normals * normals; ++i)
    dilatation[normal_strains[i % normals]] += weights[normal_strains[i / normals]] / double(normals);
  for (int field = 1; field < end_field; ++field)
    kinematics.for_each_strain(
        field - 1, system.frame.strains,
        [&](int strain, const Stencil &stencil)
        {
          add_stencil(result[field], system.frame.unit * (weights[strain] - dilatation[strain]), stencil);
          add_stencil(result[lowered + field], system.frame.unit * dilatation[strain], stencil);
        });
}

bool PointProbe::feels_medium(const Reading &reading) const
{
  return location.is_in_solid
             ? reading.pressure != 0.
             : reading.displacement != std::array<Complex, 3>{} || reading.strains != Strains{};
}

PointProbe::Slots PointProbe::factors_by_medium(const Reading &given, const ElasticParts &parts) const
{
  const Reading reading = folded(given);
  const int normals = displacements_for(system.frame.strains);
  Slots result{};
  if (location.is_in_solid)
  {
    // The pressure is minus the mean normal stress.
    Strains weights{};
    for (int i = 0; i < normals; ++i)
      for (int strain = 0; strain < system.frame.strains; ++strain)
        weights[strain] -= reading.pressure / double(normals) * parts.stiffness(normal_strains[i], strain);
    add_strains(weights, result);
    return result;
  }
  // A fluid moves by grad p / (rho omega^2), whose divergence is -p / (rho c^2).
  const Complex mobility = parts.values[ElasticParts::inverse_density] / std::pow(system.damped_omega(), 2);
  for (int axis = 0; axis < 3; ++axis)
    add_stencil(result[0], mobility * reading.displacement[axis], kinematics.gradient[axis]);
  result[0][0] -= reading.strains[1] * parts.fluid_compressibility();
  return result;
}

PointProbe::Slots PointProbe::factors(const Reading &given) const
{
  Slots result = feels_medium(given) ? factors_by_medium(given, medium()) : Slots{};
  const Reading reading = folded(given);
  if (!location.is_in_solid)
  {
    result[0][0] += location.is_on_soft_face ? 0 : reading.pressure;
    return result;
  }
  add_strains(reading.strains, result);
  for (int axis = 0; axis < end_field - 1; ++axis)
  {
    Stencil &own = result[1 + axis];
    own[0] += system.frame.unit * reading.displacement[axis];
    add_stencil(own, system.frame.unit * reading.curl[(axis + 1) % 3], kinematics.gradient[(axis + 2) % 3]);
    add_stencil(own, -system.frame.unit * reading.curl[(axis + 2) % 3], kinematics.gradient[(axis + 1) % 3]);
  }
  return result;
}

template <typename Visit>
void PointProbe::for_each_line(const Visit &visit) const
{
  const Element &element = system.element;
  for (int field = first_field; field < end_field; ++field)
    for (int node = 0; node < element.size; node += element.n)
    {
      visit(field, field * element.size + node, shapes, element.indices[node]);
      if (field > 0)
        visit(lowered + field, field * element.size + node, lowered_shapes, element.indices[node]);
    }
}

PointProbe::Slots PointProbe::values(const std::vector<Complex> &coefficients) const
{
  Slots result{};
  for_each_line(
      [&](int stencil, int node, const Shapes &own, const MultiIndex &index)
      {
        std::array<Complex, 2> line{};
        for (int i = 0; i < system.element.n; ++i)
          for (const int kind : {0, 1})
            line[kind] += own[0][kind][i] * coefficients[node + i];
        const double across_line = own[1][0][index[1]] * own[2][0][index[2]];
        result[stencil][0] += across_line * line[0];
        result[stencil][1] += across_line * line[1];
        result[stencil][2] += own[1][1][index[1]] * own[2][0][index[2]] * line[0];
        result[stencil][3] += own[1][0][index[1]] * own[2][1][index[2]] * line[0];
      });
  return result;
}

void PointProbe::add_load(const Slots &slots, std::vector<Complex> &load) const
{
  load.resize(std::size_t(system.components) * system.element.size);
  for_each_line(
      [&](int stencil, int node, const Shapes &own, const MultiIndex &index)
      {
        const Stencil &factors = slots[stencil];
        const double across_line = own[1][0][index[1]] * own[2][0][index[2]];
        const Complex of_values = across_line * factors[0] +
                                  own[1][1][index[1]] * own[2][0][index[2]] * factors[2] +
                                  own[1][0][index[1]] * own[2][1][index[2]] * factors[3];
        for (int i = 0; i < system.element.n; ++i)
          load[node + i] += own[0][0][i] * of_values + own[0][1][i] * across_line * factors[1];
      });
}

Complex PointProbe::product(const Slots &one, const Slots &other)
{
  Complex sum = 0;
  for (std::size_t field = 0; field < one.size(); ++field)
    sum = std::inner_product(one[field].begin(), one[field].end(), other[field].begin(), sum);
  return sum;
}

std::vector<double> PointProbe::weights_of_points() const
{
  const PointRule &rule = system.frame.rule_of(cell);
  std::array<std::vector<double>, 3> factors{{{1}, {1}, {1}}};
  for (int axis = 0; axis < rule.dim; ++axis)
  {
    factors[axis].resize(rule.m);
    rule.lagrange(location.reference[axis], factors[axis]);
  }
  std::vector<double> weights;
  weights.reserve(rule.size);
  for (const double z : factors[2])
    for (const double y : factors[1])
      for (const double x : factors[0])
        weights.push_back(x * y * z);
  const ElasticCell view(cell);
  if (!view.is_cut())
    return weights;

  // The coefficients are weighted with the side's indicator function, which is divided out. Next to the
  // contact that quotient is unsteady, so the mean over the side serves.
  const auto share_for = [&](const std::vector<double> &own)
  {
    double share = ElasticCell::fictitious_share;
    for (int q = 0; q < rule.size; ++q)
      share += own[q] * (location.is_in_solid ? view.indicator(q) : 1 - view.indicator(q));
    return share;
  };
  constexpr double steady_share = .4;
  for (int q = 0, end = share_for(weights) < steady_share ? rule.size : 0; q < end; ++q)
    weights[q] = rule.weight(q);
  const double share = share_for(weights);
  for (double &weight : weights)
    weight /= share;
  return weights;
}

ElasticParts PointProbe::medium() const
{
  const ElasticCell view(cell);
  ElasticParts sum(view.moduli());
  if (view.is_uniform())
  {
    view.read(0, sum);
    return sum;
  }
  ElasticParts own(view.moduli());
  const std::vector<double> weights = weights_of_points();
  for (int q = 0; q < count(weights); ++q)
  {
    view.read(q, own);
    for (int part = 0; part < sum.size(); ++part)
      sum.values[part] += weights[q] * own.values[part];
  }
  return sum;
}

double PointProbe::absorbed_power(const Slots &field) const
{
  const ElasticParts parts = medium();
  const double half_omega = system.damped_omega().real() / 2;
  if (!location.is_in_solid)
    return half_omega * parts.values[ElasticParts::compressibility_loss] * std::norm(field[0][0]);
  // The last two strains vanish in the plane of a 2D mesh.
  const int strains = std::min(system.frame.strains, 2 * system.element.dim);
  Strains own{};
  for (int strain = 0; strain < strains; ++strain)
  {
    Reading reading;
    reading.strains[strain] = 1;
    own[strain] = product(factors(reading), field);
  }
  double power = 0;
  for (int row = 0; row < strains; ++row)
    for (int column = 0; column < strains; ++column)
      power -= half_omega * parts.stiffness(row, column).imag() * (std::conj(own[row]) * own[column]).real();
  return power;
}
} // namespace lsweeps
