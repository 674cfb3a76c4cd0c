#pragma once

#include <lsweeps/base/choices.h>
#include <lsweeps/base/geometry.h>

#include <map>

namespace lsweeps
{
struct DomainSettings;

/// The condition on one face of the mesh's boundary.
struct BoundaryCondition
{
  enum class Kind
  {
    absorbing,
    soft,
    hard,
    impedance,
    /// The axis of an axisymmetric problem, which needs no condition.
    axis
  };

  bool is_fixed() const { return kind == Kind::absorbing || kind == Kind::soft; }

  bool clamps() const { return kind == Kind::absorbing || kind == Kind::hard; }

  Kind kind = Kind::absorbing;
  /// 1/Z, if the condition is an impedance Z.
  Complex admittance = 0;
  /// The normal velocity into the medium. It acts only for a source that moves the boundaries.
  Complex velocity = 0;
};

/// Returns the condition of each boundary id. An impedance that is still a formula gets no admittance. Throws
/// an InputError for an id that has two conditions, and for an impedance that is zero, is not finite, or has
/// a negative real part and so would supply energy.
std::map<GroupId, BoundaryCondition> conditions_of(const DomainSettings &settings);
/// Returns the name of the parameter that sets this kind of condition, for messages.
std::string parameter_of(const BoundaryCondition &condition);

/// Returns the conditions on the sides of a box, indexed by 2 * axis + side. Throws an InputError if the
/// settings name a side that the box does not have.
std::array<BoundaryCondition, 6> conditions_on_box(const DomainSettings &settings, int dim, Geometry geometry,
                                                   const Box &domain);
/// Returns whether the problem is axisymmetric and its domain reaches the axis. Throws an InputError if the
/// domain crosses the axis.
bool reaches_axis(Geometry geometry, const Box &domain);
/// Throws the InputError for an axisymmetric domain that stops short of the axis and has no wall on that
/// side.
[[noreturn]] void refuse_gap_to_axis(const Box &domain);
} // namespace lsweeps
