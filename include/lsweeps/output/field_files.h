#pragma once

#include <lsweeps/survey/lattice_sampler.h>
#include <lsweeps/survey/wave_field.h>

#include <filesystem>

/// The files of one solution's field. Each call is collective, and `stem` is a path without its extension.
namespace lsweeps
{
/// High-order cells: stem.vtu from one rank; from more, stem.pvtu and a piece per rank.
void write_vtu(const WaveField &field, const std::filesystem::path &stem);

/// The total field on a lattice, indexed z, (y,) x, as stem.npy or stem.h5 or both.
void write_on_lattice(const WaveField &field, const Lattice &lattice, const Locator &locator, bool npy,
                      bool hdf5, const std::filesystem::path &stem);
} // namespace lsweeps
