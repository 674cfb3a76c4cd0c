#pragma once

#include <vector>

/// What the system lets this process use, and what it uses.
namespace lsweeps
{
/// This process's resident bytes, now and at their highest.
double resident_memory();
double peak_memory();
/// Bytes that this node can still give, within the limit of the process's control group.
double free_memory();

/// The cores that it may run on, by their numbers.
std::vector<int> allowed_cores();
/// How many cores its control group's quota keeps busy.
double core_quota();
} // namespace lsweeps
