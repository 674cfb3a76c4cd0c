#pragma once

#include <lsweeps/api/exposure.h>
#include <lsweeps/base/voxels.h>

#include <filesystem>

namespace lsweeps
{
/// Writes values on voxels as NIfTI-1 in single precision, gzipped if the name ends in .gz. The `description`
/// goes into its header.
void write_nifti(const std::filesystem::path &path, const Voxels &voxels, const std::vector<float> &values,
                 const std::string &description);

/// Writes `stem`.amplitude.nii.gz, and likewise the phase, the intensity and the absorbed power.
void write_exposure(const std::string &stem, const Voxels &voxels, const Exposure &exposure);
} // namespace lsweeps
