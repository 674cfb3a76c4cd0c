#pragma once

#include <string>
#include <vector>

/// These functions report the memory and the cores that the system lets this process use, and what it does
/// use.
namespace lsweeps
{
/// Returns the resident memory of this process, in bytes.
double resident_memory();
/// Returns the highest resident memory that this process has had, in bytes.
double peak_memory();
/// Returns the bytes that are still available on this node, within the limits of the process's control group.
/// The folders proc/ and sys/ are read under `root`.
double free_memory(const std::string &root = "/");
/// Returns the bytes that this process may still map under ulimit -v or -d, or infinity if there is no such
/// limit.
double free_address_space();

/// Returns the numbers of the cores on which this process may run.
std::vector<int> allowed_cores();
/// Returns the CPU quota of the process's control group as a number of cores, or infinity if it has none.
double core_quota();
} // namespace lsweeps
