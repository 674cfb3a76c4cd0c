#include <lsweeps/planning/checks.h>
#include <lsweeps/planning/columns.h>
#include <lsweeps/planning/iteration_model.h>
#include <lsweeps/planning/mesh_planner.h>
#include <lsweeps/planning/partitions.h>
#include <lsweeps/planning/solver_search.h>

#include <utility>

namespace lsweeps
{
namespace
{
/// Nodes along an axis of a diagonalised patch: the range worth trying, and the most whose modes single
/// precision can still tell apart.
constexpr double fewest_nodes = 14;
constexpr double many_nodes = 45;
constexpr double most_nodes = 160;
/// Complex numbers in one rank's part of a vector, whose real entries an int must count.
constexpr double most_entries = 5e8;
constexpr double most_columns = 1e4;
/// The diagonalised patches that are tried differ by at least this many nodes.
constexpr int step_of_nodes = 4;
/// A factorised core has at least this many nodes along an axis, in 2D and in 3D; and this many cells, in a
/// box, in another mesh, and in a 3D mesh that consists mostly of refined cells.
constexpr std::array<double, 2> least_core_nodes{40, 12};
constexpr double least_cells_in_box = 3;
constexpr double least_cells_in_mesh = 5;
constexpr double least_cells_if_refined = 2;
/// The counts of factorised patches that are tried grow by one part in so many: in 2D, in 3D, and in 3D above
/// `many_unknowns`.
constexpr std::array<int, 3> growth_parts{4, 3, 2};
constexpr double many_unknowns = 1e7;
constexpr double most_patches_per_worker = 1000;
/// A smaller problem that does not fit has too little memory for anything, and the disk would hardly help.
constexpr double least_unknowns_for_disk = 2e6;
/// The batches that are tried.
constexpr std::array<int, 4> batch_sizes{16, 8, 2, 1};
/// A choice fits if it takes at most this share of the memory. Among those that do, the score is the work
/// times this power of the memory.
constexpr double fitting_share = .85;
constexpr double weight_of_memory = .15;
/// A pass over the factors for eight sources costs about as much as this many for one.
constexpr int eight_lanes = 8;
constexpr int price_of_lanes = 5;

MultiIndex stated_shape(const MeshPlan &mesh, const SolverSettings &settings)
{
  MultiIndex shape{1, 1, 1};
  for (int axis = 0; axis < mesh.dim; ++axis)
  {
    const char name = axis_name(axis, mesh.dim);
    shape[axis] = settings.cuts.empty() ? settings.patches[axis] : count(settings.cuts[axis]) + 1;
    if (!settings.patches.empty() && settings.patches[axis] != shape[axis])
      throw InputError(text("Solver/Cuts: ", shape[axis] - 1, " cuts along ", name, " do not make the ",
                            settings.patches[axis], " patches of Solver/Patches. Set Cuts = auto."));
    if (shape[axis] > mesh.inner_cells(axis))
      throw InputError(text("Solver/Patches: ", shape[axis], " patches along ", name, " are more than the ",
                            mesh.inner_cells(axis), " cells there. Use fewer, or auto."));
    if (const int uncut = mesh.uncut_cells(axis, settings.patch_solver != PatchSolverKind::diagonalisation);
        uncut > 0 && shape[axis] > 1 &&
        (shape[axis] > mesh.inner_cells(axis) - uncut ||
         (!settings.cuts.empty() &&
          mesh.base.number(axis, settings.cuts[axis][0]) <= mesh.rim.layers[2 * axis].cells + uncut)))
      throw InputError(text("Solver/", settings.cuts.empty() ? "Patches" : "Cuts",
                            ": no cut along z may pass through the cells that follow the ground, ",
                            "which reach to z = ",
                            rounded(mesh.base.position(axis, mesh.rim.layers[2 * axis].cells + uncut + 1), 6),
                            " m. Use fewer, or auto."));
    double before = mesh.domain.lower[axis];
    for (const double cut : settings.cuts.empty() ? std::vector<double>() : settings.cuts[axis])
      if (!(std::exchange(before, cut) < cut && cut < mesh.domain.upper[axis]))
        throw InputError(text("Solver/Cuts: the cuts along ", name, " must ascend within the domain, but ",
                              cut, " does not."));
  }
  return shape;
}

/// Counts that grow by about a quarter, for cores of at least a few cells.
std::vector<int> counts_for_factors(const MeshPlan &mesh, int axis)
{
  const double least_cells = mesh.refinement.added.total() > mesh.base.total() / 2 && mesh.dim == 3
                                 ? least_cells_if_refined
                                 : std::max(mesh.is_box ? least_cells_in_box : least_cells_in_mesh,
                                            least_core_nodes[mesh.dim - 2] / mesh.degree);
  const int growth = growth_parts[mesh.dim == 2 ? 0 : mesh.unknowns() < many_unknowns ? 1 : 2];
  // The first patch takes all cells that must not be cut.
  const double most =
      (mesh.inner_cells(axis) - std::max(0., mesh.uncut_cells(axis, true) + 1 - least_cells)) / least_cells;
  std::vector<int> counts{1};
  for (int n = 2; n <= most; n += std::max(1, n / growth))
    counts.push_back(n);
  return counts;
}

std::vector<int> counts_for_modes(const MeshPlan &mesh, int axis)
{
  std::vector<int> counts;
  if (mesh.base.cells_along(axis) * mesh.degree <= most_nodes)
    counts.push_back(1);
  for (int cells = int(std::ceil(fewest_nodes / mesh.degree)); cells * mesh.degree <= many_nodes;
       cells += std::max(1, step_of_nodes / mesh.degree))
    counts.push_back(std::min((mesh.base.cells_along(axis) + cells - 1) / cells,
                              mesh.inner_cells(axis) - mesh.uncut_cells(axis, false)));
  // One patch holds the solids, and one each side of them.
  if (!mesh.enclosure[axis].empty())
    counts.push_back(3);
  sort_unique(counts);
  return counts;
}

std::vector<MultiIndex> candidate_shapes(const Workload &workload, const SolverSettings &settings)
{
  const MeshPlan &mesh = workload.mesh;
  if (settings.method == Method::direct)
    return {{1, 1, 1}};
  if (!settings.patches.empty() || !settings.cuts.empty())
    return {stated_shape(mesh, settings)};
  if (mesh.is_staggered)
    return {shape_of_columns(mesh)};

  const bool has_factors = settings.patch_solver != PatchSolverKind::diagonalisation;
  std::array<std::vector<int>, 3> counts{{{1}, {1}, {1}}};
  for (int axis = 0; axis < mesh.dim; ++axis)
    counts[axis] = has_factors ? counts_for_factors(mesh, axis) : counts_for_modes(mesh, axis);
  std::vector<MultiIndex> shapes;
  for (const int z : counts[2])
    for (const int y : counts[1])
      for (const int x : counts[0])
        if (!has_factors || double(x) * y * z <= most_patches_per_worker * workload.workers())
          shapes.push_back({x, y, z});
  return shapes;
}

double longest_patch_in_nodes(const MeshPlan &mesh, const Partition &partition)
{
  double longest = 0;
  // A column has no modes along z.
  for (int axis = 0; axis < (mesh.is_staggered ? 2 : mesh.dim); ++axis)
    for (const double cells : core_cells(mesh, partition, axis))
      longest = std::max(longest, cells * mesh.degree);
  return longest;
}

bool cuts_suit_tails(const Workload &workload, const Partition &partition)
{
  const MeshPlan &mesh = workload.mesh;
  for (int axis = 0; axis < mesh.dim; ++axis)
    for (const double cut : partition.cuts[axis])
      if (!suits_tails(mesh, workload.medium, axis, mesh.base.number(axis, cut)))
        return false;
  return true;
}

/// Returns whether a partition keeps the solids in one patch, and has the `shape` if that is stated.
bool encloses_solids(const MeshPlan &mesh, const Partition &partition, const SolverSettings &settings,
                     const MultiIndex &shape)
{
  for (int axis = 0; axis < mesh.dim; ++axis)
    for (const double cut : partition.cuts[axis])
      if (const double number = std::round(mesh.base.number(axis, cut));
          mesh.enclosure[axis].low < number && number < mesh.enclosure[axis].high)
        return false;
  return settings.patches.empty() || partition.shape() == shape;
}

class Search
{
public:
  Search(const Workload &workload, const SolverLimits &limits) : workload(workload), limits(limits) {}

  /// Tries what is open but the patch solver.
  void run(const SolverSettings &settings, bool was_asked_for)
  {
    for (const MultiIndex &shape : candidate_shapes(workload, settings))
    {
      SolverChoice choice{settings,
                          make_partition(workload.mesh, workload.medium, shape, settings),
                          {},
                          limits.solves_batches && settings.residual == Residual::true_residual};
      if (settings.patch_solver != PatchSolverKind::diagonalisation)
        try_factors(choice);
      else if (!encloses_solids(workload.mesh, choice.partition, settings, shape))
        require(!was_asked_for, "Solver/Patch solver: diagonalisation needs all solids within one patch, "
                                "which these Patches or Cuts do not allow. Use auto.");
      else if (longest_patch_in_nodes(workload.mesh, choice.partition) <= most_nodes)
      {
        choice.settings.krylov_vectors = KrylovVectors::full;
        choice.settings.factor_bits = FactorBits::b32;
        const bool has_fluid_patches =
            workload.mesh.solids == nullptr || product(choice.partition.shape()) > 1;
        if (was_asked_for || (has_fluid_patches && cuts_suit_tails(workload, choice.partition)))
          try_batches(choice);
      }
      else
        require(!was_asked_for || (settings.patches.empty() && settings.cuts.empty()),
                text("Solver/Patches: diagonalisation needs patches of at most ", most_nodes,
                     " nodes along each axis. Use more, or auto."));
    }
  }

  bool has_choice_that_fits() const { return best_rank.first < 2; }
  bool has_choice() const { return best_rank.second < infinity; }

  SolverChoice best;
  Cost best_cost;
  /// Whether the user has asked for factors on disk, so that its room is not ours to judge.
  bool insists_on_disk = false;

private:
  void try_factors(SolverChoice choice)
  {
    const SolverSettings settings = choice.settings;
    const bool can_use_seams = choice.is_flexible && product(choice.partition.shape()) > 1 &&
                               settings.factor_bits != FactorBits::b16;
    // Sixteen bits are too coarse for a fixed preconditioner.
    const bool may_narrow = (workload.mesh.dim == 3 || best_rank.first > 0) &&
                            settings.method != Method::direct && choice.is_flexible &&
                            settings.patch_solver == PatchSolverKind::condensation;
    for (const auto &[vectors, bits] : {std::pair(KrylovVectors::full, FactorBits::b32),
                                        {KrylovVectors::seams, FactorBits::b32},
                                        {KrylovVectors::full, FactorBits::b16}})
    {
      const bool seams_asked = settings.krylov_vectors == KrylovVectors::seams && can_use_seams;
      if (vectors == KrylovVectors::seams ? !can_use_seams || settings.krylov_vectors == KrylovVectors::full
                                          : seams_asked)
        continue;
      if (settings.factor_bits == FactorBits::automatic ? bits == FactorBits::b16 && !may_narrow
                                                        : bits != settings.factor_bits)
        continue;
      choice.settings.krylov_vectors = vectors;
      choice.settings.factor_bits = bits;
      try_batches(choice);
    }
  }

  void try_batches(SolverChoice choice)
  {
    const SolverSettings &settings = choice.settings;
    const double iterations =
        settings.method == Method::direct ? 0
        : workload.mesh.is_staggered
            ? iterations_of_columns(workload, settings)
            : IterationModel().iterations(workload.mesh, choice.partition.shape(), settings);
    for (const int most : column_limits(settings))
    {
      choice.batch = batch_within(most, workload.sources, settings.patch_solver);
      consider(choice, estimate_cost(workload, choice, iterations));
    }
  }

  std::vector<int> column_limits(const SolverSettings &settings) const
  {
    const int most =
        limits.solves_batches
            ? int(std::clamp(most_entries * workload.ranks / workload.mesh.unknowns(), 1., most_columns))
            : 1;
    if (settings.sources_at_once || workload.sources == 1)
      return {std::min(most, settings.sources_at_once.value_or(1))};
    std::vector<int> sizes(batch_sizes.size());
    std::transform(batch_sizes.begin(), batch_sizes.end(), sizes.begin(),
                   [&](int size) { return std::min(most, size); });
    return sizes;
  }

  void consider(const SolverChoice &choice, const Cost &cost)
  {
    // What fits beats what does not; then time decides, with a little weight on memory.
    const double room = fitting_share * limits.memory / crowding(workload, choice, cost.memory);
    if (cost.disk > limits.disk && !insists_on_disk)
      return;
    const double score = cost.memory > room ? cost.memory * crowding(workload, choice, cost.memory)
                         : choice.settings.method == Method::direct
                             ? 1. / choice.batch.columns()
                             : cost.work.size() * std::pow(cost.memory, weight_of_memory);
    // In 2D sixteen bits cost more iterations than they save time, so they serve only where nothing else
    // fits.
    const bool is_last_resort = workload.mesh.dim == 2 && choice.settings.factor_bits == FactorBits::b16;
    const std::pair rank(cost.memory > room ? 2 : is_last_resort ? 1 : 0, score);
    if (rank < best_rank)
      best = choice, best_cost = cost, best_rank = rank;
  }

  std::pair<int, double> best_rank{2, infinity};
  const Workload &workload;
  const SolverLimits &limits;
};
} // namespace

SourceBatch batch_within(int most, int sources, PatchSolverKind kind)
{
  // Without factors there is nothing for the lanes to share.
  if (most < eight_lanes || sources < price_of_lanes || kind == PatchSolverKind::diagonalisation)
    return {Lanes::one, std::min(most, sources)};
  return {Lanes::eight, std::min(most / eight_lanes, (sources + eight_lanes - price_of_lanes) / eight_lanes)};
}

bool may_diagonalise(const SolverSettings &settings, const Equation &equation, const Medium &medium, int dim)
{
  const std::optional<SeparableForm> form = equation.separable_form();
  require(form || settings.patch_solver != PatchSolverKind::diagonalisation,
          "Solver/Patch solver: this medium's equation has no diagonalisation. Use auto.");
  if (settings.method == Method::direct || settings.patch_solver != PatchSolverKind::automatic)
    return settings.method == Method::sweeps && settings.patch_solver == PatchSolverKind::diagonalisation;
  // In 2D factors are small, and faster.
  const Overview &density = medium.mass_density().overview();
  return form && dim == 3 && !setting_that_needs_factors(settings) &&
         settings.krylov_method == KrylovMethod::gmres && settings.residual == Residual::true_residual &&
         (medium.solids() != nullptr || density.greatest < form->most_density_ratio * density.least);
}

std::pair<SolverChoice, Cost> choose_solver(const Workload &workload, const SolverSettings &settings,
                                            const SolverLimits &limits)
{
  const MeshPlan &mesh = workload.mesh;
  const bool was_asked_for = settings.patch_solver == PatchSolverKind::diagonalisation;
  Search search(workload, limits);
  SolverSettings trial = settings;
  search.insists_on_disk = settings.factor_storage == FactorStorage::disk;
  trial.factor_storage = search.insists_on_disk ? FactorStorage::disk : FactorStorage::memory;
  if (mesh.is_staggered)
  {
    trial.patch_solver = PatchSolverKind::diagonalisation;
    search.run(trial, true);
    return {search.best, search.best_cost};
  }
  if (may_diagonalise(settings, workload.equation, workload.medium, mesh.dim))
  {
    require(mesh.is_lattice() || !was_asked_for,
            "Solver/Patch solver: diagonalisation needs a box whose cells form a lattice: no Refinement = "
            "wavelength, and no body or near receiver that needs cells over 32 times finer. Use auto.");
    require(!mesh.rim.has_free_side() || !was_asked_for,
            "Solver/Patch solver: diagonalisation needs sides that absorb or are sound-soft. Use auto.");
    require(!mesh.rim.has_sponge() || !was_asked_for, "Solver/Patch solver: diagonalisation does not go with "
                                                      "the sponges that these solids need. Use auto.");
    trial.patch_solver = PatchSolverKind::diagonalisation;
    if (was_asked_for || (mesh.is_lattice() && !mesh.rim.has_free_side() && !mesh.rim.has_sponge() &&
                          limits.solves_batches && mesh.has_distinct_modes()))
      search.run(trial, was_asked_for);
  }
  trial.patch_solver = settings.patch_solver == PatchSolverKind::mumps ? PatchSolverKind::mumps
                                                                       : PatchSolverKind::condensation;
  require(search.has_choice() || !was_asked_for || mesh.solids == nullptr,
          text("Solver/Patch solver: diagonalisation needs all solids within one patch of at most ",
               most_nodes, " nodes along each axis. Use auto."));
  // The one patch that holds all solids may cost more than many small ones with factors.
  if (!search.has_choice() || (mesh.solids != nullptr && !was_asked_for))
    search.run(trial, false);
  if (!search.has_choice_that_fits() && settings.factor_storage == FactorStorage::automatic &&
      mesh.dim == 2 && mesh.unknowns() > least_unknowns_for_disk &&
      trial.patch_solver == PatchSolverKind::condensation && !was_asked_for &&
      settings.method == Method::sweeps)
  {
    trial.factor_storage = FactorStorage::disk;
    search.run(trial, false);
  }
  return {search.best, search.best_cost};
}
} // namespace lsweeps
