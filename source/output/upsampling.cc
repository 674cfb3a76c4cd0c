#include <lsweeps/output/upsampling.h>

namespace lsweeps
{
namespace
{
/// The coarse samples that make one fine sample, along one axis.
struct Stencil
{
  int first = 0;
  /// The fine sample's place, counted from the first.
  double place = 0;
  std::array<double, upsampling_stencil> weights{};
};

std::vector<Stencil> stencils_between(int from, int to)
{
  std::vector<Stencil> stencils(to);
  for (int i = 0; i < to; ++i)
  {
    Stencil &stencil = stencils[i];
    const double position = i * (from - 1.) / (to - 1);
    stencil.first = std::clamp(int(position) - 1, 0, from - upsampling_stencil);
    stencil.place = position - stencil.first;
    stencil.weights.fill(1);
    for (int j = 0; j < upsampling_stencil; ++j)
      for (int k = 0; k < upsampling_stencil; ++k)
        stencil.weights[j] *= j == k ? 1 : (stencil.place - k) / (j - k);
  }
  return stencils;
}

/// Next to the mesh's boundary this interpolates linearly among the samples that exist. It is NaN without
/// any.
Complex mean_of_known(const std::vector<Complex> &coarse, int width, const Stencil &across,
                      const Stencil &down)
{
  // The farther samples count only where the four nearest are all missing.
  constexpr double far_weight = 1e-3;
  Complex sum = 0;
  double total = 0;
  for (int j = 0; j < upsampling_stencil; ++j)
    for (int i = 0; i < upsampling_stencil; ++i)
      if (const Complex value = coarse[std::size_t(down.first + j) * width + across.first + i];
          !std::isnan(value.real()))
      {
        const double x = std::abs(across.place - i);
        const double y = std::abs(down.place - j);
        const double weight = std::max(0., 1 - x) * std::max(0., 1 - y) + far_weight / (1 + x * x + y * y);
        sum += weight * value;
        total += weight;
      }
  return sum / total;
}
} // namespace

std::optional<std::vector<Complex>> upsampled(const std::vector<Complex> &coarse, std::array<int, 2> from,
                                              std::array<int, 2> to, const std::vector<double> &mask)
{
  const std::vector<Stencil> columns = stencils_between(from[0], to[0]);
  std::vector<Complex> fine;
  fine.reserve(mask.size());
  std::vector<Complex> row;
  for (const Stencil &down : stencils_between(from[1], to[1]))
  {
    row.assign(from[0], 0.);
    for (int j = 0; j < upsampling_stencil; ++j)
      for (int i = 0; i < from[0]; ++i)
        row[i] += down.weights[j] * coarse[std::size_t(down.first + j) * from[0] + i];
    for (const Stencil &across : columns)
    {
      const bool is_in_mesh = !std::isnan(mask[fine.size()]);
      Complex value = is_in_mesh ? 0 : std::numeric_limits<double>::quiet_NaN();
      for (int i = 0; i < upsampling_stencil; ++i)
        value += across.weights[i] * row[across.first + i];
      if (is_in_mesh && std::isnan(value.real()))
        value = mean_of_known(coarse, from[0], across, down);
      if (is_in_mesh && std::isnan(value.real()))
        return std::nullopt;
      fine.push_back(value);
    }
  }
  return fine;
}
} // namespace lsweeps
