#include <lsweeps/element/medium_integral.h>
#include <lsweeps/equations/acoustic/derivatives/projection_derivative.h>
#include <lsweeps/equations/acoustic/fluid.h>

#include <numeric>

namespace lsweeps
{
namespace
{
constexpr int density_property = 1;
}

CellVariation ProjectionDerivative::zero(const Cell &cell) const
{
  const int directions = !has_laminates(cell) ? 0 : element.dim * (element.dim + 1) / 2;
  return {varied[density_property] ? CellVariation::first_direction + directions
          : medium.is_lossless()   ? 1
                                   : 2,
          element.size};
}

void ProjectionDerivative::prepare(const Cell &cell, const CellGeometry &geometry)
{
  projection.kept = 1;
  if (Cell copy = cell; has_laminates(cell))
    projection.project(copy);
  projection.describe(cell, geometry, cell.material);
  integrand = projection.integrand;
  // The points of a skew cell are no tensor product in the medium.
  if (!geometry.is_box())
    integrand.values_on = nullptr;
  integrand.components = std::min(zero(cell).parts(), density + 1);
  for (int p = 0; p < 3; ++p)
  {
    const Property &property = *medium.properties()[p];
    blocks[p] = varied[p] && !property.has_own_value(cell.material)
                    ? GridBlock(property.grid() ? *property.grid() : Lattice(), medium.source_of(cell.box),
                                property.in(cell.material).original_nodes())
                    : GridBlock();
  }
}

void ProjectionDerivative::break_at_shares()
{
  for (int axis = 0; axis < element.dim; ++axis)
    integrand.breaks[axis].insert(integrand.breaks[axis].end(), projection.share_ends.begin(),
                                  projection.share_ends.end());
}

template <typename Visit>
void ProjectionDerivative::for_each_slope(const TensorPoints &places, GroupId material, int property,
                                          const Visit &visit) const
{
  const Medium::Samples &samples = medium.sample(places, material);
  for (std::size_t i = 0, size = places[0].size() * places[1].size() * places[2].size(); i < size; ++i)
  {
    // Nothing depends on the values that are given in a sound-soft region.
    if (const SoftRegion *soft = medium.soft_region(); soft != nullptr && soft->affects(point_of(places, i)))
      continue;
    const auto at = [&](int p) -> double { return samples[p][samples[p].size() == 1 ? 0 : i]; };
    const Complex mass = compressibility_slope(property, at(0), at(1), at(2), projection.law);
    visit(i, property == density_property ? std::array{mass.real(), mass.imag(), -1 / (at(1) * at(1)), 1.}
                                          : std::array{mass.real(), mass.imag(), 0., 0.});
  }
}

std::array<double, 6> ProjectionDerivative::amounts(const CellGeometry &geometry, const Cell &cell, int q,
                                                    double of_inverse_density, double of_density,
                                                    const Point &of_gradient, double of_share) const
{
  // Of (across - along) n n^T, where across fades from along to 1 / rho, and n is the gradient's direction.
  const Laminate laminate = laminate_at(cell, q);
  const Point n{laminate.normal[0], laminate.normal[1], laminate.normal[2]};
  const Matrix axes = dual(geometry.tangents_at(q));
  const Point moved = of_gradient[0] * axes[0] + of_gradient[1] * axes[1] + of_gradient[2] * axes[2];
  const Point turn = (laminate.across - value_at(inverse_density_of(cell), q)) /
                     projection.normal_lengths[q] * (moved - dot(n, moved) * n);
  const double rho = projection.values[Projection::density * element.size + q];
  const double growth = projection.fade.share * (-of_density / (rho * rho) - of_inverse_density) +
                        of_share * (1 / rho - value_at(inverse_density_of(cell), q));
  Matrix tensor{};
  for (int a = 0; a < 3; ++a)
    tensor[a] = (growth * n[a] + turn[a]) * n + n[a] * turn;
  return CellVariation::amounts_of(tensor);
}

std::array<double, 2> ProjectionDerivative::fade_slopes()
{
  return {projection.fade.slope * projection.projected(Projection::density)[projection.fade.point],
          projection.fade.slope * projection.projected(Projection::inverse_density)[projection.fade.point]};
}

CellVariation ProjectionDerivative::apply(const Cell &cell, const GridValues &change)
{
  const CellGeometry geometry(element, cell);
  prepare(cell, geometry);
  for (int p = 0; p < 3; ++p)
    blocks[p].take_from(change[p]);
  const auto sample = [&](const TensorPoints &points, Span<double> samples)
  {
    const TensorPoints places = places_of(points, geometry, medium.domain());
    std::fill(samples.begin(), samples.end(), 0.);
    for (int p = 0; p < 3; ++p)
      if (!blocks[p].empty())
        for_each_slope(
            places, cell.material, p,
            [&, values = blocks[p].interpolate(places)](std::size_t i, const std::array<double, 4> &slopes)
            {
              for (int c = 0; c < integrand.components; ++c)
                samples[c * values.size() + i] += slopes[c] * values[i];
            });
  };
  integrand.values = [&](const Point &at, Span<double> samples) {
    sample({{{at[0]}, {at[1]}, {at[2]}}}, samples);
  };
  if (integrand.values_on)
    integrand.values_on = sample;

  const int size = element.size;
  std::vector<double> values = projection.integral(integrand, projection.polynomials);
  const bool is_laminate = integrand.components > density;
  std::array<std::vector<double>, 3> gradients;
  for (int axis = 0; axis < 3 && is_laminate; ++axis)
    gradients[axis] = axis < element.dim ? projection.slopes_of({values.end() - size, values.end()}, axis)
                                         : std::vector(size, 0.);
  if (is_limited())
  {
    break_at_shares();
    const std::vector<double> &means = projection.integral(integrand, projection.shares);
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = means[i] + projection.kept * (values[i] - means[i]);
  }

  CellVariation result = zero(cell);
  for (int i = 0; i < std::min(count(values), density * size); ++i)
    result.add(i / size, i % size, values[i]);
  for (int q = 0; q < size && is_laminate; ++q)
  {
    const auto gradient_at = [&](int p) { return Point{gradients[0][p], gradients[1][p], gradients[2][p]}; };
    const double of_share =
        fade_slopes()[0] * values[CellVariation::inverse_density * size + projection.fade.point] +
        fade_slopes()[1] * values[density * size + projection.fade.point];
    int part = CellVariation::first_direction;
    for (const double amount : amounts(
             geometry, cell, q, values[CellVariation::inverse_density * size + q], values[density * size + q],
             gradient_at(q) + Projection::steepest_share * gradient_at(projection.steepest), of_share))
      result.add(part++, q, amount);
  }
  return result;
}

std::array<GridBlock, 3> ProjectionDerivative::transpose(const Cell &cell, const CellVariation &gradient)
{
  const CellGeometry geometry(element, cell);
  prepare(cell, geometry);
  const int size = element.size;
  const bool is_laminate = integrand.components > density;
  std::vector<double> weights(std::size_t(integrand.components) * size, 0.);
  for (int i = 0; i < std::min(count(weights), density * size); ++i)
    weights[i] = gradient.get(i / size, i % size);
  std::vector<std::vector<double>> of_gradients(is_laminate ? element.dim : 0, std::vector(size, 0.));
  for (int q = 0; q < size && is_laminate; ++q)
  {
    const auto weight_of =
        [&](double of_inverse_density, double of_density, const Point &of_gradient, double of_share = 0)
    {
      double sum = 0;
      int part = CellVariation::first_direction;
      for (const double amount :
           amounts(geometry, cell, q, of_inverse_density, of_density, of_gradient, of_share))
        sum += amount * gradient.get(part++, q);
      return sum;
    };
    weights[CellVariation::inverse_density * size + q] += weight_of(1, 0, {});
    weights[density * size + q] += weight_of(0, 1, {});
    weights[CellVariation::inverse_density * size + projection.fade.point] +=
        weight_of(0, 0, {}, fade_slopes()[0]);
    weights[density * size + projection.fade.point] += weight_of(0, 0, {}, fade_slopes()[1]);
    for (int axis = 0; axis < element.dim; ++axis)
    {
      const double weight = weight_of(0, 0, identity_matrix[axis]);
      of_gradients[axis][q] += weight;
      of_gradients[axis][projection.steepest] += Projection::steepest_share * weight;
    }
  }

  std::vector<double> of_means = is_limited() ? weights : std::vector<double>();
  for (std::size_t i = 0; i < of_means.size(); ++i)
    of_means[i] -= weights[i] *= projection.kept;
  for (int axis = 0; axis < count(of_gradients); ++axis)
  {
    const std::vector<double> part = projection.slopes_of(of_gradients[axis], axis, true);
    std::transform(part.begin(), part.end(), weights.end() - size, weights.end() - size, std::plus<>());
  }

  const auto spread = [&](const TensorPoints &points, Span<const double> of_samples)
  {
    const TensorPoints places = places_of(points, geometry, medium.domain());
    for (int p = 0; p < 3; ++p)
      if (!blocks[p].empty())
      {
        std::vector<double> sums(of_samples.size() / integrand.components, 0.);
        for_each_slope(places, cell.material, p,
                       [&](std::size_t i, const std::array<double, 4> &slopes)
                       {
                         for (int c = 0; c < integrand.components; ++c)
                           sums[i] += slopes[c] * of_samples[c * sums.size() + i];
                       });
        blocks[p].spread(places, std::move(sums));
      }
  };
  projection.integral.transpose(integrand, projection.polynomials, std::move(weights), spread);
  if (is_limited())
  {
    break_at_shares();
    projection.integral.transpose(integrand, projection.shares, std::move(of_means), spread);
  }
  return std::move(blocks);
}
} // namespace lsweeps
