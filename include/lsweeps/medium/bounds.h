#pragma once

#include <lsweeps/base/types.h>

#include <bitset>
#include <functional>

namespace lsweeps
{
/// The values from `low` to `high`; empty until it is extended.
struct Range
{
  double low = infinity;
  double high = -infinity;

  bool empty() const { return low > high; }
  double width() const { return high - low; }
  void extend(double value) { low = std::min(low, value), high = std::max(high, value); }
};

/// What may keep a Gauss rule from integrating a function over a box.
struct Roughness
{
  bool jumps = false;
  /// By axis: whether a jump lies on a plane across it.
  std::bitset<3> flat_jumps;
  bool has_kink = false;
  /// Smooth, but on a far smaller scale than the box.
  bool is_steep = false;

  bool any() const { return jumps || has_kink || is_steep; }
  Roughness operator|(const Roughness &other) const
  {
    return {jumps || other.jumps, flat_jumps | other.flat_jumps, has_kink || other.has_kink,
            is_steep || other.is_steep};
  }
};

/// What is known of a function on a box. It may err on the wide and rough side, the less the smaller the box.
struct Bounds
{
  Range range;
  Roughness roughness;
  /// Those along which it may vary.
  std::bitset<3> axes = 0b111;
};

using RoughnessIn = std::function<Roughness(const Box &)>;

/// A guess from five samples along each axis, for a function whose formula is not known.
Bounds sampled_bounds(const std::function<double(const Point &)> &function, const Box &box);

/// The box less a hair on each side, so that a jump on one of its faces does not count.
Box interior_of(Box box);

/// Ascending positions along `axis` that cut `box` into slabs which are not rough, but for a jump or a kink
/// within 2^-depth of the box from such a position. Gives up on more than `most` rough places.
std::vector<double> find_breaks(const RoughnessIn &roughness, const Box &box, int axis, int depth, int most);

/// The same for the planes across `axis` on which the function jumps.
std::vector<double> find_flat_jumps(const RoughnessIn &roughness, const Box &box, int axis, int depth,
                                    int most);

/// From the first to the last rough slab of `box` along `axis`, to 2^-depth of the box.
Range rough_part(const RoughnessIn &roughness, const Box &box, int axis, int depth);
} // namespace lsweeps
