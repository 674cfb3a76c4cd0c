#pragma once

#include <lsweeps/medium/property.h>

namespace lsweeps
{
/// The part of a medium whose density is below a threshold, and which is sound-soft: the field is zero there.
/// On a grid its surface lies halfway between the samples on either side of the threshold.
class SoftRegion
{
public:
  /// `density` must have been examined, and must outlive this object.
  SoftRegion(const Property &density, double threshold);

  /// Tells from the overview alone whether the region may reach into `box`.
  bool may_touch(const Box &box) const;

  /// How much of a box the region takes.
  enum class Share
  {
    none,
    part,
    all
  };
  /// On a grid, share_of() needs the density to be loaded, and rough_share_of() goes by the overview. The box
  /// must lie within the domain.
  Share share_of(const Box &box) const;
  Share rough_share_of(const Box &box) const;

  bool holds(const Point &point) const;
  /// Returns whether the values given at `point` are the region's, or are interpolated from those. They mean
  /// nothing, and the medium next to the region is continued in their place.
  bool affects(const Point &point) const;

  /// Returns the overview of a property in which the values next to the region are continued into it, or
  /// nothing if the region leaves no room for any.
  std::optional<Overview> continued(Overview overview) const;

  /// Must follow each change of what the density has loaded.
  void follow_density();

  const double threshold;
  /// On the lattice of the density's overview: 1 at the points that have some of the region near them, and
  /// otherwise 0.
  const GridWindow marks;

private:
  const Property &density;
  /// The same at the loaded samples of a grid.
  GridWindow loaded_marks;
};

/// Returns, for each point of a lattice of `shape`, the index of a nearest one among the `seeds`, and the
/// number of steps to it. Both are -1 if there are no seeds.
struct NearestSeed
{
  Index seed = no_index;
  int steps = -1;
};
std::vector<NearestSeed> nearest_seeds(const MultiIndex &shape, const std::vector<bool> &seeds);

/// Calls visit(index) for each point of a lattice that is one step from point `i`, diagonal steps included.
template <typename Visit>
void for_each_neighbour(const MultiIndex &shape, std::size_t i, const Visit &visit)
{
  const MultiIndex at = unflatten(i, shape);
  for (int k = std::max(0, at[2] - 1); k <= std::min(shape[2] - 1, at[2] + 1); ++k)
    for (int j = std::max(0, at[1] - 1); j <= std::min(shape[1] - 1, at[1] + 1); ++j)
      for (int h = std::max(0, at[0] - 1); h <= std::min(shape[0] - 1, at[0] + 1); ++h)
        if (const std::size_t other = flatten({h, j, k}, shape); other != i)
          visit(other);
}
} // namespace lsweeps
