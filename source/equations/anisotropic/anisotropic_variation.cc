#include <lsweeps/base/threads.h>
#include <lsweeps/equations/anisotropic/anisotropic_variation.h>
#include <lsweeps/equations/anisotropic/cell_anisotropy.h>

namespace lsweeps
{
namespace
{
/// Returns the change of the tensor 1/rho at a quadrature point.
SymmetricTensor inverse_density_change(const CellVariation &variation, int q)
{
  const double isotropic = variation.get(CellVariation::inverse_density, q);
  SymmetricTensor change{isotropic, isotropic, isotropic};
  for (int part = CellVariation::first_direction; part < variation.parts(); ++part)
  {
    const Point &v = CellVariation::directions[part - CellVariation::first_direction];
    for (int a = 0; a < 3; ++a)
      for (int b = a; b < 3; ++b)
        change[entry_of(a, b)] += variation.get(part, q) * v[a] * v[b];
  }
  return change;
}

/// Applies the transpose of that map to the real part of a matrix, and subtracts the result.
void subtract_from_inverse_density(const SymmetricTensor &matrix, int q, CellVariation &gradient)
{
  gradient.add(CellVariation::inverse_density, q, -(matrix[0] + matrix[1] + matrix[2]).real());
  for (int part = CellVariation::first_direction; part < gradient.parts(); ++part)
  {
    const Point &v = CellVariation::directions[part - CellVariation::first_direction];
    for (int a = 0; a < 3; ++a)
      for (int b = 0; b < 3; ++b)
        gradient.add(part, q, -matrix[entry_of(a, b)].real() * v[a] * v[b]);
  }
}

/// An entry off the diagonal stands for two of the matrix.
double multiplicity(int entry)
{
  return entry < entry_of(0, 1) ? 1 : 2;
}

/// Returns a zero variation of the mass alone, with as many parts of it as `whole` has.
CellVariation of_mass(const CellVariation &whole, const Element &element)
{
  return {std::min<int>(whole.parts(), CellVariation::inverse_density), element.size};
}
} // namespace

AnisotropicVariation::AnisotropicVariation(const AcousticSystem &system, const LeaningLayers &layers,
                                           Medium &medium, VariedProperties varied)
    : SystemVariation(system, medium, varied), layers(layers),
      varies_density(varied[std::size_t(MediumProperty::density)]),
      varies_anisotropy(std::count(varied.begin() + Thomsen::first_property, varied.end(), true) > 0),
      layout(system.element.dim, medium.further(Thomsen::of_tilt).is_given()), shapes(system.cells.size())
{
  system.comm.together(
      [&]
      {
        for (const Index cell : system.home)
          shapes[cell].assign(varies_anisotropy ? layout.size() * system.element.size : 0, 0.);
      });
}

void AnisotropicVariation::set(const GridValues &change)
{
  SystemVariation::set(change);
  if (!varies_anisotropy)
    return;
  PerThread<ThomsenIntegral> integrals;
  for_each_cell(
      [&](std::size_t i)
      {
        shapes[system.home[i]] = integrals.get(system.element, medium, layout)
                                     .change(system.cells[system.home[i]], varied, change);
      },
      [](std::size_t, std::size_t) {});
}

GridValues AnisotropicVariation::on_grids()
{
  GridValues sums = SystemVariation::on_grids();
  if (!varies_anisotropy)
    return sums;
  PerThread<ThomsenIntegral> integrals;
  std::vector<ThomsenIntegral::Blocks> blocks(cells_per_run);
  for_each_cell(
      [&](std::size_t i)
      {
        const Index cell = system.home[i];
        blocks[i % cells_per_run] =
            integrals.get(system.element, medium, layout).transpose(system.cells[cell], varied, shapes[cell]);
      },
      [&](std::size_t first, std::size_t end)
      {
        for (std::size_t i = first; i < end; ++i)
          for (int p = 0; p < Thomsen::parameters; ++p)
            blocks[i - first][p].add_to(sums[Thomsen::first_property + p]);
      });
  for (int p = 0; p < Thomsen::parameters; ++p)
    system.comm.reduce(sums[Thomsen::first_property + p], MPI_SUM);
  return sums;
}

template <typename Visit>
void AnisotropicVariation::for_each_ratio_slope(Index cell, const Visit &visit) const
{
  if (!varies_anisotropy)
    return;
  const Element &element = system.element;
  const std::array<SymmetricTensor, 3> means =
      StoredAnisotropy(system.cells[cell], element.dim).means(element);
  for (const FieldPair block : distinct_blocks)
    layout.for_each_term(
        block,
        [&](int axis, int stored, Complex factor)
        {
          if (axis >= entry_of(0, 1))
            return;
          // The ratio is P - G^2 / W for the entries P, G and W of the three tensors.
          const Complex share = -means[1][axis] / means[2][axis];
          const Complex slope = std::array{Complex(1), 2. * share, share * share}[block.tensor()];
          for (int q = 0; q < element.size; ++q)
            visit(axis, stored * element.size + q,
                  element.weights[q] * (factor * slope).real() / squared_speed_along(axis, means).real());
        });
}

Sharpening::Change AnisotropicVariation::sharpening_change(Index cell) const
{
  Sharpening::Change change = SystemVariation::sharpening_change(cell);
  for_each_ratio_slope(cell, [&](int axis, int index, double slope)
                       { change[1 + axis] += slope * shapes[cell][index]; });
  return change;
}

void AnisotropicVariation::add_sharpening_gradient(Index cell, const Sharpening::Change &weights)
{
  SystemVariation::add_sharpening_gradient(cell, weights);
  for_each_ratio_slope(cell, [&](int axis, int index, double slope)
                       { shapes[cell][index] += slope * weights[1 + axis]; });
}

void AnisotropicVariation::add_lost_terms(Index cell, VariedMatrix &terms, AcousticOperator &matrix) const
{
  const Element &element = system.element;
  const int fields = system.components;
  Cell own = system.cells[cell];
  const std::vector<Index> rows = system.rows_of(own);
  const Span<const Index> of_pressure = part_of_field<Index>(rows, 0, fields);
  const CellVariation &fluid = (*this)[cell];
  CellVariation mass = of_mass(fluid, element);
  mass.add(1, fluid);
  terms.for_each_term(own, mass,
                      [&](int, const Coefficients &term)
                      { matrix.add(scalar_cell(own, fields, {}), term, -1, of_pressure, of_pressure); });
  if (!varies_density && !varies_anisotropy)
    return;

  compressibility_of(own) = loss_of(own) = {};
  own.boundary = {};
  const StoredAnisotropy stored(own, element.dim);
  TensorField change{std::vector<SymmetricTensor>(element.size)};
  for (const FieldPair block : distinct_blocks)
  {
    if (block.column >= fields)
      continue;
    for (int q = 0; q < element.size; ++q)
    {
      const DensityRoot root(own, q);
      const SymmetricTensor by_density =
          varies_density ? root.change(stored.tensor(block, q), inverse_density_change(fluid, q))
                         : SymmetricTensor{};
      const SymmetricTensor by_shape =
          varies_anisotropy ? root.around(layout.departure(block, [&](int i)
                                                           { return shapes[cell][i * element.size + q]; }))
                            : SymmetricTensor{};
      std::transform(by_density.begin(), by_density.end(), by_shape.begin(), change.values[q].begin(),
                     std::plus<>());
    }
    layers.apply(element, own, change.values);
    change.classify();
    matrix.add_blocks(own, fields, block, change, system.stretch, -1, rows, rows);
  }
}

void AnisotropicVariation::subtract_slopes(Index cell, FieldPair block, std::vector<SymmetricTensor> slopes)
{
  const Element &element = system.element;
  const Cell own = system.cells[cell];
  const StoredAnisotropy stored(own, element.dim);
  for (SymmetricTensor &matrix : slopes)
    for (int entry = 0; entry < count(matrix); ++entry)
      matrix[entry] /= multiplicity(entry);
  layers.apply_transpose(element, own, slopes);
  for (int q = 0; q < element.size; ++q)
  {
    const SymmetricTensor &matrix = slopes[q];
    const DensityRoot root(own, q);
    if (varies_density)
      subtract_from_inverse_density(root.transposed_change(stored.tensor(block, q), matrix), q,
                                    (*this)[cell]);
    if (varies_anisotropy)
      layout.for_each_term(
          block, [&, inner = root.around(matrix)](int entry, int i, Complex factor)
          { shapes[cell][i * element.size + q] -= multiplicity(entry) * (factor * inner[entry]).real(); });
  }
}

void AnisotropicVariation::subtract_on_cell(Index cell, VariedMatrix &terms, NodalFields &u, NodalFields &v,
                                            Lanes lanes)
{
  const Cell own = system.cells[cell];
  const int entries =
      Layout(layout.dim, layout.is_tilted || has_laminates(own) || layers.reach(own.box)).entries();
  for (int row = 0; row < system.components && (varies_density || varies_anisotropy); ++row)
    for (int column = 0; column < system.components; ++column)
    {
      std::vector<double> trial = u[column];
      std::vector<double> test = v[row];
      subtract_slopes(cell, {row, column}, terms.by_tensors(own, trial, test, lanes, entries));
    }
  CellVariation mass = of_mass((*this)[cell], system.element);
  terms.subtract_derivative(own, u[0], v[0], lanes, mass);
  (*this)[cell].add(1, mass);
}
} // namespace lsweeps
