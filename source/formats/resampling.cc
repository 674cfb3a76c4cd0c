#include <lsweeps/base/tensor.h>
#include <lsweeps/formats/resampling.h>

#include <map>

namespace lsweeps
{
namespace
{
/// Axes that differ by less than this angle count as parallel. Single precision leaves a header that much
/// open.
constexpr double parallel = 2e-6;
/// The lattice is finer than the voxels by a factor in this range, if it then has at most so many nodes.
constexpr int least_refinement = 2;
constexpr int most_refinement = 4;
constexpr double usual_nodes = 4e6;
constexpr double most_nodes = 1e8;

/// Returns the index whose axis runs along the coordinate `axis`, if the other two are normal to that.
std::optional<int> index_along(int axis, const Affine &place)
{
  const auto share = [&](int index, int own)
  { return std::abs(place.columns[index][own]) / length(place.columns[index]); };
  for (int index = 0; index < 3; ++index)
    if (std::max({share(index, (axis + 1) % 3), share(index, (axis + 2) % 3), share((index + 1) % 3, axis),
                  share((index + 2) % 3, axis)}) < parallel)
      return index;
  return std::nullopt;
}

struct Sample
{
  float value;
  int kind;
};

/// Interpolates among those of the eight nearest voxels whose kind has the greatest weight.
Sample interpolate(const Point &indices, const MultiIndex &shape, Span<const float> values,
                   Span<const int> kinds)
{
  std::array<std::size_t, 8> places{};
  std::array<double, 8> weights{1};
  std::size_t stride = 1;
  for (int axis = 0, corners = 1; axis < 3; stride *= shape[axis++], corners *= 2)
  {
    const double index = std::clamp(indices[axis], 0., shape[axis] - 1.);
    const int before = std::max(0, std::min(int(index), shape[axis] - 2));
    for (int corner = 0; corner < corners; ++corner)
    {
      places[corner] += before * stride;
      places[corner + corners] = places[corner] + (shape[axis] > 1 ? stride : 0);
      weights[corner + corners] = weights[corner] * (index - before);
      weights[corner] -= weights[corner + corners];
    }
  }
  Sample best{};
  double most = 0;
  for (int first = 0; first < 8 && most <= .5; ++first)
  {
    const int kind = kinds.empty() ? 0 : kinds[places[first]];
    double weight = 0;
    double sum = 0;
    for (int corner = 0; corner < 8; ++corner)
      if (weights[corner] > 0 && (kinds.empty() || kinds[places[corner]] == kind))
        weight += weights[corner], sum += weights[corner] * values[places[corner]];
    if (weight > most)
      most = weight, best = {float(sum / weight), kind};
  }
  return best;
}

Box indices_within(const MultiIndex &shape)
{
  return {{-.5, -.5, -.5}, {shape[0] - .5, shape[1] - .5, shape[2] - .5}};
}
} // namespace

std::vector<float> values_at(const Voxels &wanted, const Voxels &voxels, Span<const float> values,
                             float outside)
{
  const Voxels indices{wanted.shape, voxels.place.inverse().after(wanted.place)};
  std::vector<float> result(product(wanted.shape), outside);
  for (std::size_t i = 0; i < result.size(); ++i)
    if (const Point own = indices.centre(i); indices_within(voxels.shape).contains(own))
      result[i] = interpolate(own, voxels.shape, values, {}).value;
  return result;
}

bool is_aligned(const Voxels &voxels)
{
  return index_along(0, voxels.place) && index_along(1, voxels.place);
}

Resampler::Resampler(const Voxels &voxels, const Box &box)
    : shape(voxels.shape), to_indices(voxels.place.inverse())
{
  const auto lay_out = [&](int refinement)
  {
    double nodes = 1;
    for (int axis = 0; axis < 3; ++axis)
    {
      const Point rates = to_indices.columns[axis];
      is_shared[axis] = index_along(axis, voxels.place).has_value();
      const double step = 1 / std::max({std::abs(rates[0]), std::abs(rates[1]), std::abs(rates[2])}) /
                          (is_shared[axis] ? 1 : refinement);
      const double anchor = is_shared[axis] ? voxels.place.origin[axis] : box.lower[axis];
      constexpr double rounding = 1e-3;
      lattice.origin[axis] = anchor + step * std::floor((box.lower[axis] - anchor) / step + rounding);
      lattice.spacing[axis] = step;
      const double steps = std::ceil((box.upper[axis] - lattice.origin[axis]) / step - rounding);
      lattice.shape[axis] = 1 + int(std::clamp(steps, 0., most_nodes));
      nodes *= lattice.shape[axis];
    }
    return nodes;
  };
  int refinement = most_refinement;
  while (lay_out(refinement) > (refinement > least_refinement ? usual_nodes : most_nodes) && refinement > 1)
    --refinement;
}

std::vector<float> Resampler::operator()(Span<const float> values, Span<const int> kinds,
                                         std::optional<float> outside) const
{
  const Voxels nodes{lattice.shape, to_indices.after(Voxels::of(lattice).place)};
  const Box within = indices_within(shape);
  std::vector<float> result(product(lattice.shape));
  std::vector<int> own_kinds(result.size());
  for (std::size_t first = 0; first < result.size(); first += lattice.shape[0])
  {
    const Point start = nodes.centre(first);
    for (int i = 0; i < lattice.shape[0]; ++i)
    {
      const Point indices = start + i * nodes.place.columns[0];
      const Sample sample = outside && !within.contains(indices) ? Sample{*outside, 0}
                                                                 : interpolate(indices, shape, values, kinds);
      result[first + i] = sample.value;
      own_kinds[first + i] = sample.kind;
    }
  }
  sharpen(result, own_kinds);
  return result;
}

/// The solver interpolates these nodes linearly once more, which on average adds h^2 f'' / 12 along each
/// axis. Taking that off keeps the contrast of thin layers, and so their reflections. No value leaves its
/// kind's range.
void Resampler::sharpen(std::vector<float> &nodes, const std::vector<int> &kinds) const
{
  std::map<int, std::array<float, 2>> ranges;
  for (std::size_t i = 0; i < nodes.size(); ++i)
    if (i == 0 || nodes[i] != nodes[i - 1] || kinds[i] != kinds[i - 1])
    {
      auto &[least, greatest] = ranges.try_emplace(kinds[i], std::array{nodes[i], nodes[i]}).first->second;
      least = std::min(least, nodes[i]), greatest = std::max(greatest, nodes[i]);
    }
  std::size_t stride = 1;
  for (int axis = 0; axis < 3; stride *= lattice.shape[axis++])
  {
    if (is_shared[axis])
      continue;
    const std::vector<float> plain = nodes;
    const std::size_t slab = stride * lattice.shape[axis];
    for (std::size_t first = 0; first < nodes.size(); first += slab)
      for (std::size_t i = first + stride; i + stride < first + slab; ++i)
        if (const float bend = plain[i - stride] - 2 * plain[i] + plain[i + stride];
            bend != 0 && std::isfinite(bend) && kinds[i - stride] == kinds[i] &&
            kinds[i + stride] == kinds[i])
          nodes[i] = std::clamp(plain[i] - bend / 12, ranges[kinds[i]][0], ranges[kinds[i]][1]);
  }
}
} // namespace lsweeps
