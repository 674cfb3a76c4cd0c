#include <lsweeps/equations/acoustic/derivatives/system_variation.h>
#include <lsweeps/equations/complex_fluid/complex_projection.h>

namespace lsweeps
{
ComplexDensity::InverseDensity ComplexDensity::at(const Cell &cell, int q) const
{
  if (!has_complex_density(cell))
  {
    const double along = value_at(inverse_density_of(cell), q);
    return {along, has_laminates(cell) ? laminate_at(cell, q).across : along};
  }
  const Span<const float> all = cell.coefficients[list];
  const Span<const float> own =
      all.part(all.size() == floats_per_point ? 0 : floats_per_point * q, floats_per_point);
  return {{own[0], own[1]}, {own[2], own[3]}};
}

void ComplexDensity::tensors(const Cell &cell, FieldPair /*block*/, TensorField &result) const
{
  const bool is_constant = inverse_density_of(cell).size() == 1 && !has_laminates(cell) &&
                           cell.coefficients[list].size() <= floats_per_point;
  result.values.resize(is_constant ? 1 : element.size);
  for (int q = 0; q < count(result.values); ++q)
  {
    const auto [along, across] = at(cell, q);
    SymmetricTensor &tensor = result.values[q] = {along, along, along};
    if (!has_laminates(cell))
      continue;
    const std::array<float, 3> normal = laminate_at(cell, q).normal;
    for (int a = 0; a < 3; ++a)
      for (int b = a; b < 3; ++b)
        tensor[entry_of(a, b)] += (across - along) * double(normal[a] * normal[b]);
  }
  result.classify();
}

Complex ComplexDensity::phase_factor(const Cell &cell, const Point &reference) const
{
  return !has_complex_density(cell)
             ? 1
             : element.interpolate(element.quadrature, reference, [&](int q) { return at(cell, q).along; }) /
                   inverse_density_at(element, cell, reference);
}

std::unique_ptr<Projector> ComplexDensity::projector(const Medium &medium, Complex omega) const
{
  return std::make_unique<ComplexProjection>(element, medium, omega);
}

std::unique_ptr<SystemVariation> ComplexDensity::variation(const AcousticSystem & /*system*/,
                                                           Medium & /*medium*/,
                                                           VariedProperties /*varied*/) const
{
  throw InputError(has_no_derivatives);
}
} // namespace lsweeps
