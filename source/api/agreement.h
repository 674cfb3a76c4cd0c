#pragma once

#include <lsweeps/base/communicator.h>
#include <lsweeps/base/survey.h>

/// These functions check that all ranks have passed the same argument to a collective call. Each is
/// collective, and throws an InputError on all ranks if the argument differs; agreed() otherwise returns it.
/// `name` describes the argument in the message. For a std::function, only its presence is compared.
namespace lsweeps
{
struct Settings;

const Settings &agreed(const Settings &settings, const Communicator &comm);
const Survey &agreed(const Survey &survey, const Communicator &comm);
const Lattice &agreed(const Lattice &lattice, const Communicator &comm);
double agreed(double value, const char *name, const Communicator &comm);
void require_same(const std::vector<double> &values, const char *name, const Communicator &comm);
void require_same(const std::vector<std::vector<Complex>> &values, const char *name,
                  const Communicator &comm);

/// Returns a checksum that tells one survey from another, or nothing if a source is given as a std::function.
/// The call is not collective.
std::optional<std::uint32_t> checksum_of(const Survey &survey);
} // namespace lsweeps
