#pragma once

#include <lsweeps/medium/medium.h>

namespace lsweeps
{
/// Returns the speeds of an anisotropic medium's waves, and where epsilon differs from delta, from the
/// overviews of its properties.
Waves anisotropic_waves(const Medium &medium, int dim);

/// By how much one parameter exceeds another at least, and about where.
struct Excess
{
  double size = 0;
  Point place{};
};
/// Returns the greatest excess of epsilon over delta that the overviews prove, and that of delta over
/// epsilon.
std::array<Excess, 2> greatest_excesses(const Medium &medium);
} // namespace lsweeps
