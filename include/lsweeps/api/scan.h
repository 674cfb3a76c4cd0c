#pragma once

#include <lsweeps/base/job.h>
#include <lsweeps/base/voxels.h>

#include <map>
#include <memory>
#include <ostream>

namespace lsweeps
{
/// The properties of a body on the voxels of a scan. Beyond those it lies in water.
struct Scan
{
  /// A voxel counts as air below this density, in kg/m^3, and as bone from this wave speed up, in m/s.
  static constexpr double air_below = 50;
  static constexpr double bone_from = 1700;
  static constexpr double water_speed = 1500;
  static constexpr double water_density = 1000;

  Voxels voxels;
  /// Each has a value for each voxel, in SI units, except that attenuations are in dB/cm at 1 MHz.
  std::map<MediumProperty, std::vector<float>> properties;
  /// The power of the frequency with which the attenuations grow.
  double exponent = 1;

  /// Returns the scan on a lattice along the axes of a frame, which covers `box` there. `to_scanner` takes
  /// the frame's points to the scanner's.
  Scan resampled(const Box &box, const Affine &to_scanner = {}) const;
  /// Returns a volume that is one in soft tissue and in water, and zero in bone and in air.
  Volume soft_parts() const;
};

/// Returns the volume in the NIfTI file at `path`. Whatever had to be guessed is reported to `log`, unless
/// that is null. Throws an InputError that names the file. No call of this header is collective.
Volume read_volume(const std::string &path, std::ostream *log);

/// Returns the tissues of the CT scan `ct`, by the mapping of `settings`. Throws an InputError if the mapping
/// is not valid, or if it is for Hounsfield units and the scan's values cannot be such.
Scan scan_of_ct(const Volume &ct, const CtSettings &settings, std::ostream *log);

/// Returns a function that says whether the voxel of `mask` that is nearest to a point is not zero. Beyond
/// the voxels it is false. `to_mask` takes the points to the mask's coordinates.
std::function<bool(const Point &)> mask_of(Volume mask, const Affine &to_mask = {});

/// The part of a scan in which a survey is solved, and the frame in which that part is a box.
struct Placement
{
  /// The rotation from the frame to the scanner's coordinates.
  Affine to_scanner;
  /// The domain, in the frame.
  Box box;

  /// Returns `survey`, which is given in the scanner's coordinates, in those of the frame.
  Survey in_frame(Survey survey) const;
  /// Returns `focus`, which was found in the frame, in the scanner's coordinates.
  Focus in_scanner(Focus focus) const;
  Voxels in_frame(Voxels voxels) const;
};

/// Chooses the domain for a survey in a scan. If the survey has transducers, that holds them, their beams to
/// well beyond the focus, and its other points; otherwise it holds the whole scan and those points.
/// @param voxels The voxels of the scan.
/// @param survey The survey. A source's `aim` says where its transducers are steered.
/// @param frequency The highest frequency, in Hz.
/// @param may_turn Whether the frame may differ from the scanner's. It does so only where the survey's
/// results
///   do not depend on the axes, and where that saves time or keeps the voxels as they are.
/// @param log Unless null, it is told what was chosen.
Placement place_survey(const Voxels &voxels, const Survey &survey, double frequency, bool may_turn,
                       std::ostream *log);
} // namespace lsweeps
