#pragma once

#include <string>
#include <vector>

/// What the system lets this process use, and what it uses.
namespace lsweeps
{
/// This process's resident bytes, now and at their highest.
double resident_memory();
double peak_memory();
/// Bytes that this node can still give, within the limits of the process's control group. `root` stands for
/// "/".
double free_memory(const std::string &root = "/");
/// Bytes that this process may still map, as under ulimit -v or -d; infinite if nothing limits that.
double free_address_space();

/// The cores that it may run on, by their numbers.
std::vector<int> allowed_cores();
/// How many cores its control group's quota keeps busy.
double core_quota();
} // namespace lsweeps
