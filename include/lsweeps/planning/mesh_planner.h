#pragma once

#include <lsweeps/mesh/plan.h>
#include <lsweeps/planning/medium_and_mesh.h>
#include <lsweeps/planning/survey_outline.h>

/// The functions in this file need `settings` in which the degree and the points per wavelength have been
/// chosen, as by resolve().
namespace lsweeps
{
/// Returns |omega| / (2 pi) for the complex omega that includes the damping. A damped field varies as fast as
/// an undamped one of this frequency, so the mesh is planned for it.
double planned_frequency(double frequency, const Settings &settings);

/// Returns a plan that has no cells yet. Here, as in all planning, `frequency` is that of
/// planned_frequency().
MeshPlan empty_plan(const Settings &settings, const Equation &equation, const Medium &medium,
                    double frequency);

/// Returns the greatest number of unknowns that can be indexed. A tensor-product mesh numbers its DoFs in 64
/// bits, but deal.II and MUMPS may have only 32.
double most_numbered(const MeshPlan &mesh, Method method);
[[noreturn]] void refuse_unknowns(double unknowns, double frequency, const Medium &medium);

/// A mesh of up to this many unknowns is planned in full on any machine.
inline constexpr double unknowns_worth_planning = 1e9;

/// The targets that guide the choice of a mesh, where the settings leave it open.
struct MeshAims
{
  /// The error that the absorbing layers may cause.
  double layer_error;
  /// `fineness` scales how many flat interfaces get a mesh line (see most_interfaces()), and `local_fineness`
  /// is the value wanted for LocalRefinement::fineness.
  double fineness;
  double local_fineness;
  /// The cells that local refinement may add, per base cell.
  double added_cells;
  /// Lower bounds on the cells and the strength of each side's PML, indexed by 2 * axis + side.
  std::array<SideLayer, 6> least_layers{};
  /// Layering::surplus, if the mesh is for columns.
  double surplus = 1;
  /// Local refinement inserts whole mesh lines, which keeps the mesh a tensor product, if that gives at most
  /// this many times as many cells as halving single cells does.
  double price_of_lattice = 0;
  /// A mesh with more unknowns than this cannot be used, so its plan need only report its size.
  double most_unknowns = unknowns_worth_planning;
};

MeshPlan plan_box(const Settings &settings, const MediumAndMesh &model, double frequency,
                  const SurveyOutline &survey, const MeshAims &aims);
MeshPlan plan_mesh_file(const Settings &settings, const MediumAndMesh &model, double frequency,
                        const SurveyOutline &survey, const MeshAims &aims);
/// Returns the plan for a mesh that has been built already, and whose `cells` cells fill the box `outer`.
MeshPlan plan_own_mesh(const Settings &settings, const Equation &equation, const Medium &medium,
                       double frequency, const Box &outer, double cells);

/// Returns how often a cell of `size` must be halved to be no larger than `wanted`.
inline int halvings(double size, double wanted)
{
  constexpr double rounding = 1e-9;
  constexpr double beyond_any_mesh = 60;
  return int(std::clamp(std::ceil(std::log2(size / wanted) - rounding), 0., beyond_any_mesh));
}
} // namespace lsweeps
