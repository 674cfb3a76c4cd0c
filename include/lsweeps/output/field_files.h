#pragma once

#include <lsweeps/api/field.h>
#include <lsweeps/base/communicator.h>

#include <filesystem>

/// The files of one solution's field. Each call is collective, and `stem` is a path without its extension.
namespace lsweeps
{
/// High-order cells: stem.vtu from one rank; from more, stem.pvtu and a piece per rank.
void write_vtu(const Field &field, const Communicator &comm, const std::filesystem::path &stem);

/// The total field on its usual lattice, indexed z, (y,) x, as stem.npy or stem.h5 or both.
void write_on_lattice(const Field &field, const Communicator &comm, bool npy, bool hdf5,
                      const std::filesystem::path &stem);
} // namespace lsweeps
