#pragma once

#include <string>

namespace lsweeps
{
/// The release of the library, as major.minor.patch.
std::string version();
} // namespace lsweeps
