#include <lsweeps/base/tensor.h>
#include <lsweeps/planning/iteration_model.h>

namespace lsweeps
{
double IterationModel::iterations(const MeshPlan &mesh, const MultiIndex &shape,
                                  const SolverSettings &settings) const
{
  constexpr double reference_tolerance = 1e-6;
  const double patches = double(product(shape));
  double sum = exact_solve;
  const double octaves =
      mesh.is_box ? std::min(1., std::log2(mesh.waves.speed_range[1] / mesh.waves.speed_range[0])) : 1;
  if (settings.patch_solver == PatchSolverKind::diagonalisation)
    sum += doubling_with_tails * std::log2(patches) +
           octaves * (contrast_with_tails + (mesh.rim.free_surface ? 2 : 1) * std::log2(shape[mesh.dim - 1]));
  else if (patches > 1)
  {
    const int layers = shape[mesh.dim - 1];
    const double across_depth = layers > 1 ? (contrast + doubling_in_depth * std::log2(layers)) *
                                                 (mesh.rim.free_surface ? under_surface : 1)
                                : mesh.rim.free_surface ? contrast_in_one_row_under_surface
                                                        : contrast_in_one_row;
    sum = uniform_medium + doubling * std::log2(patches) +
          octaves * across_depth * (mesh.dim == 2 ? 1 : in_3d) *
              (settings.schedule == ScheduleKind::classic ? classic_schedule : 1);
  }
  if (const int z = mesh.dim - 1; shape[z] > 1 && mesh.dim == 2 && (mesh.rim.free_surface || octaves > 0))
    sum += std::max(0., mesh.domain.extent(0) / mesh.domain.extent(z) - guide_aspect);
  if (mesh.is_closed() && patches > 1)
    sum += closed_domain;
  if (settings.factor_bits == FactorBits::b16)
    sum = std::max(sum + short_factors, least_with_short_factors);
  return sum * std::log(settings.tolerance) / std::log(reference_tolerance) +
         (settings.krylov_vectors == KrylovVectors::seams ? seams : 0);
}
} // namespace lsweeps
