#pragma once

#include <lsweeps/base/settings.h>

namespace lsweeps
{
/// What holds on a face of the mesh's boundary.
struct BoundaryCondition
{
  enum class Kind
  {
    absorbing,
    soft,
    hard,
    impedance,
    /// Of an axisymmetric problem, which has no condition there.
    axis
  };

  bool is_fixed() const { return kind == Kind::absorbing || kind == Kind::soft; }

  Kind kind = Kind::absorbing;
  /// 1/Z, for an impedance.
  Complex admittance = 0;
  /// Into the medium, in a solve that moves the boundaries.
  Complex velocity = 0;
};

/// By boundary id. An impedance that is a formula has no admittance yet. Refuses an id that has two
/// conditions, and an impedance that gives energy.
std::map<GroupId, BoundaryCondition> conditions_of(const DomainSettings &settings);
/// The parameter that gives such a condition.
std::string parameter_of(const BoundaryCondition &condition);

/// Those of a box, by 2 * axis + side. Refuses sides that it does not have.
std::array<BoundaryCondition, 6> conditions_on_box(const Settings &settings, const Box &domain);
/// Whether the domain of an axisymmetric problem reaches the axis. Refuses one that goes beyond.
bool reaches_axis(Geometry geometry, const Box &domain);
/// For a domain that is open towards the axis.
[[noreturn]] void refuse_gap_to_axis(const Box &domain);
} // namespace lsweeps
