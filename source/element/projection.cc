#include <lsweeps/element/projection.h>

#include <numeric>

namespace lsweeps
{
const Projection::Sampling &Projection::sampling_for(const Box &box)
{
  // One piece per sample of a grid.
  double steps = 1;
  for (int axis = 0; axis < element.dim; ++axis)
    steps = std::max(steps, box.extent(axis) / spacing[axis]);
  // More are cheap in 2D. A formula has no grid, and may jump anywhere. A grid has a kink at each sample, and
  // where a cell spans only a few, the errors at the kinks do not average out.
  if (element.dim == 2 && spacing[0] == infinity && element.n > 2)
    steps = 2;
  else if (element.dim == 2 && steps > 1 + 1e-6)
    steps = std::max(steps, 3 * std::min<double>(steps, element.n));
  const int pieces = int(std::min(std::ceil(steps - 1e-6), element.dim == 2 ? 512. : 48.));
  Sampling &sampling = samplings[pieces];
  if (!sampling.points.empty())
    return sampling;

  const int n = element.n;
  const Rule gauss(std::max(2, (pieces == 1 ? n + 1 : (2 * n + 1) / pieces + (pieces < 2 * n ? 1 : 0))), 0);
  const int size = pieces * count(gauss.points);
  sampling.to_quadrature.resize(std::size_t(n) * size);
  std::vector<double> sums(n, 0.);
  for (int s = 0; s < size; ++s)
  {
    const int piece = s / count(gauss.points);
    sampling.points.push_back((piece + gauss.points[s % count(gauss.points)]) / pieces);
    const Rule::Values lagrange = element.quadrature.lagrange(sampling.points.back());
    sampling.from_quadrature.insert(sampling.from_quadrature.end(), lagrange.begin(), lagrange.begin() + n);
    for (int q = 0; q < n; ++q)
      sums[q] += sampling.to_quadrature[q * size + s] = lagrange[q] * gauss.weights[s % count(gauss.points)];
  }
  for (int i = 0; i < n * size; ++i)
    sampling.to_quadrature[i] /= sums[i / size];
  return sampling;
}

void Projection::sample(const Cell &cell, GroupId material, const Sampling &sampling)
{
  const std::size_t size = power(count(sampling.points), element.dim);
  for (std::vector<double> &values : samples)
    values.resize(size);
  std::size_t s = 0;
  const auto take = [&](const Point &point)
  {
    const Medium::Coefficients values = medium.coefficients(point, material);
    samples[0][s] = values.stiffness;
    samples[1][s] = values.mass.real();
    samples[2][s++] = values.mass.imag();
  };
  if (cell.points.empty())
  {
    const Box &box = cell.box;
    for (const double z : element.dim == 3 ? Span<const double>(sampling.points)
                                           : Span<const double>(sampling.points.data(), 1))
      for (const double y : sampling.points)
        for (const double x : sampling.points)
          take(box.lower + Point{x * box.extent(0), y * box.extent(1), z * box.extent(2)});
    return;
  }
  std::array<std::vector<double>, 3> coordinates;
  for (int axis = 0; axis < 3; ++axis)
  {
    for (const Point &point : cell.points)
      coordinates[axis].push_back(point[axis]);
    coordinates[axis] = element.along_all_axes(sampling.from_quadrature, coordinates[axis]);
  }
  while (s < size)
    take({coordinates[0][s], coordinates[1][s], coordinates[2][s]});
}

void Projection::reduce(std::vector<double> &values, const Sampling &sampling, bool keep_positive,
                        std::vector<float> &result)
{
  const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
  const double least = *lowest;
  if (*highest - least <= 1e-9 * std::abs(least))
    return result.assign(least == 0 ? 0 : 1, float(least));

  // Each pass contracts the fastest axis and makes the result the slowest.
  const std::size_t size = sampling.points.size();
  for (int axis = 0; axis < element.dim; ++axis)
  {
    const std::size_t lines = values.size() / size;
    scratch.resize(lines * element.n);
    for (int q = 0; q < element.n; ++q)
      for (std::size_t line = 0; line < lines; ++line)
        scratch[q * lines + line] = std::inner_product(&values[line * size], &values[line * size] + size,
                                                       &sampling.to_quadrature[q * size], 0.);
    values.swap(scratch);
  }

  // A strong jump overshoots; drawing the values towards their mean keeps that mean.
  const double overshoot = *std::min_element(values.begin(), values.end());
  if (keep_positive && overshoot < least / 2)
  {
    const double mean = std::inner_product(values.begin(), values.end(), element.weights.begin(), 0.);
    for (double &value : values)
      value = mean + (value - mean) * (mean - least / 2) / (mean - overshoot);
  }
  result.assign(values.begin(), values.end());
}

void Projection::project(Cell &cell, GroupId material)
{
  const Sampling &sampling = sampling_for(cell.box);
  if (medium.is_constant_in(material))
  {
    const Medium::Coefficients values = medium.coefficients(cell.box.centre(), material);
    samples[0].assign(1, values.stiffness);
    samples[1].assign(1, values.mass.real());
    samples[2].assign(1, values.mass.imag());
  }
  else
    sample(cell, material, sampling);
  for (int i = 0; i < 3; ++i)
    reduce(samples[i], sampling, i == 0, projected[i]);
  cell.stiffness = projected[0];
  cell.mass = projected[1];
  cell.loss = projected[2];
}
} // namespace lsweeps
