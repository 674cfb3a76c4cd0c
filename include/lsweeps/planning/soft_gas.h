#pragma once

#include <lsweeps/base/survey.h>
#include <lsweeps/planning/medium_and_mesh.h>

#include <memory>

namespace lsweeps
{
/// A second version of a 3D medium, in which its gas is sound-soft. Waves in a gas are several times shorter
/// than those round it, but hardly any sound enters, so resolving them usually costs much and changes little.
class SoftGas
{
public:
  /// Returns null unless the settings leave the choice open, and the medium is a 3D box with a gas whose
  /// impedance is small enough for some accuracy. Collective.
  static std::unique_ptr<SoftGas> of(const Settings &settings, const MediumAndMesh &given,
                                     const Communicator &comm);

  SoftGas(const Settings &settings, const MediumAndMesh &given, const Communicator &comm);

  /// Returns the relative change of the field that the gas's own compliance and mass are expected to make at
  /// `frequency`. A lossless gas has narrow resonances, at which it is greater.
  double effect(double frequency) const;

  /// The reasons for which this version may not be as good as the given one.
  enum class Obstacle
  {
    /// The effect is not within the accuracy.
    effect,
    sources,
    /// The results rest on sound that passes through the gas.
    receivers
  };
  /// Returns what rules this version out for a survey, or nothing if it serves. Collective.
  std::optional<Obstacle> obstacle(const Survey &survey, double frequency, const Settings &settings,
                                   const Communicator &comm);

  /// Tells the user which version a plan at `frequency` has taken, and why.
  void report(std::optional<Obstacle> found, double frequency, const Log &log) const;

  MediumAndMesh model;

private:
  bool is_in_sight(const Point &source, const Point &receiver) const;

  /// The gas's density and bulk modulus, over those of the medium round it.
  double density_ratio = 0;
  double modulus_ratio = 0;
  /// A lower bound on the radius of the smallest pocket of gas.
  double least_radius = infinity;
};

/// Returns whether each of the points lies in the medium's sound-soft region. Collective.
std::vector<bool> are_sound_soft(Medium &medium, const std::vector<Point> &points, const Communicator &comm);
} // namespace lsweeps
