#pragma once

#include <lsweeps/api/simulation.h>
#include <lsweeps/base/communicator.h>

#include <filesystem>

namespace lsweeps
{
/// Draws the wave speed as it was read, and each other property that varies, with the sources and the
/// receivers. A picture shows the whole domain in 2D, and three slices through the first source in 3D.
/// Returns the paths of the files. The call is collective.
std::vector<std::filesystem::path> draw_model(const Simulation &simulation, int dim, const Survey &survey,
                                              const Communicator &comm,
                                              const std::filesystem::path &directory);
} // namespace lsweeps
