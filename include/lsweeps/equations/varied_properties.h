#pragma once

#include <array>
#include <vector>

namespace lsweeps
{
/// The most properties that a medium has: the wave speed, the density, the loss, and those of its equation.
inline constexpr std::size_t most_properties = 11;

/// Whether each of Medium::properties() is varied.
using VariedProperties = std::array<bool, most_properties>;
/// For each varied property, one value per node of its grid, or a single value if the property is a constant.
using GridValues = std::array<std::vector<double>, most_properties>;
} // namespace lsweeps
