#pragma once

#include <lsweeps/base/communicator.h>
#include <lsweeps/base/settings.h>

/// Each is collective, and throws an InputError on all ranks if its argument differs between them. Of a
/// function it sees only whether there is one.
namespace lsweeps
{
const Settings &agreed(const Settings &settings, const Communicator &comm);
const Survey &agreed(const Survey &survey, const Communicator &comm);
const Lattice &agreed(const Lattice &lattice, const Communicator &comm);
double agreed(double value, const char *name, const Communicator &comm);
void require_same(const std::vector<double> &values, const char *name, const Communicator &comm);
void require_same(const std::vector<std::vector<Complex>> &values, const char *name,
                  const Communicator &comm);

/// Tells one survey from another, and is not collective. A survey that holds a function has none.
std::optional<std::uint32_t> checksum_of(const Survey &survey);
} // namespace lsweeps
