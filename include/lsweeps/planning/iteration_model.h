#pragma once

#include <lsweeps/base/solver_settings.h>
#include <lsweeps/mesh/plan.h>

namespace lsweeps
{
/// A model of the iterations that reach a tolerance of 1e-6, fitted to the counts on the Marmousi,
/// Overthrust, SEAM and salt models; scripts/refit fits it anew. They grow with the doublings of the patches
/// and with the contrast, which is log2 of the ratio of the speeds, up to 1. Horizontal cuts run along the
/// strata and cost most, above all under a free surface, since reflected waves must cross them.
struct IterationModel
{
  double iterations(const MeshPlan &mesh, const MultiIndex &shape, const SolverSettings &settings) const;

  double exact_solve = 2;
  /// These are for diagonalised patches. Tails see less of the medium than layers of cells do, and inner
  /// iterations are rough.
  double doubling_with_tails = .15;
  double contrast_with_tails = 7;
  /// These are for factorised patches.
  double uniform_medium = 2.7;
  double doubling = .25;
  double contrast = 3;
  double doubling_in_depth = .5;
  double contrast_in_one_row = .5;
  double contrast_in_one_row_under_surface = 1.5;
  /// These are factors on the part that the contrast makes.
  double under_surface = 2.6;
  double in_3d = .5;
  double classic_schedule = 5;
  /// In a guide that is more than `guide_aspect` times as long as deep, the waves cross a horizontal cut
  /// about once
  /// for each further depth.
  double guide_aspect = 6;
  /// Waves that cannot leave cross the cuts again and again.
  double closed_domain = 60;
  /// What 16-bit factors add, and the least that they need.
  double short_factors = .3;
  double least_with_short_factors = 3;
  double seams = .5;
};
} // namespace lsweeps
