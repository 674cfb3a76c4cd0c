#pragma once

#include <lsweeps/api/simulation.h>
#include <lsweeps/base/communicator.h>

#include <filesystem>

namespace lsweeps
{
/// Collective. Draws the wave speed as it was read, and each other property that varies, with the sources and
/// the receivers: the plane in 2D, three slices through the first source in 3D. Returns the files.
std::vector<std::filesystem::path> draw_model(const Simulation &simulation, int dim, const Survey &survey,
                                              const Communicator &comm,
                                              const std::filesystem::path &directory);
} // namespace lsweeps
