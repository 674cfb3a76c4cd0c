#pragma once

#include <lsweeps/mesh/plan.h>
#include <lsweeps/planning/medium_and_mesh.h>
#include <lsweeps/planning/survey_outline.h>

/// In each of these, `settings` leave neither the degree nor the points per wavelength open.
namespace lsweeps
{
/// A lattice numbers its DoFs in 64 bits; deal.II and MUMPS may have 32.
double most_numbered(const MeshPlan &mesh, Method method);
[[noreturn]] void refuse_unknowns(double unknowns, double frequency, const Medium &medium);

/// What a mesh aims at where the settings leave it open.
struct MeshAims
{
  /// The error that the absorbing layers may cause.
  double layer_error;
  /// Of the lines on flat interfaces, and of local refinement.
  double fineness;
  double local_fineness;
  /// The cells that local refinement may add, per base cell.
  double added_cells;
  /// By side, the cells and the strength that its layer has at least.
  std::array<SideLayer, 6> least_layers{};
  /// Local refinement adds whole lines if that makes at most this many times the cells.
  double price_of_lattice = 0;
  /// Beyond this the plan need only tell the size.
  double most_unknowns = 1e9;
};

MeshPlan plan_box(const Settings &settings, const MediumAndMesh &model, double frequency,
                  const SurveyOutline &survey, const MeshAims &aims);
MeshPlan plan_mesh_file(const Settings &settings, const MediumAndMesh &model, double frequency,
                        const SurveyOutline &survey, const MeshAims &aims);
/// For a mesh that is built already, with `cells` that fill `outer`.
MeshPlan plan_own_mesh(const Settings &settings, const Medium &medium, double frequency, const Box &outer,
                       double cells);

/// How often a cell of `size` is halved until it is at most `wanted`.
inline int halvings(double size, double wanted)
{
  return int(std::clamp(std::ceil(std::log2(size / wanted) - 1e-9), 0., 60.));
}
} // namespace lsweeps
