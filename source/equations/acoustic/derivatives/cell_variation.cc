#include <lsweeps/base/simd.h>
#include <lsweeps/equations/acoustic/derivatives/cell_variation.h>

#include <numeric>

namespace lsweeps
{
namespace
{
/// Per row, the sum over its lanes of the complex product, added to `sums`.
void add_products(const std::vector<double> &u, const std::vector<double> &v, Lanes lanes, Complex *sums)
{
  if (lanes == Lanes::one)
  {
    for (std::size_t i = 0; i < u.size(); i += 2)
      *sums++ += Complex(u[i], u[i + 1]) * Complex(v[i], v[i + 1]);
    return;
  }
  vectorised(
      [&]
      {
        constexpr auto width = std::size_t(Lanes::eight);
        for (std::size_t row = 0; row < u.size(); row += 2 * width)
        {
          Doubles real{};
          Doubles imaginary{};
          for (std::size_t i = row; i < row + width; i += 4)
          {
            const auto part = [&](const std::vector<double> &field, int which)
            { return load<Doubles>(&field[i + which * width]); };
            real += part(u, 0) * part(v, 0) - part(u, 1) * part(v, 1);
            imaginary += part(u, 0) * part(v, 1) + part(u, 1) * part(v, 0);
          }
          *sums++ += Complex(real[0] + real[1] + real[2] + real[3],
                             imaginary[0] + imaginary[1] + imaginary[2] + imaginary[3]);
        }
      });
}
} // namespace

void CellVariation::add(double factor, const CellVariation &other)
{
  for (std::size_t i = 0; i < std::min(values.size(), other.values.size()); ++i)
    values[i] += factor * other.values[i];
}

double CellVariation::dot(const CellVariation &other) const
{
  return std::inner_product(values.begin(), values.begin() + std::min(count(values), count(other.values)),
                            other.values.begin(), 0.);
}

void VariedMatrix::for_each_term(const Cell &cell, const CellVariation &variation,
                                 const std::function<void(int, const Coefficients &)> &visit)
{
  const int size = coefficients.element.size;
  for (int part = 0; part < count(isotropic); ++part)
  {
    isotropic[part].resize(part < variation.parts() ? size : 0);
    for (int q = 0; q < count(isotropic[part]); ++q)
      isotropic[part][q] = float(variation.get(part, q));
  }
  Cell term{cell.box};
  term.points = cell.points;
  compressibility_of(term) = isotropic[CellVariation::mass];
  loss_of(term) = isotropic[CellVariation::loss];
  inverse_density_of(term) = isotropic[CellVariation::inverse_density];
  coefficients.compute(term, stretch);
  visit(CellVariation::mass, coefficients);

  compressibility_of(term) = loss_of(term) = inverse_density_of(term) = {};
  laminates.resize(size);
  set_laminates(term, laminates);
  for (int part = CellVariation::first_direction; part < variation.parts(); ++part)
  {
    const Point &v = CellVariation::directions[part - CellVariation::first_direction];
    for (int q = 0; q < size; ++q)
      laminates[q] = {float(variation.get(part, q)), {float(v[0]), float(v[1]), float(v[2])}};
    coefficients.compute(term, stretch);
    visit(part, coefficients);
  }
}

void VariedMatrix::multiply(std::vector<double> &u, std::vector<double> &v, Lanes lanes, int components)
{
  const Element &element = coefficients.element;
  const int dim = element.dim;
  const auto along = [&](const std::vector<double> &matrix, int axis, const std::vector<double> &from,
                         std::vector<double> &to)
  {
    to.resize(from.size());
    along_axis(matrix, element.n, power(element.n, axis) * row_size(lanes), from, to);
  };
  for (int axis = 0; axis < dim; ++axis)
    for (std::vector<double> *field : {&u, &v})
    {
      along(element.values, axis, *field, spare);
      field->swap(spare);
    }

  const bool has_inverse_density = components > 1;
  const bool is_skew = components > Coefficients::components(dim, false);
  products.assign(std::size_t(components) * element.size, 0.);
  add_products(u, v, lanes, products.data());
  for (int axis = 0; axis < dim && has_inverse_density; ++axis)
  {
    along(element.derivatives, axis, u, u_slopes[axis]);
    along(element.derivatives, axis, v, v_slopes[axis]);
  }
  for (int a = 0; a < dim && has_inverse_density; ++a)
    for (int b = 0; b < dim; ++b)
      if (a == b || is_skew)
        add_products(u_slopes[a], v_slopes[b], lanes,
                     &products[std::size_t(Coefficients::component(dim, a, b)) * element.size]);
}

std::vector<SymmetricTensor> VariedMatrix::by_tensors(const Cell &cell, std::vector<double> &u,
                                                      std::vector<double> &v, Lanes lanes, int entries)
{
  const Element &element = coefficients.element;
  Cell bare{cell.box};
  bare.points = cell.points;
  multiply(u, v, lanes,
           Coefficients::components(element.dim, !cell.points.empty() || entries > entry_of(0, 1)));
  std::vector<SymmetricTensor> slopes(element.size, SymmetricTensor{});
  for (int entry = 0; entry < entries; ++entry)
  {
    TensorField unit{{SymmetricTensor{}}};
    unit.values[0][entry] = 1;
    unit.classify();
    coefficients.compute(bare, stretch, &unit);
    for (int c = 0; c < Coefficients::components(element.dim, coefficients.is_skew); ++c)
      for (int q = 0; q < element.size; ++q)
        slopes[q][entry] += Complex(coefficients.values(c, 0)[q], coefficients.values(c, 1)[q]) *
                            products[c * element.size + q];
  }
  return slopes;
}

void VariedMatrix::subtract_derivative(const Cell &cell, std::vector<double> &u, std::vector<double> &v,
                                       Lanes lanes, CellVariation &gradient)
{
  const Element &element = coefficients.element;
  const int dim = element.dim;
  const bool is_skew = !cell.points.empty() || gradient.parts() > CellVariation::first_direction;
  const int components =
      gradient.parts() > CellVariation::inverse_density ? Coefficients::components(dim, is_skew) : 1;
  multiply(u, v, lanes, components);
  if (ones.parts() != gradient.parts())
  {
    ones = {gradient.parts(), element.size};
    for (int part = 0; part < ones.parts(); ++part)
      for (int q = 0; q < element.size && part != CellVariation::loss; ++q)
        ones.add(part, q, 1);
  }
  for_each_term(
      cell, ones,
      [&](int part, const Coefficients &unit)
      {
        const int used = std::min(components, Coefficients::components(dim, unit.is_skew));
        for (int c = part == CellVariation::mass ? 0 : 1; c < used; ++c)
          for (int q = 0; q < element.size; ++q)
          {
            Complex term =
                Complex(unit.values(c, 0)[q], unit.values(c, 1)[q]) * products[c * element.size + q];
            if (c == 0 && !unit.out_of_plane.empty())
            {
              gradient.add(CellVariation::inverse_density, q, -(unit.out_of_plane[q] * products[q]).real());
              term = unit.inertia[q] * products[q];
            }
            if (c == 0)
              gradient.add(CellVariation::loss, q, term.imag());
            gradient.add(c > 0 && part == CellVariation::mass ? CellVariation::inverse_density : part, q,
                         -term.real());
          }
      });
}
} // namespace lsweeps
