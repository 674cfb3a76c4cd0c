#include <lsweeps/base/strings.h>
#include <lsweeps/planning/run_plan.h>

namespace lsweeps
{
namespace
{
/// Returns "1 cell" or "2 cells" if all numbers are equal, and otherwise lists them.
std::string widths_text(const std::vector<int> &cells, const std::string &separator)
{
  const bool are_equal = std::equal(cells.begin() + 1, cells.end(), cells.begin());
  return are_equal ? counted(cells[0], "cell") : join(cells, separator) + " cells";
}

std::string outer_layers_text(const MeshPlan &mesh)
{
  if (mesh.domain.ball)
    return "a radial PML of " + counted(mesh.rim.round_layer.cells, "cell");
  std::vector<int> cells(2 * std::size_t(mesh.dim));
  std::transform(mesh.rim.layers.begin(), mesh.rim.layers.begin() + count(cells), cells.begin(),
                 [](const SideLayer &layer) { return layer.cells; });
  if (*std::max_element(cells.begin(), cells.end()) == 0)
    return "no PML";
  return text(mesh.rim.has_sponge() ? "absorbing layers, with sponges, of " : "PMLs of ",
              widths_text(cells, ", "));
}

std::string discretization_text(const RunPlan &plan)
{
  const MeshPlan &mesh = plan.mesh;
  const DiscretizationSettings &given = plan.settings.discretization;
  return text("degree ", mesh.stated_degree(), mesh.is_staggered ? " (staggered), " : ", ",
              given.cell_size ? text("cells of ", *given.cell_size, " m")
                              : text(rounded(given.points_per_wavelength, 3), " points per wavelength"),
              ", ", outer_layers_text(mesh),
              mesh.soft_below > 0 ? text(", sound-soft below ", rounded(mesh.soft_below, 3), " kg/m^3") : "");
}

std::string patches_text(const RunPlan &plan)
{
  const SolverSettings &solver = plan.choice.settings;
  const Partition &partition = plan.choice.partition;
  const int dim = plan.mesh.dim;
  if (solver.method == Method::direct)
    return "MUMPS on the whole system";
  if (plan.mesh.is_staggered)
    return text(shape_text(partition.shape(), 2), " columns without factors");
  if (solver.patch_solver == PatchSolverKind::diagonalisation)
    return text(shape_text(partition.shape(), dim), " patches, diagonalised",
                plan.most_factorised ? "" : " with no room for factors");
  const std::string factors = text(solver.factor_bits == FactorBits::b16 ? 16 : 32, "-bit factors",
                                   solver.factor_storage == FactorStorage::disk ? " on disk" : "");
  if (product(partition.shape()) == 1)
    return text(shape_text(partition.shape(), dim), " patches with ", factors);
  const auto widths = [&](const MultiIndex &cells) {
    return widths_text({cells.begin(), cells.begin() + dim}, " x ");
  };
  const bool has_overlap = std::any_of(partition.overlap_cells.begin(), partition.overlap_cells.begin() + dim,
                                       [](int cells) { return cells > 0; });
  return text(shape_text(partition.shape(), dim), " patches with ", factors, ", inner PMLs of ",
              widths(partition.layer_cells),
              has_overlap ? " and overlaps of " + widths(partition.overlap_cells) : " and no overlap");
}
} // namespace

std::string RunPlan::choice_text() const
{
  const SolverSettings &solver = choice.settings;
  const bool has_sweeps = solver.method == Method::sweeps;
  return text(
      discretization_text(*this), "; ", patches_text(*this),
      reason_for_factors.empty() ? "" : " (the solids need factors, since " + reason_for_factors + ")",
      "; tolerance ", rounded(solver.tolerance, 2),
      solver.receiver_tolerance ? text(" (", rounded(*solver.receiver_tolerance, 2), " at the receivers)")
                                : "",
      has_sweeps && solver.patch_solver != PatchSolverKind::diagonalisation &&
              solver.krylov_vectors == KrylovVectors::seams
          ? ", Krylov vectors on the seams"
          : "",
      choice.batch.columns() > 1 ? text(", ", choice.batch.columns(), " sources at once") : "",
      has_sweeps && threads > 1 ? text(", ", threads, " threads") : "");
}
} // namespace lsweeps
