#include <lsweeps/equations/acoustic/diagonalisation/modes.h>

#include <numeric>

namespace lsweeps
{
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

Modes::Modes(const std::vector<PatchAxis> &axes, const std::vector<AxisModes> &modes, double k_squared)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    const AxisModes &own = modes[axis];
    const int n = axes[axis].unknowns();
    // The padding of the first axis costs nothing more.
    const int kept = shape[axis] =
        std::min(n, axis == 0 ? (own.up_to(k_squared) + 7) / 8 * 8 : own.up_to(k_squared));
    core_shape[axis] = axes[axis].core_nodes;
    const int first = axes[axis].unknown_of(0);
    const auto is_free = [&](int node) { return first + node >= 0 && first + node < n; };
    lambdas[axis].assign(own.eigenvalues.begin(), own.eigenvalues.begin() + kept);
    if (k_squared == infinity)
    {
      to_values[axis] = AxisMap(own.values);
      from_values[axis] = AxisMap(own.of_values);
    }
    to_core[axis] = AxisMap({core_shape[axis], kept, [&](int node, int mode) {
                               return is_free(node) ? own.values(first + node, mode) : 0;
                             }});
    from_core[axis] = AxisMap({kept, core_shape[axis], [&](int mode, int node) {
                                 return is_free(node) ? own.of_loads(mode, first + node) : 0;
                               }});
  }
}

std::size_t Modes::bytes() const
{
  std::size_t sum = 0;
  for (const TensorMap *map : {&to_values, &from_values, &to_core, &from_core})
    for (const AxisMap &along : *map)
      sum += along.bytes();
  return sum;
}
} // namespace lsweeps
