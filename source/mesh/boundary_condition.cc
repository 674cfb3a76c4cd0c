#include <lsweeps/base/boundary_ids.h>
#include <lsweeps/base/domain_settings.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/mesh/boundary_condition.h>

namespace lsweeps
{
std::string parameter_of(const BoundaryCondition &condition)
{
  using Kind = BoundaryCondition::Kind;
  return condition.kind == Kind::impedance ? "Domain/Impedance boundaries"
         : condition.velocity != 0.        ? "Survey/Boundary velocities"
         : condition.kind == Kind::soft    ? "Domain/Sound-soft boundaries"
         : condition.kind == Kind::hard    ? "Domain/Sound-hard boundaries"
                                           : "Domain/Absorbing boundaries";
}

std::map<GroupId, BoundaryCondition> conditions_of(const DomainSettings &settings)
{
  using Kind = BoundaryCondition::Kind;
  std::map<GroupId, BoundaryCondition> conditions;
  const auto set = [&](GroupId id, const BoundaryCondition &condition)
  {
    if (conditions.try_emplace(id, condition).first->second.kind != condition.kind)
      throw InputError(text(parameter_of(condition), ": the faces of boundary ", boundary_text(id),
                            " have another condition already."));
  };
  for (const auto &[ids, kind] : {std::pair(&settings.absorbing, Kind::absorbing),
                                  {&settings.sound_soft, Kind::soft},
                                  {&settings.sound_hard, Kind::hard}})
    for (const GroupId id : *ids)
      set(id, {kind});
  for (const auto &[id, impedance] : settings.impedances)
  {
    set(id, {Kind::impedance, 1. / impedance});
    if (impedance == 0. || !(impedance.real() >= 0 && std::abs(impedance) < infinity))
      throw InputError(text("Domain/Impedance boundaries: the impedance of ", boundary_text(id),
                            impedance == 0. ? " is zero. List the id as sound-soft."
                                            : " must be finite, with no negative real part."));
  }
  for (const auto &[id, formula] : settings.impedance_formulas)
    set(id, {Kind::impedance});
  for (const auto &[id, velocity] : settings.velocities)
  {
    if (!std::isfinite(std::abs(velocity)))
      throw InputError(
          text("Survey/Boundary velocities: the velocity of ", boundary_text(id), " is not finite."));
    // A side that 'all' gives an impedance keeps it.
    if (const auto others = conditions.find(box_side::all);
        id < 0 && others != conditions.end() && others->second.kind == Kind::impedance)
      conditions.try_emplace(id, others->second);
    if (conditions.count(id) == 0 || conditions[id].kind != Kind::impedance)
      set(id, {Kind::hard, 0, velocity});
    conditions[id].velocity = velocity;
  }
  return conditions;
}

bool reaches_axis(Geometry geometry, const Box &domain)
{
  const double tolerance = 1e-7 * domain.longest_extent();
  if (geometry == Geometry::axisymmetric && domain.lower[0] < -tolerance)
    throw InputError(text("Geometry: x is the radius, but the domain reaches x = ",
                          rounded(domain.lower[0], 6), ". Let it begin on the axis, at x = 0."));
  return geometry == Geometry::axisymmetric && domain.lower[0] <= tolerance;
}

void refuse_gap_to_axis(const Box &domain)
{
  throw InputError(text("Geometry: the domain begins at the radius x = ", rounded(domain.lower[0], 6),
                        ". Let it begin on the axis, at x = 0, or give its left side a condition."));
}

std::array<BoundaryCondition, 6> conditions_on_box(const DomainSettings &settings, int dim, Geometry geometry,
                                                   const Box &domain)
{
  using Kind = BoundaryCondition::Kind;
  std::map<GroupId, BoundaryCondition> named = conditions_of(settings);
  for (const auto &[id, condition] : named)
    if (id >= 0 || id < box_side::all)
      throw InputError(text(parameter_of(condition),
                            ": boundary ids need a Mesh file. A box's sides are left, right, ",
                            dim == 3 ? "front, back, " : "", "top and bottom, or all."));
    else if (dim == 2 && (id == box_side::front || id == box_side::back))
      throw InputError(text(parameter_of(condition), ": in 2D there is no ", boundary_text(id),
                            ". The sides along z are top and bottom."));
  if (settings.free_surface &&
      named.try_emplace(box_side::top, BoundaryCondition{Kind::soft}).first->second.kind != Kind::soft)
    throw InputError(parameter_of(named.at(box_side::top)) + ": the top is a Free surface already.");

  // A Surface is free, unless the top has another condition.
  if (!settings.surface.empty() &&
      named.try_emplace(box_side::top, BoundaryCondition{Kind::soft}).first->second.kind == Kind::absorbing)
    throw InputError("Domain/Absorbing boundaries: the top is a Domain/Surface, which cannot absorb. List "
                     "that surface under Interfaces instead.");
  std::array<BoundaryCondition, 6> sides{};
  for (int side = 0; side < 2 * dim; ++side)
    if (const GroupId id = named.count(id_of_side(side, dim)) > 0 ? id_of_side(side, dim) : box_side::all;
        named.count(id) > 0)
      sides[side] = named.at(id);
  if (reaches_axis(geometry, domain))
  {
    if (named.count(box_side::left) > 0 && (sides[0].kind != Kind::hard || sides[0].velocity != 0.))
      throw InputError(parameter_of(sides[0]) + ": the left side is the axis, which takes no condition.");
    sides[0] = {Kind::axis};
  }
  else if (geometry == Geometry::axisymmetric && sides[0].kind == Kind::absorbing)
    refuse_gap_to_axis(domain);
  return sides;
}
} // namespace lsweeps
