#include <lsweeps/equations/acoustic/coefficients.h>
#include <lsweeps/equations/acoustic/sharpening.h>

namespace lsweeps
{
namespace
{
double bubble(int degree, double x)
{
  return degree < 2 ? 0 : std::legendre(degree, 2 * x - 1) - std::legendre(degree - 2, 2 * x - 1);
}

/// Returns the derivative at 0 of function(step), which is rational in `step` times `change`, to nine digits.
template <typename Function>
std::vector<Complex> slope(const Sharpening::Change &change, const Function &function)
{
  constexpr double relative_step = 1e-5;
  double size = std::numeric_limits<float>::min();
  for (const double part : change)
    size = std::max(size, std::abs(part));
  const double step = relative_step / size;
  std::vector<Complex> result = function(step);
  const std::vector<Complex> before = function(-step);
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] = (result[i] - before[i]) / (2 * step);
  return result;
}
} // namespace

Sharpening::Sharpening(const Element &element, double omega, const Anisotropy *anisotropy)
    : element(element), omega(omega), anisotropy(anisotropy), moments(std::size_t(bubbles) * element.n, 0.)
{
  const int n = element.n;
  const Rule exact(n + 2, 0);
  for (int b = 0; b < bubbles; ++b)
  {
    const int degree = n - 1 + b;
    const auto add = [&](const Rule &rule, double sign)
    {
      for (std::size_t q = 0; q < rule.points.size(); ++q)
        for (int i = 0; i < n; ++i)
          moments[b * n + i] += sign * rule.weights[q] * bubble(degree, rule.points[q]) *
                                element.nodes.lagrange(rule.points[q])[i];
    };
    add(exact, 1);
    if (b == 0)
      add(element.quadrature, -1);
    masses[b] = 1. / (2 * degree + 1) + 1. / (2 * degree - 3);
    stiffnesses[b] = 4. * (2 * degree - 1);
  }
  const MultiIndex whole{size(), size(), size()};
  for (const MultiIndex &index : element.indices)
    node_places.push_back(flatten(index, whole));
  for (int axis = 0; axis < element.dim; ++axis)
  {
    MultiIndex shape = element.shape;
    shape[axis] = bubbles;
    for (std::size_t i = 0; i < product(shape); ++i)
    {
      MultiIndex index = unflatten(i, shape);
      index[axis] += n;
      bubble_places[axis].push_back(flatten(index, whole));
    }
  }
  std::vector<double> slopes;
  for (const double x : element.nodes.points)
  {
    const Rule::Values row = element.nodes.lagrange_derivatives(x);
    slopes.insert(slopes.end(), row.begin(), row.begin() + n);
  }
  const std::vector<double> second = along_axis(slopes, n, n, slopes);
  // [i][j]: the Legendre series of shape function j at node i, up to the present degree.
  std::vector<double> truncated(std::size_t(n) * n, 0.);
  for (int degree = 0; degree < n; ++degree)
  {
    for (std::size_t q = 0; q < exact.points.size(); ++q)
    {
      const double weight =
          (2 * degree + 1) * exact.weights[q] * std::legendre(degree, 2 * exact.points[q] - 1);
      const Rule::Values shapes = element.nodes.lagrange(exact.points[q]);
      for (int i = 0; i < n; ++i)
        for (int j = 0; j < n; ++j)
          truncated[i * n + j] += weight * shapes[j] * std::legendre(degree, 2 * element.nodes.points[i] - 1);
    }
    curvatures.push_back(along_axis(second, n, n, truncated));
    transposed_curvatures.push_back(transposed(curvatures.back(), n));
  }
}

void Sharpening::basis(double x, Span<double> values) const
{
  std::copy_n(element.nodes.lagrange(x).begin(), element.n, values.begin());
  std::array<double, highest_degree + 4> legendre{1, 2 * x - 1};
  for (int m = 1; m <= element.n; ++m)
    legendre[m + 1] = ((2 * m + 1) * (2 * x - 1) * legendre[m] - m * legendre[m - 1]) / (m + 1);
  for (int b = 0, degree = element.n - 1; b < bubbles; ++b, ++degree)
    values[element.n + b] = degree < 2 ? 0 : legendre[degree] - legendre[degree - 2];
}

Sharpening::Local Sharpening::Local::moved(const Change &change, double step) const
{
  Local result{k_squared * (1 + step * change[0]), ratios};
  for (int axis = 0; axis < 3; ++axis)
    result.ratios[axis] *= 1 + step * change[1 + axis];
  return result;
}

Sharpening::Local Sharpening::local_of(const Cell &cell) const
{
  if (element.n < 3 || !cell.points.empty() || has_laminates(cell) || !penalty_of(cell).empty() ||
      (anisotropy != nullptr && anisotropy->has_complex_density(cell)) ||
      (least_radius && cell.box.lower[0] < std::max(*least_radius, .9 * cell.box.extent(0))))
    return {0, {1, 1, 1}};
  double mean = 0;
  double stiffness = 0;
  for (int q = 0; q < element.size; ++q)
  {
    mean += element.weights[q] * value_at(compressibility_of(cell), q);
    stiffness += element.weights[q] * value_at(inverse_density_of(cell), q);
  }
  mean *= omega * omega / stiffness;
  const Point ratios = anisotropy != nullptr ? anisotropy->speed_ratios(cell) : Point{1, 1, 1};
  for (int axis = 0; axis < element.dim; ++axis)
    if (!(mean * std::pow(cell.box.extent(axis), 2) * masses[0] < .7 * ratios[axis] * stiffnesses[0]))
      return {0, ratios};
  return {std::max(mean, 0.), ratios};
}

std::vector<Complex> Sharpening::solved(const Cell &cell, const Local &local, int axis,
                                        std::vector<Complex> values) const
{
  std::array<Complex, bubbles> inverses;
  for (int b = 0; b < bubbles; ++b)
    inverses[b] = 1. / (local.ratios[axis] * stiffnesses[b] / std::pow(cell.box.extent(axis), 2) -
                        in_plane(local) * masses[b]);
  const std::size_t stride = power(element.n, axis);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] *= inverses[i / stride % bubbles];
  return values;
}

int Sharpening::degree_across(const Cell &cell, int axis, int other) const
{
  // A second derivative of degree q across a width w magnifies any error in the field by q^4 / w^2, and a
  // bubble of length L takes L^2 times that. The degree keeps this product at what a cell of this aspect
  // ratio has in full.
  constexpr double plain_aspect = 3;
  const double aspect = cell.box.extent(axis) / cell.box.extent(other);
  return int((element.n - 1) * std::sqrt(std::min(1., plain_aspect / aspect)) + 1e-6);
}

bool Sharpening::sharpens_along(const Cell &cell, int axis) const
{
  for (int other = 0; other < element.dim; ++other)
    if (degree_across(cell, axis, other) < 2)
      return false;
  return true;
}

std::vector<Complex> Sharpening::across(const Cell &cell, const Local &local, int axis,
                                        const std::vector<std::vector<double>> &second,
                                        const std::vector<Complex> &values) const
{
  std::vector<Complex> sum = values;
  for (Complex &value : sum)
    value *= in_plane(local);
  for (int other = 0, stride = 1; other < element.dim; stride *= other++ == axis ? bubbles : element.n)
  {
    if (other == axis)
      continue;
    const std::vector<Complex> part =
        along_axis(second[degree_across(cell, axis, other)], element.n, stride, values);
    const double scale = local.ratios[other] / (cell.box.extent(other) * cell.box.extent(other));
    for (std::size_t i = 0; i < sum.size(); ++i)
      sum[i] += scale * part[i];
  }
  return sum;
}

std::vector<Complex> Sharpening::sharpen_for(const Local &local, const Cell &cell,
                                             const std::vector<Complex> &all) const
{
  const std::vector<Complex> nodal(all.begin(), all.begin() + element.size);
  std::vector<Complex> sharp(power(size(), element.dim), 0.);
  for (std::size_t i = 0; i < nodal.size(); ++i)
    sharp[node_places[i]] = nodal[i];
  for (int axis = 0; axis < element.dim && local.k_squared > 0; ++axis)
  {
    if (!sharpens_along(cell, axis))
      continue;
    const std::vector<Complex> part =
        across(cell, local, axis, curvatures,
               solved(cell, local, axis, along_axis(moments, element.n, power(element.n, axis), nodal)));
    for (std::size_t i = 0; i < part.size(); ++i)
      sharp[bubble_places[axis][i]] = part[i];
  }
  return sharp;
}

Complex Sharpening::value(const std::vector<Complex> &sharp, const Point &reference) const
{
  std::array<std::array<double, highest_degree + 2 + bubbles>, 3> factors{{{1}, {1}, {1}}};
  for (int axis = 0; axis < element.dim; ++axis)
    basis(reference[axis], factors[axis]);
  Complex sum = 0;
  const Complex *next = sharp.data();
  for (int k = 0; k < (element.dim == 3 ? size() : 1); ++k)
    for (int j = 0; j < size(); ++j)
    {
      Complex along = 0;
      for (int i = 0; i < size(); ++i)
        along += factors[0][i] * *next++;
      sum += factors[1][j] * factors[2][k] * along;
    }
  return sum;
}

std::vector<Complex> Sharpening::load_for(const Local &local, const Cell &cell,
                                          const std::vector<Complex> &sharp) const
{
  std::vector<Complex> nodal(element.size);
  for (std::size_t i = 0; i < nodal.size(); ++i)
    nodal[i] = sharp[node_places[i]];
  for (int axis = 0; axis < element.dim && local.k_squared > 0; ++axis)
  {
    if (!sharpens_along(cell, axis))
      continue;
    std::vector<Complex> part(nodal.size() / element.n * bubbles);
    for (std::size_t i = 0; i < part.size(); ++i)
      part[i] = sharp[bubble_places[axis][i]];
    part = along_axis(transposed(moments, element.n), bubbles, power(element.n, axis),
                      solved(cell, local, axis, across(cell, local, axis, transposed_curvatures, part)));
    std::transform(nodal.begin(), nodal.end(), part.begin(), nodal.begin(), std::plus<>());
  }
  return nodal;
}

std::vector<Complex> Sharpening::point_load(const Point &reference) const
{
  std::vector<Complex> sharp{1.};
  std::vector<double> column(size());
  for (int axis = 0; axis < element.dim; ++axis)
  {
    basis(reference[axis], column);
    sharp = along_axis(column, 1, sharp.size(), sharp);
  }
  return sharp;
}

std::vector<Complex> Sharpening::sharpen(const Cell &cell, const std::vector<Complex> &nodal) const
{
  return sharpen_for(local_of(cell), cell, nodal);
}

std::vector<Complex> Sharpening::load(const Cell &cell, const std::vector<Complex> &sharp) const
{
  return load_for(local_of(cell), cell, sharp);
}

std::vector<Complex> Sharpening::sharpen_slope(const Cell &cell, const std::vector<Complex> &nodal,
                                               const Change &change) const
{
  return slope(change, [&, local = local_of(cell)](double step)
               { return sharpen_for(local.moved(change, step), cell, nodal); });
}

std::vector<Complex> Sharpening::load_slope(const Cell &cell, const std::vector<Complex> &sharp,
                                            const Change &change) const
{
  return slope(change, [&, local = local_of(cell)](double step)
               { return load_for(local.moved(change, step), cell, sharp); });
}
} // namespace lsweeps
