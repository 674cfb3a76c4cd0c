#pragma once

#include <lsweeps/base/types.h>

#include <bitset>
#include <functional>

namespace lsweeps
{
/// The interval from `low` to `high`. It is empty until it is extended.
struct Range
{
  double low = infinity;
  double high = -infinity;

  bool empty() const { return low > high; }
  double width() const { return high - low; }
  void extend(double value) { low = std::min(low, value), high = std::max(high, value); }
};

/// The features of a function within a box that may keep a Gauss rule from integrating it accurately. A
/// function with any of them is called rough there.
struct Roughness
{
  bool jumps = false;
  /// For each axis, whether the function jumps on a plane normal to that axis.
  std::bitset<3> flat_jumps;
  bool has_kink = false;
  /// Whether the function is smooth, but varies on a far smaller scale than the box.
  bool is_steep = false;

  bool any() const { return jumps || has_kink || is_steep; }
  Roughness operator|(const Roughness &other) const
  {
    return {jumps || other.jumps, flat_jumps | other.flat_jumps, has_kink || other.has_kink,
            is_steep || other.is_steep};
  }
};

/// What is known of a function on a box. The range may be too wide and the roughness overstated, but less so
/// as the box shrinks.
struct Bounds
{
  Range range;
  Roughness roughness;
  /// The axes along which the function may vary.
  std::bitset<3> axes = 0b111;
};

using RoughnessIn = std::function<Roughness(const Box &)>;

/// Returns a guess at the bounds from five samples along each axis, for a function whose formula is not
/// known.
Bounds sampled_bounds(const std::function<double(const Point &)> &function, const Box &box);

/// Returns the box shrunk very slightly on each side, so that a jump on one of its faces does not count.
Box interior_of(Box box);

template <typename Visit>
void for_each_half(const Box &cell, int dim, const Visit &visit)
{
  for (int child = 0; child < 1 << dim; ++child)
  {
    Box part = cell;
    for (int axis = 0; axis < dim; ++axis)
      ((child >> axis & 1) != 0 ? part.lower : part.upper)[axis] = cell.centre()[axis];
    visit(part);
  }
}

/// Returns ascending positions along `axis` that cut `box` into slabs in which the function is not rough. A
/// jump or a kink may remain within 2^-depth of the box's extent from such a position. The bisection stops
/// early if there are more than `most` rough places.
std::vector<double> find_breaks(const RoughnessIn &roughness, const Box &box, int axis, int depth, int most);

/// Does what find_breaks() does, but only for jumps on planes normal to `axis`.
std::vector<double> find_flat_jumps(const RoughnessIn &roughness, const Box &box, int axis, int depth,
                                    int most);

/// Returns the interval along `axis` from the first to the last rough slab of `box`, to within 2^-depth of
/// the box's extent.
Range rough_part(const RoughnessIn &roughness, const Box &box, int axis, int depth);
} // namespace lsweeps
