#include <lsweeps/equations/acoustic/diagonalisation/remainder_points.h>

namespace lsweeps
{
namespace
{
/// The elements after the first in which the remainder acts. Beyond them a wave has died away.
constexpr int sampled_elements = 2;
static_assert(sampled_elements < Tail::elements);
/// About the share of a wave's amplitude that passes one element of a tail.
constexpr double passing_share = .4;
/// The depth, in radians, over which the remainder next to a cut is averaged. Its value on the cut alone
/// would be noisy, since the projection overshoots at a cell's faces.
constexpr double averaging_depth = .3;
} // namespace

RemainderPoints::RemainderPoints(const PatchAxis &axis) : axis(axis), weights(axis.core_nodes)
{
  for (int q = 0; q < axis.integrals.columns; ++q)
    for (int node = 0; node < axis.core_nodes; ++node)
      weights[node] += axis.integrals(node, q);
}

int RemainderPoints::points_in_tail(int side) const
{
  return axis.tail_elements[side] > 0 ? sampled_elements : 0;
}

ComplexMatrix RemainderPoints::interpolation(double growth) const
{
  ComplexMatrix map(entries(), axis.unknowns());
  for (int field = 0; field < axis.remainder_fields; ++field)
  {
    for (int node = 0; node < axis.core_nodes; ++node)
      if (const int unknown = axis.unknown_of(node); unknown >= 0 && unknown < axis.unknowns())
        map(first_in_core() + axis.remainder_fields * node + field, unknown + field) = 1;
    for (const int side : {0, 1})
      for (int steps = 1; steps <= points_in_tail(side); ++steps)
        for (const int end : {steps, steps + 1})
          map(point_beyond(side, steps) + field,
              axis.unknown_of(side == 0 ? -end : axis.core_nodes - 1 + end) + field) =
              std::pow(growth, steps) / 2;
  }
  return map;
}

ComplexMatrix RemainderPoints::loads() const
{
  const ComplexMatrix map = interpolation(1 / passing_share);
  return {map.columns, map.rows, [&](int unknown, int point) { return map(point, unknown); }};
}

Complex RemainderPoints::length_at(int side, int steps) const
{
  const std::array<Complex, Tail::elements> &lengths = axis.tail_masses[side];
  const Complex moved = lengths[0] * lengths[0] / (2. * lengths[0] + lengths[1]);
  return lengths[steps] + (steps == 0 ? -moved : steps == 1 ? moved : 0);
}

void RemainderPoints::add_mean(ComplexMatrix &map, int row, int side, Complex factor) const
{
  std::vector<double> shares(axis.core_nodes);
  Complex total = 0;
  double depth = 0;
  for (int i = 0; i < axis.core_nodes; ++i)
  {
    const int node = side == 0 ? i : axis.core_nodes - 1 - i;
    shares[node] = std::exp(-depth / averaging_depth);
    total += shares[node] * weights[node];
    depth += std::abs(weights[node]);
  }
  for (int node = 0; node < axis.core_nodes; ++node)
    map(row, node) += factor * shares[node] / total;
}

ComplexMatrix RemainderPoints::in_core() const
{
  return {entries(), axis.core_nodes, [&](int entry, int node) {
            return entry == first_in_core() + axis.remainder_fields * node ? 1. : 0.;
          }};
}

ComplexMatrix RemainderPoints::continued() const
{
  ComplexMatrix map = in_core();
  for (const int side : {0, 1})
    for (int steps = 0; axis.tail_elements[side] > 0 && steps <= sampled_elements; ++steps)
      add_mean(map, point_beyond(side, steps), side, length_at(side, steps) * std::pow(passing_share, steps));
  return map;
}

ComplexMatrix RemainderPoints::on_cut(int side) const
{
  ComplexMatrix map(axis.fields, axis.core_nodes);
  add_mean(map, 0, side, length_at(side, 0));
  return map;
}

ComplexMatrix RemainderPoints::densities() const
{
  ComplexMatrix map(axis.unknowns(), axis.core_nodes);
  // With two fields the mass is a matrix. A wave that crosses a vertical cut feels it as the squared
  // horizontal speed.
  for (int unknown = 0; unknown < axis.unknowns(); unknown += axis.fields)
    if (const int node = (unknown - axis.unknown_of(0)) / axis.fields; node >= 0 && node < axis.core_nodes)
      map(unknown, node) = 1. / axis.horizontal_weights[node];
    else
    {
      const int edge = std::clamp(node, 0, axis.core_nodes - 1);
      add_mean(map, unknown, node < 0 ? 0 : 1, weights[edge] / axis.horizontal_weights[edge]);
    }
  return map;
}
} // namespace lsweeps
