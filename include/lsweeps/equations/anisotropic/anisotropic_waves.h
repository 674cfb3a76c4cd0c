#pragma once

#include <lsweeps/medium/medium.h>

namespace lsweeps
{
/// Returns the speeds of an anisotropic medium's waves, and where epsilon differs from delta, from the
/// overviews of its properties.
Waves anisotropic_waves(const Medium &medium, int dim);
} // namespace lsweeps
