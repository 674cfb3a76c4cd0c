#pragma once

#include <optional>
#include <string>

namespace lsweeps
{
/// One spelling of a unit for all its usual ones: "km/s" for "Kilometers per second" and "km.s-1", "kg/m3"
/// for "kg/m^3" and "kg m-3".
std::string plain_unit(std::string_view unit);

/// How many metres a unit of length is.
std::optional<double> metres_in(std::string_view unit);
/// How many seconds a unit of time is.
std::optional<double> seconds_in(std::string_view unit);
} // namespace lsweeps
