#include <lsweeps/equations/anisotropic/anisotropic_projection.h>
#include <lsweeps/equations/anisotropic/anisotropic_variation.h>
#include <lsweeps/equations/anisotropic/cell_anisotropy.h>

namespace lsweeps
{
bool StoredAnisotropy::is_real() const
{
  bool is = true;
  layout.for_each_term({0, 1},
                       [&](int, int i, Complex factor)
                       {
                         for (int q = 0; q < points && factor.imag() != 0; ++q)
                           is = is && value(i, q) == 0;
                       });
  return is;
}

void StoredAnisotropy::tensors(FieldPair block, Span<SymmetricTensor> result) const
{
  std::fill(result.begin(), result.end(), is_constant() ? tensor(block, 0) : isotropic_tensor(block));
  if (!is_constant())
    layout.for_each_term(block,
                         [&](int entry, int i, Complex factor)
                         {
                           for (int q = 0; q < points; ++q)
                             result[q][entry] += factor * double(stored[1 + i * points + q]);
                         });
}

std::array<SymmetricTensor, 3> StoredAnisotropy::means(const Element &element) const
{
  Layout::Values sums{};
  for (int i = 0; i < layout.size(); ++i)
    for (int q = 0; q < points; ++q)
      sums[i] += (points == 1 ? 1 : element.weights[q]) * value(i, q);
  std::array<SymmetricTensor, 3> result;
  for (const FieldPair block : distinct_blocks)
    result[block.tensor()] = with_identity(layout.departure(block, [&](int i) { return sums[i]; }), block);
  return result;
}

DensityRoot::DensityRoot(const Cell &cell, int q)
    : along(value_at(inverse_density_of(cell), q)), across(along)
{
  if (!has_laminates(cell))
    return;
  const Laminate laminate = laminate_at(cell, q);
  across = laminate.across;
  normal = Point{laminate.normal[0], laminate.normal[1], laminate.normal[2]};
}

SymmetricTensor DensityRoot::scaled(const SymmetricTensor &t, double of_along, double of_mixed,
                                    double of_across) const
{
  SymmetricTensor result;
  for (std::size_t entry = 0; entry < t.size(); ++entry)
    result[entry] = of_along * t[entry];
  if (!normal)
    return result;
  const Point &n = *normal;
  std::array<Complex, 3> flux{};
  for (int a = 0; a < 3; ++a)
    flux[a] = t[entry_of(a, 0)] * n[0] + t[entry_of(a, 1)] * n[1] + t[entry_of(a, 2)] * n[2];
  const Complex through =
      (of_across - 2 * of_mixed + of_along) * (flux[0] * n[0] + flux[1] * n[1] + flux[2] * n[2]);
  for (int a = 0; a < 3; ++a)
    for (int b = a; b < 3; ++b)
      result[entry_of(a, b)] +=
          (of_mixed - of_along) * (n[a] * flux[b] + n[b] * flux[a]) + n[a] * n[b] * through;
  return result;
}

SymmetricTensor DensityRoot::solved(const SymmetricTensor &t) const
{
  return scaled(t, .5 / std::sqrt(along), 1 / (std::sqrt(along) + std::sqrt(across)), .5 / std::sqrt(across));
}

SymmetricTensor DensityRoot::product(const SymmetricTensor &a, const SymmetricTensor &b,
                                     const SymmetricTensor &c)
{
  SymmetricTensor result{};
  for (int i = 0; i < 3; ++i)
    for (int k = 0; k < 3; ++k)
    {
      const Complex left = a[entry_of(i, 0)] * b[entry_of(0, k)] + a[entry_of(i, 1)] * b[entry_of(1, k)] +
                           a[entry_of(i, 2)] * b[entry_of(2, k)];
      for (int j = 0; j < 3; ++j)
        result[entry_of(i, j)] += (i == j ? 2. : 1.) * left * c[entry_of(k, j)];
    }
  return result;
}

void CellAnisotropy::tensors(const Cell &cell, FieldPair block, TensorField &result) const
{
  const StoredAnisotropy stored(cell, element.dim);
  const bool is_constant =
      stored.is_constant() && inverse_density_of(cell).size() == 1 && !has_laminates(cell);
  result.values.resize(is_constant ? 1 : element.size);
  stored.tensors(block, result.values);
  for (int q = 0; q < count(result.values); ++q)
    if (has_laminates(cell))
      result.values[q] = DensityRoot(cell, q).around(result.values[q]);
    else if (const double factor = value_at(inverse_density_of(cell), q); factor != 1)
      for (Complex &entry : result.values[q])
        entry *= factor;
  layers.apply(element, cell, result.values);
  result.classify();
}

Point CellAnisotropy::speed_ratios(const Cell &cell) const
{
  const std::array<SymmetricTensor, 3> means = StoredAnisotropy(cell, element.dim).means(element);
  return {squared_speed_along(0, means).real(), squared_speed_along(1, means).real(),
          squared_speed_along(2, means).real()};
}

bool CellAnisotropy::is_real_on(const Cell &cell) const
{
  return fields == 1 || StoredAnisotropy(cell, element.dim).is_real();
}

std::unique_ptr<Projector> CellAnisotropy::projector(const Medium &medium, Complex omega) const
{
  return std::make_unique<AnisotropicProjection>(element, medium, omega);
}

std::unique_ptr<SystemVariation> CellAnisotropy::variation(const AcousticSystem &system, Medium &medium,
                                                           VariedProperties varied) const
{
  return std::make_unique<AnisotropicVariation>(system, layers, medium, varied);
}
} // namespace lsweeps
