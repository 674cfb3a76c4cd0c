#include <lsweeps/equations/acoustic/diagonalisation/modes.h>
#include <lsweeps/equations/acoustic/diagonalisation/remainder_points.h>

#include <numeric>

namespace lsweeps
{
namespace
{
std::size_t bytes_of_maps(std::initializer_list<const TensorMap *> maps)
{
  std::size_t sum = 0;
  for (const TensorMap *map : maps)
    for (const AxisMap &along : *map)
      sum += along.bytes();
  return sum;
}
} // namespace

AxisModes::AxisModes(const PatchAxis &axis) : mean_k_squared(axis.mean_k_squared)
{
  const ComplexMatrix inverse_mass = inverse(axis.whole(&PatchAxis::Segment::mass));
  const std::pair<std::vector<Complex>, ComplexMatrix> pairs =
      eigenpairs(inverse_mass * axis.whole(&PatchAxis::Segment::stiffness));
  std::vector<int> order(pairs.first.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(
      order.begin(), order.end(),
      [&](int a, int b)
      { return std::norm(pairs.first[a] + mean_k_squared) < std::norm(pairs.first[b] + mean_k_squared); });
  for (const int mode : order)
    eigenvalues.push_back(pairs.first[mode]);
  values = {count(order), count(order), [&](int node, int mode) { return pairs.second(node, order[mode]); }};
  // Two like tails give pairs of equal eigenvalues, so V is inverted, and not taken to be orthogonal.
  of_values = inverse(values);
  of_loads = of_values * inverse_mass;
}

int AxisModes::up_to(double k_squared) const
{
  return std::max(
      1, int(std::count_if(eigenvalues.begin(), eigenvalues.end(),
                           [&](Complex value) { return std::abs(value + mean_k_squared) <= k_squared; })));
}

InnerModes::InnerModes(const std::vector<PatchAxis> &axes, const std::vector<AxisModes> &modes,
                       double k_squared)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    const AxisModes &own = modes[axis];
    const int n = axes[axis].unknowns();
    // The padding of the first axis costs nothing more.
    const int kept = shape[axis] =
        std::min(n, axis == 0 ? (own.up_to(k_squared) + 7) / 8 * 8 : own.up_to(k_squared));
    lambdas[axis].assign(own.eigenvalues.begin(), own.eigenvalues.begin() + kept);
    const RemainderPoints points(axes[axis]);
    const ComplexMatrix values(n, kept, [&](int i, int mode) { return own.values(i, mode); });
    const ComplexMatrix of_loads(kept, n, [&](int mode, int i) { return own.of_loads(mode, i); });
    to_points[axis] = {points.values() * values, axis};
    from_points[axis] = {of_loads * points.loads(), axis};
  }
}

std::size_t InnerModes::bytes() const
{
  return bytes_of_maps({&to_points, &from_points});
}

Modes::Modes(const std::vector<PatchAxis> &axes, const std::vector<AxisModes> &modes)
    : InnerModes(axes, modes, infinity)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    const AxisModes &own = modes[axis];
    const int n = shape[axis];
    const int nodes = core_shape[axis] = axes[axis].fields * axes[axis].core_nodes;
    const int first = axes[axis].unknown_of(0);
    const auto is_free = [&](int node) { return first + node >= 0 && first + node < n; };
    // A trace across the first axis has the second in its place.
    to_values[axis] = axis == 1 ? AxisMap(own.values) : AxisMap(own.values, axis);
    from_values[axis] = axis == 1 ? AxisMap(own.of_values) : AxisMap(own.of_values, axis);
    to_core[axis] = {
        {nodes, n, [&](int node, int mode) { return is_free(node) ? own.values(first + node, mode) : 0; }},
        axis};
    from_core[axis] = {
        {n, nodes, [&](int mode, int node) { return is_free(node) ? own.of_loads(mode, first + node) : 0; }},
        axis};
  }
}

std::size_t Modes::all_bytes() const
{
  return bytes() + bytes_of_maps({&to_values, &from_values, &to_core, &from_core});
}
} // namespace lsweeps
