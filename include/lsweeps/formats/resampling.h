#pragma once

#include <lsweeps/base/types.h>
#include <lsweeps/base/voxels.h>

#include <cstdint>
#include <optional>

namespace lsweeps
{
/// Interpolates the values of voxels that may be turned and sheared onto a lattice along the coordinate axes.
class Resampler
{
public:
  /// Chooses a lattice that covers `box`. Along an axis that the voxels share it has their own nodes, and
  /// loses nothing. Along any other it is two to four times as fine as they are, as far as its size allows.
  Resampler(const Voxels &voxels, const Box &box);

  /// Returns the values at the lattice's nodes, with x fastest.
  /// @param values Those of the voxels, which are interpolated trilinearly.
  /// @param kinds Unless it is empty, it has a label for each voxel. Voxels of different kinds meet halfway,
  ///   and no value is interpolated across that contact.
  /// @param outside The value beyond the voxels, where the kind is zero. By default the nearest voxel's
  /// holds.
  std::vector<float> operator()(Span<const float> values, Span<const int> kinds,
                                std::optional<float> outside) const;

  Lattice lattice;

private:
  void sharpen(std::vector<float> &nodes, const std::vector<int> &kinds) const;

  MultiIndex shape;
  /// From a position to the indices of the voxels.
  Affine to_indices;
  std::array<bool, 3> is_shared{};
};

/// Returns the `values` of `voxels`, interpolated at the centres of the `wanted` ones, or `outside` beyond
/// them.
std::vector<float> values_at(const Voxels &wanted, const Voxels &voxels, Span<const float> values,
                             float outside);

/// Returns whether each axis of the voxels runs along one of the coordinates.
bool is_aligned(const Voxels &voxels);
} // namespace lsweeps
