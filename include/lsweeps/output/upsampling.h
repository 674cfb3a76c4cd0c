#pragma once

#include <lsweeps/base/types.h>

#include <optional>

namespace lsweeps
{
/// Cubic interpolation takes so many samples along each axis.
inline constexpr int upsampling_stencil = 4;

/// Interpolates a smooth field from a coarse rectangle of samples to a fine one with the same corners. Both
/// are stored row by row, and are NaN outside the mesh, which `mask` marks in the same way for the fine one.
/// The result is empty if some part of the mesh is too thin to hold a coarse sample.
std::optional<std::vector<Complex>> upsampled(const std::vector<Complex> &coarse, std::array<int, 2> from,
                                              std::array<int, 2> to, const std::vector<double> &mask);
} // namespace lsweeps
