#pragma once

#include <lsweeps/api/field.h>
#include <lsweeps/base/communicator.h>

#include <filesystem>

/// These functions write the field of one solve to files. Each call is collective, and `stem` is a path
/// without its extension.
namespace lsweeps
{
/// Writes the field on high-order VTK cells. One rank writes stem.vtu; several write stem.pvtu and one piece
/// each.
void write_vtu(const Field &field, const Communicator &comm, const std::filesystem::path &stem);

/// Writes the total field on Field::usual_lattice(), indexed z, (y,) x, to stem.npy or stem.h5 or both.
void write_on_lattice(const Field &field, const Communicator &comm, bool npy, bool hdf5,
                      const std::filesystem::path &stem);
} // namespace lsweeps
