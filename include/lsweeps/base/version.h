#pragma once

#include <string>

namespace lsweeps
{
/// Returns the version of the library, as "major.minor.patch". The call is not collective.
std::string version();
} // namespace lsweeps
