#include <lsweeps/equations/acoustic/diagonalisation/diagonalised_patch.h>
#include <lsweeps/planning/checks.h>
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
  const double least_cells = mesh.added.total() > mesh.base_cells() / 2 && mesh.dim == 3
                                 ? 2
                                 : std::max(mesh.is_box ? 3. : 5., (mesh.dim == 2 ? 40. : 12.) / mesh.degree);
  const int growth = mesh.dim == 2 ? 4 : mesh.unknowns() < 1e7 ? 3 : 2;
  std::vector<int> counts{1};
  for (int n = 2; n <= mesh.inner_cells(axis) / least_cells; n += std::max(1, n / growth))
    counts.push_back(n);
  return counts;
}

std::vector<int> counts_for_modes(const MeshPlan &mesh, int axis)
{
  std::vector<int> counts;
  if (mesh.cells_along(axis) * mesh.degree <= most_nodes)
    counts.push_back(1);
  for (int cells = int(std::ceil(fewest_nodes / mesh.degree)); cells * mesh.degree <= many_nodes;
       cells += std::max(1, 4 / mesh.degree))
    counts.push_back(std::min((mesh.cells_along(axis) + cells - 1) / cells, mesh.inner_cells(axis)));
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
  const bool has_factors = settings.patch_solver != PatchSolverKind::diagonalisation;
  std::array<std::vector<int>, 3> counts{{{1}, {1}, {1}}};
  for (int axis = 0; axis < mesh.dim; ++axis)
    counts[axis] = has_factors ? counts_for_factors(mesh, axis) : counts_for_modes(mesh, axis);
  std::vector<MultiIndex> shapes;
  for (const int z : counts[2])
    for (const int y : counts[1])
      for (const int x : counts[0])
        if (!has_factors || double(x) * y * z <= 1000. * workload.workers())
          shapes.push_back({x, y, z});
  return shapes;
}

double longest_patch_in_nodes(const MeshPlan &mesh, const Partition &partition)
{
  double longest = 0;
  for (int axis = 0; axis < mesh.dim; ++axis)
    for (const double cells : core_cells(mesh, partition, axis))
      longest = std::max(longest, cells * mesh.degree);
  return longest;
}

bool cuts_suit_tails(const Workload &workload, const Partition &partition)
{
  const MeshPlan &mesh = workload.mesh;
  for (int axis = 0; axis < mesh.dim; ++axis)
    for (const double cut : partition.cuts[axis])
      if (!suits_tails(mesh, workload.medium, axis, mesh.number(axis, cut)))
        return false;
  return true;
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
      else if (longest_patch_in_nodes(workload.mesh, choice.partition) <= most_nodes)
      {
        choice.settings.krylov_vectors = KrylovVectors::full;
        choice.settings.factor_bits = FactorBits::b32;
        if (was_asked_for || cuts_suit_tails(workload, choice.partition))
          try_batches(choice);
      }
      else
        require(!was_asked_for || (settings.patches.empty() && settings.cuts.empty()),
                text("Solver/Patches: diagonalisation needs patches of at most ", most_nodes,
                     " nodes along each axis. Use more, or auto."));
    }
  }

  bool has_choice() const { return best_rank.second < infinity; }

  SolverChoice best;
  Cost best_cost;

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
    const double iterations = settings.method == Method::direct
                                  ? 0
                                  : expected_iterations(workload.mesh, choice.partition.shape(), settings);
    for (const int most : column_limits(settings))
    {
      choice.batch = batch_within(most, workload.sources, settings.patch_solver);
      consider(choice, estimate_cost(workload, choice, iterations));
    }
  }

  std::vector<int> column_limits(const SolverSettings &settings) const
  {
    const int most = limits.solves_batches
                         ? int(std::clamp(most_entries * workload.ranks / workload.mesh.unknowns(), 1., 1e4))
                         : 1;
    if (settings.sources_at_once || workload.sources == 1)
      return {std::min(most, settings.sources_at_once.value_or(1))};
    return {std::min(most, 16), std::min(most, 8), std::min(most, 2), 1};
  }

  void consider(const SolverChoice &choice, const Cost &cost)
  {
    // What fits beats what does not; then time decides, with a little weight on memory.
    const double room = .85 * limits.memory / crowding(workload, choice, cost.memory);
    const double score = cost.memory > room ? 1e30 * cost.memory * crowding(workload, choice, cost.memory)
                         : choice.settings.method == Method::direct
                             ? 1. / choice.batch.columns()
                             : cost.work.size() * std::pow(cost.memory, .15);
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
  // Eight lanes cost about as much as five single ones. Without factors there is nothing for them to share.
  if (most < 8 || sources < 5 || kind == PatchSolverKind::diagonalisation)
    return {Lanes::one, std::min(most, sources)};
  return {Lanes::eight, std::min(most / 8, (sources + 3) / 8)};
}

bool may_diagonalise(const SolverSettings &settings, const Medium &medium, int dim)
{
  if (settings.method == Method::direct || settings.patch_solver != PatchSolverKind::automatic)
    return settings.method == Method::sweeps && settings.patch_solver == PatchSolverKind::diagonalisation;
  // In 2D factors are small, and faster.
  const Overview &density = medium.mass_density().overview();
  return dim == 3 && !setting_that_needs_factors(settings) && settings.krylov_method == KrylovMethod::gmres &&
         settings.residual == Residual::true_residual &&
         density.greatest < DiagonalisedPatch::most_density_ratio * density.least;
}

std::pair<SolverChoice, Cost> choose_solver(const Workload &workload, const SolverSettings &settings,
                                            const SolverLimits &limits)
{
  const MeshPlan &mesh = workload.mesh;
  const bool was_asked_for = settings.patch_solver == PatchSolverKind::diagonalisation;
  Search search(workload, limits);
  SolverSettings trial = settings;
  if (may_diagonalise(settings, workload.medium, mesh.dim))
  {
    require(mesh.is_lattice() || !was_asked_for,
            "Solver/Patch solver: diagonalisation needs a box whose cells form a lattice: no Refinement = "
            "wavelength, and no body or near receiver that needs cells over 32 times finer. Use auto.");
    require(!mesh.has_free_side() || !was_asked_for,
            "Solver/Patch solver: diagonalisation needs sides that absorb or are sound-soft. Use auto.");
    trial.patch_solver = PatchSolverKind::diagonalisation;
    if (was_asked_for ||
        (mesh.is_lattice() && !mesh.has_free_side() && limits.solves_batches && mesh.has_distinct_modes()))
      search.run(trial, was_asked_for);
  }
  trial.patch_solver = settings.patch_solver == PatchSolverKind::mumps ? PatchSolverKind::mumps
                                                                       : PatchSolverKind::condensation;
  if (!search.has_choice())
    search.run(trial, false);
  return {search.best, search.best_cost};
}
} // namespace lsweeps
