#include <lsweeps/element/medium_integral.h>
#include <lsweeps/equations/acoustic/fluid.h>
#include <lsweeps/equations/complex_fluid/complex_projection.h>

namespace lsweeps
{
Range ComplexProjection::range_of(const Property &property, const Cell &cell) const
{
  if (!property.has_value_for(cell.material))
    return {0, 0};
  const Box box = medium.source_of(interior_of(cell.box));
  if (property.is_constant_in(cell.material))
  {
    const double value = property.value(box.centre(), cell.material);
    return {value, value};
  }
  // A curved cell bulges beyond its box, and so may reach further samples of a grid.
  return property.in(cell.material).grid() != nullptr && cell.points.empty()
             ? property.range(box, cell.material)
             : property.bounds(box, cell.material).range;
}

void ComplexProjection::evaluate(const Point &point, GroupId material, Span<double> result) const
{
  const auto radians = [&](const Property &phase)
  {
    return phase.has_value_for(material) ? pi / 180 * phase.value(medium.domain().nearest(point), material)
                                         : 0;
  };
  const FluidCoefficients real(medium.fluid(point, material), law);
  const double of_density = radians(density_phase_of(medium));
  const Complex inverse = std::polar(real.inverse_density, -of_density);
  const std::array<Complex, functions> values{
      real.compressibility * std::polar(1., -of_density - 2 * radians(speed_phase_of(medium))), inverse,
      1. / inverse};
  for (std::size_t i = 0; i < values.size(); ++i)
  {
    result[2 * i] = values[i].real();
    result[2 * i + 1] = values[i].imag();
  }
}

void ComplexProjection::project(Cell &cell)
{
  moduli.project(cell);
  cell.coefficients[ComplexDensity::list] = {};
  const auto vanishes = [](const Range &range) { return range.low == 0 && range.high == 0; };
  const Range of_speed = range_of(speed_phase_of(medium), cell);
  const Range of_density = range_of(density_phase_of(medium), cell);
  if (vanishes(of_speed) && vanishes(of_density))
    return;

  const CellGeometry geometry(element, cell);
  Integrand integrand;
  integrand.components = 2 * functions;
  integrand.values = [&](const Point &reference, Span<double> result)
  { evaluate(geometry.position(reference), cell.material, result); };
  const bool is_constant = of_speed.width() == 0 && of_density.width() == 0 &&
                           inverse_density_of(cell).size() == 1 && compressibility_of(cell).size() == 1 &&
                           loss_of(cell).size() <= 1 && !has_laminates(cell);
  std::vector<double> values(integrand.components);
  if (is_constant)
    integrand.values({.5, .5, element.dim == 3 ? .5 : 0}, values);
  else
  {
    set_breaks(integrand, medium, medium.properties(), cell, geometry, element.dim);
    values = moduli.project_alike(integrand);
  }

  const int points = is_constant ? 1 : element.size;
  const auto at = [&](Function function, int q)
  { return Complex(values[2 * function * points + q], values[(2 * function + 1) * points + q]); };
  real_parts.clear();
  imaginary_parts.clear();
  inverse_densities.clear();
  for (int q = 0; q < points; ++q)
  {
    real_parts.push_back(float(at(compressibility, q).real()));
    imaginary_parts.push_back(float(at(compressibility, q).imag()));
    for (const Complex value :
         {at(inverse_density, q), has_laminates(cell) ? 1. / at(density, q) : at(inverse_density, q)})
      inverse_densities.insert(inverse_densities.end(), {float(value.real()), float(value.imag())});
  }
  compressibility_of(cell) = real_parts;
  loss_of(cell) = imaginary_parts;
  if (!vanishes(of_density))
    cell.coefficients[ComplexDensity::list] = inverse_densities;
}
} // namespace lsweeps
