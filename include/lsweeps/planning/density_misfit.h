#pragma once

#include <lsweeps/equations/equation.h>

namespace lsweeps
{
/// Measures, on a coarse sample of a tensor-product mesh, how far the density is from a separable function
/// f(x) g(y) h(z). Diagonalisation fits the density by such a product, and a patch in which the fit is poor
/// has to be factorised.
class DensityMisfit
{
public:
  DensityMisfit(const MeshPlan &mesh, const Equation &equation, const Medium &medium);

  /// Returns whether a patch is expected to need factors. `numbers` is its core, in coordinates that count
  /// base cells (see MeshPlan::number()).
  bool needs_factors(const Box &numbers) const;

private:
  const MeshPlan &mesh;
  /// A patch that it reaches into is factorised in any case.
  const SoftRegion *soft_region;
  /// The sample points, in coordinates that count base cells.
  Lattice samples;
  /// log(density / fit) at each sample point, up to a constant. It is empty if no patch can need factors.
  std::vector<double> misfits;
  /// See SeparableForm::most_density_ratio.
  double most_ratio;
};
} // namespace lsweeps
