#include <lsweeps/patch_solvers/diagonalisation/modes.h>

#include <tuple>

namespace lsweeps
{
AxisModes::AxisModes(const PatchAxis &axis)
{
  // Two like tails give pairs of equal eigenvalues, so V is inverted, and not taken to be orthogonal.
  const ComplexMatrix inverse_mass = inverse(axis.whole(&PatchAxis::Segment::mass));
  std::tie(eigenvalues, values) = eigenpairs(inverse_mass * axis.whole(&PatchAxis::Segment::stiffness));
  of_values = inverse(values);
  of_loads = of_values * inverse_mass;
}

Modes::Modes(const std::vector<PatchAxis> &axes, const std::vector<AxisModes> &modes)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    const AxisModes &own = modes[axis];
    const int n = shape[axis] = axes[axis].unknowns();
    core_shape[axis] = axes[axis].core_nodes;
    const int first = axes[axis].unknown_of(0);
    const auto is_free = [&](int node) { return first + node >= 0 && first + node < n; };
    lambdas[axis].assign(own.eigenvalues.begin(), own.eigenvalues.end());
    to_values[axis] = AxisMap(own.values);
    from_values[axis] = AxisMap(own.of_values);
    to_core[axis] = AxisMap({core_shape[axis], n, [&](int node, int mode) {
                               return is_free(node) ? own.values(first + node, mode) : 0;
                             }});
    from_core[axis] = AxisMap({n, core_shape[axis], [&](int mode, int node) {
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
