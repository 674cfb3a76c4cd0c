#pragma once

#include <lsweeps/base/types.h>

#include <optional>

namespace lsweeps
{
/// The number of samples along each axis that the cubic interpolation uses.
inline constexpr int upsampling_stencil = 4;

/// Interpolates a smooth field from a `coarse` grid of shape `from` to a finer grid of shape `to` with the
/// same corners. Both are stored row by row, and are NaN outside the mesh. `mask` has an entry for each fine
/// sample, which is NaN if that sample lies outside the mesh. Returns nothing if some part of the mesh is too
/// thin to hold a coarse sample.
std::optional<std::vector<Complex>> upsampled(const std::vector<Complex> &coarse, std::array<int, 2> from,
                                              std::array<int, 2> to, const std::vector<double> &mask);
} // namespace lsweeps
