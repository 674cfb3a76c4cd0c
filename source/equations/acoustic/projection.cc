#include <lsweeps/base/simd.h>
#include <lsweeps/element/medium_integral.h>
#include <lsweeps/equations/acoustic/fluid.h>
#include <lsweeps/equations/acoustic/projection.h>

#include <numeric>

namespace lsweeps
{
namespace
{
/// The relative difference between the two means of 1/rho below which one serves for both. Up to twice that,
/// the difference fades in, so that the coefficients are smooth in the density.
constexpr double least_anisotropy = 5e-3;
/// A projected density, or its reciprocal, stays above this share of the least true one.
constexpr double least_share = .5;

} // namespace

Projection::Projection(const Element &element, const Medium &medium, Complex omega)
    : element(element), medium(medium), law(medium.law_at(omega)), integral(element.dim),
      share_ends(element.n)
{
  const int n = element.n;
  const Rule &rule = element.quadrature;
  if (medium.soft_region() != nullptr)
    soft_penalty.emplace(element, medium);
  std::partial_sum(rule.weights.begin(), rule.weights.end(), share_ends.begin());
  share_ends.pop_back();
  polynomials = lagrange_tests(element);
  shares = {n, n - 1,
            [ends = share_ends](double x, Span<double> row)
            {
              std::fill(row.begin(), row.end(), 0.);
              row[std::upper_bound(ends.begin(), ends.end(), x) - ends.begin()] = 1;
            },
            true};
  // Bernstein's polynomials; degree 1 has none that vanishes at both ends, and borrows that of degree 2.
  const int degree = std::max(2, n - 1);
  for (int i = 0; i < n; ++i)
    for (int q = 0, j = std::clamp(i, 1, degree - 1); q < n; ++q)
    {
      const double x = rule.points[q];
      const double peak = std::pow(double(j) / degree, j) * std::pow(1 - double(j) / degree, degree - j);
      const double common = rule.weights[q] * std::pow(x, j - 1) * std::pow(1 - x, degree - j - 1) / peak;
      bumps.push_back(n == 2 ? .5 : common * x * (1 - x));
      bump_slopes.push_back(common * (j - degree * x));
    }
}

void Projection::sample_components(const Medium::Samples &samples, Span<double> result)
{
  const std::size_t size = result.size() / integrand.components;
  for (const float rho : integrand.components > 1 ? Span<const float>(samples[1]) : Span<const float>())
    densities.extend(rho);
  // This is FluidCoefficients, for several points at once.
  const auto fill = [&, components = integrand.components](std::size_t i, auto zero)
  {
    using Value = decltype(zero);
    const auto at = [&](int property) -> Value
    {
      const std::vector<float> &own = samples[property];
      if constexpr (std::is_same_v<Value, Doubles>)
        if (own.size() > 1)
          return Doubles{own[i], own[i + 1], own[i + 2], own[i + 3]};
      return zero + double(own[own.size() > 1 ? i : 0]);
    };
    const Value c = at(0);
    const Value rho = at(1);
    const Value lossless = 1 / (rho * c * c);
    Value real = lossless;
    if (components > loss)
    {
      const Value amount = law.amount(c, at(2));
      const Value re = 1 + amount * law.response().real();
      const Value im = amount * law.response().imag();
      real *= re * re - im * im;
      store(&result[loss * size + i], 2 * re * im * lossless);
    }
    store(&result[mass * size + i], real);
    if (components > 1)
    {
      store(&result[inverse_density * size + i], c * c * lossless);
      store(&result[density * size + i], rho);
    }
  };
  vectorised(
      [&]
      {
        std::size_t i = 0;
        for (; i + 4 <= size; i += 4)
          fill(i, Doubles());
        for (; i < size; ++i)
          fill(i, 0.);
      });
}

void Projection::describe(const Cell &cell, const CellGeometry &geometry, GroupId material)
{
  const Overview &rho = medium.mass_density().overview();
  integrand.components = !medium.is_lossless() ? 4 : rho.least < rho.greatest || soft_penalty ? 3 : 1;
  densities = {};
  integrand.values = [this, &geometry, material](const Point &reference, Span<double> sample)
  {
    const FluidCoefficients at(medium.fluid(geometry.position(reference), material), law);
    sample[mass] = at.compressibility.real();
    if (integrand.components > 1)
    {
      sample[inverse_density] = at.inverse_density;
      densities.extend(sample[density] = 1 / at.inverse_density);
    }
    if (integrand.components > loss)
      sample[loss] = at.compressibility.imag();
  };
  if (!geometry.is_box())
    integrand.values_on = [this, &geometry, material](const TensorPoints &points, Span<double> samples)
    { sample_components(medium.sample(geometry.positions(points), material), samples); };
  else
    integrand.values_on = [this, &cell, material](TensorPoints points, Span<double> samples)
    {
      for (int axis = 0; axis < 3; ++axis)
        for (double &x : points[axis])
          x = cell.box.lower[axis] + x * cell.box.extent(axis);
      sample_components(medium.sample(std::move(points), material), samples);
    };
  set_breaks(integrand, medium, {&medium.wave_speed(), &medium.mass_density(), &medium.loss()}, cell,
             geometry, element.dim);
}

const std::vector<double> &Projection::means_of(Integrand &function)
{
  for (int axis = 0; axis < element.dim; ++axis)
    function.breaks[axis].insert(function.breaks[axis].end(), share_ends.begin(), share_ends.end());
  return integral(function, shares);
}

std::vector<double> Projection::project_alike(Integrand &other)
{
  std::vector<double> result = integral(other, polynomials);
  if (kept == 1)
    return result;
  const std::vector<double> &means = means_of(other);
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] = means[i] + kept * (result[i] - means[i]);
  return result;
}

/// A strong jump overshoots. The means over each point's share of the cell do not, and have the same
/// integral, so the values move towards those as far as they must.
void Projection::limit_overshoots()
{
  const std::array floors{std::pair(inverse_density, least_share / densities.high),
                          std::pair(density, least_share * densities.low)};
  if (std::none_of(floors.begin(), floors.end(),
                   [&](const auto &floor)
                   {
                     const Span<double> part = projected(floor.first);
                     return *std::min_element(part.begin(), part.end()) < floor.second;
                   }))
    return;
  const std::vector<double> &means = means_of(integrand);
  for (const auto &[component, floor] : floors)
    for (int i = component * element.size; i < (component + 1) * element.size; ++i)
      if (values[i] < floor)
        kept = std::min(kept, std::max(0., means[i] - floor) / (means[i] - values[i]));
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = means[i] + kept * (values[i] - means[i]);
}

std::vector<double> Projection::slopes_of(std::vector<double> part, int axis, bool is_transposed) const
{
  const std::vector<double> &weights = element.weights;
  const double mean = is_transposed ? 0 : std::inner_product(part.begin(), part.end(), weights.begin(), 0.);
  for (double &value : part)
    value -= mean;
  for (int k = 0; k < element.dim; ++k)
  {
    const std::vector<double> &matrix = k == axis ? bump_slopes : bumps;
    part = along_axis(is_transposed ? transposed(matrix, element.n) : matrix, element.n, power(element.n, k),
                      part);
  }
  const double sum = is_transposed ? std::accumulate(part.begin(), part.end(), 0.) : 0;
  for (int q = 0; q < element.size; ++q)
    part[q] -= sum * weights[q];
  return part;
}

void Projection::find_laminates(const CellGeometry &geometry)
{
  // The integral of a bump times grad rho is, by parts, a sum of moments. It is normal to a plane interface.
  std::vector<Point> gradients(element.size, Point{});
  for (int axis = 0; axis < element.dim; ++axis)
  {
    const std::vector<double> part = slopes_of({projected(density).begin(), projected(density).end()}, axis);
    for (int q = 0; q < element.size; ++q)
      gradients[q][axis] = part[q];
  }
  steepest = int(std::max_element(gradients.begin(), gradients.end(),
                                  [](const Point &a, const Point &b) { return dot(a, a) < dot(b, b); }) -
                 gradients.begin());
  for (int q = 0; q < element.size && length(gradients[steepest]) > 0; ++q)
  {
    const Point own = gradients[q] + steepest_share * gradients[steepest];
    const Matrix axes = dual(geometry.tangents_at(q));
    Point normal = own[0] * axes[0] + own[1] * axes[1] + own[2] * axes[2];
    normal_lengths.push_back(length(normal));
    normal = 1 / length(normal) * normal;
    laminates.push_back({0, {float(normal[0]), float(normal[1]), float(normal[2])}});
  }
}

void Projection::project(Cell &cell)
{
  const GroupId material = cell.material;
  const CellGeometry geometry(element, cell);
  // The bounding box of a curved cell reaches across the circle that the cell only touches.
  const bool is_uniform = lies_between_circles(medium, element, geometry);
  const FluidCoefficients middle(
      medium.fluid(is_uniform ? geometry.position({.5, .5, 0}) : cell.box.centre(), material), law);
  stored[inverse_density].assign(1, float(middle.inverse_density));
  stored[mass].assign(1, float(middle.compressibility.real()));
  stored[loss].assign(middle.compressibility.imag() == 0 ? 0 : 1, float(middle.compressibility.imag()));
  laminates.clear();
  normal_lengths.clear();
  kept = 1;
  if (!is_uniform && !medium.is_constant(interior_of(cell.box), material))
  {
    describe(cell, geometry, material);
    values = integral(integrand, polynomials);
    // The two means differ by at most (q - 1)^2 / 4q for a ratio q.
    if (std::pow(densities.width(), 2) > 4 * least_anisotropy * densities.low * densities.high &&
        !densities.empty())
    {
      double anisotropy = 0;
      for (int q = 0; q < element.size; ++q)
        if (const double own = projected(inverse_density)[q] * projected(density)[q] - 1;
            std::abs(own) > std::abs(anisotropy))
          anisotropy = own, fade.point = q;
      const double t = std::clamp(std::abs(anisotropy) / least_anisotropy - 1, 0., 1.);
      fade.share = t * t * (3 - 2 * t);
      fade.slope = std::copysign(6 * t * (1 - t) / least_anisotropy, anisotropy);
      if (t > 0)
        find_laminates(geometry);
      limit_overshoots();
      for (int q = 0; q < count(laminates); ++q)
        laminates[q].across =
            float(fade.share / projected(density)[q] + (1 - fade.share) * projected(inverse_density)[q]);
    }
    for (const Component component : {mass, inverse_density, loss})
      if (component < integrand.components)
      {
        const Span<double> part = projected(component);
        const auto [least, greatest] = std::minmax_element(part.begin(), part.end());
        const bool is_constant = *greatest - *least <= 3e-7 * std::abs(*least);
        stored[component].assign(part.begin(),
                                 !is_constant ? part.end() : part.begin() + (*least == 0 ? 0 : 1));
      }
  }
  const double negligible = LossLaw::negligible_share * stored[mass][0];
  if (std::all_of(stored[loss].begin(), stored[loss].end(),
                  [&](float value) { return std::abs(value) < negligible; }))
    stored[loss].clear();
  inverse_density_of(cell) = stored[inverse_density];
  compressibility_of(cell) = stored[mass];
  loss_of(cell) = stored[loss];
  set_laminates(cell, laminates);
  if (soft_penalty)
    penalties = (*soft_penalty)(cell.box);
  penalty_of(cell) = penalties;
}
} // namespace lsweeps
