#include <lsweeps/base/memory.h>
#include <lsweeps/krylov/krylov_solver.h>
#include <lsweeps/planning/checks.h>
#include <lsweeps/planning/partitions.h>
#include <lsweeps/planning/run_plan.h>

#include <utility>

namespace lsweeps
{
namespace
{
/// PETSc's 32-bit indices count real and imaginary parts.
constexpr double most_unknowns = 1.07e9;

std::string in_megabytes(double bytes)
{
  return rounded(bytes / megabyte) + " MB";
}

/// The batch of at most `most` columns for `sources` that are left. Eight lanes cost about as much as five
/// single ones.
SourceBatch batch_within(int most, int sources)
{
  if (most < 8 || sources < 5)
    return {Lanes::one, std::min(most, sources)};
  return {Lanes::eight, std::min(most / 8, (sources + 3) / 8)};
}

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
    if (shape[axis] > mesh.base_cells[axis])
      throw InputError(text("Solver/Patches: ", shape[axis], " patches along ", name, " are more than the ",
                            mesh.base_cells[axis], " cells there. Use fewer, or auto."));
    double before = mesh.domain.lower[axis];
    for (const double cut : settings.cuts.empty() ? std::vector<double>() : settings.cuts[axis])
      if (!(std::exchange(before, cut) < cut && cut < mesh.domain.upper[axis]))
        throw InputError(text("Solver/Cuts: the cuts along ", name, " must ascend within the domain, but ",
                              cut, " does not."));
  }
  return shape;
}

/// Counts that grow by about a quarter, for cores of at least a few cells, and at most a thousand to a rank.
std::vector<MultiIndex> candidate_shapes(const MeshPlan &mesh, int ranks)
{
  std::array<std::vector<int>, 3> counts{{{1}, {1}, {1}}};
  const double least_cells = std::max(mesh.is_box ? 3. : 5., (mesh.dim == 2 ? 40. : 12.) / mesh.degree);
  const int growth = mesh.dim == 2 ? 4 : mesh.unknowns() < 1e7 ? 3 : 2;
  for (int axis = 0; axis < mesh.dim; ++axis)
    for (int n = 2; n <= mesh.base_cells[axis] / least_cells; n += std::max(1, n / growth))
      counts[axis].push_back(n);
  std::vector<MultiIndex> shapes;
  for (const int z : counts[2])
    for (const int y : counts[1])
      for (const int x : counts[0])
        if (double(x) * y * z <= 1000. * ranks)
          shapes.push_back({x, y, z});
  return shapes;
}

class Search
{
public:
  Search(const Workload &workload, const SolverSettings &settings, bool solves_batches, double memory)
      : workload(workload), settings(settings), solves_batches(solves_batches), memory(memory)
  {
  }

  /// Tries the open settings on one checkerboard.
  void try_shape(const MultiIndex &shape)
  {
    SolverChoice choice{settings, make_partition(workload.mesh, shape, settings), {}};
    const bool is_direct = settings.method == Method::direct;
    const bool can_use_seams = solves_batches && settings.residual == Residual::true_residual &&
                               product(shape) > 1 && settings.factor_bits != FactorBits::b16;
    for (const auto &[vectors, bits] : {std::pair(KrylovVectors::full, FactorBits::b32),
                                        {KrylovVectors::seams, FactorBits::b32},
                                        {KrylovVectors::full, FactorBits::b16}})
    {
      const bool seams_asked = settings.krylov_vectors == KrylovVectors::seams && can_use_seams;
      if (vectors == KrylovVectors::seams ? !can_use_seams || settings.krylov_vectors == KrylovVectors::full
                                          : seams_asked)
        continue;
      // Sixteen bits are too coarse for a fixed preconditioner, and in 2D they cost more iterations than they
      // save.
      const bool may_narrow = workload.mesh.dim == 3 && !is_direct && solves_batches &&
                              settings.residual == Residual::true_residual &&
                              settings.patch_solver == PatchSolverKind::condensation;
      if (settings.factor_bits == FactorBits::automatic ? bits == FactorBits::b16 && !may_narrow
                                                        : bits != settings.factor_bits)
        continue;
      choice.settings.krylov_vectors = vectors;
      choice.settings.factor_bits = bits;
      const double iterations =
          is_direct ? 0 : expected_iterations(workload.mesh, choice.partition.shape(), choice.settings);
      for (const int most : column_limits())
      {
        choice.batch = batch_within(most, workload.sources);
        consider(choice, estimate_cost(workload, choice, iterations));
      }
    }
  }

  SolverChoice best;
  Cost best_cost;
  double best_score = infinity;

private:
  std::vector<int> column_limits() const
  {
    const int most = solves_batches ? int(std::min(most_unknowns / workload.mesh.unknowns(), 1e4)) : 1;
    if (settings.sources_at_once || workload.sources == 1)
      return {std::min(most, settings.sources_at_once.value_or(1))};
    return {std::min(most, 16), std::min(most, 8), std::min(most, 2), 1};
  }

  void consider(const SolverChoice &choice, const Cost &cost)
  {
    // What fits beats what does not; then time decides, with a little weight on memory.
    const double score = cost.memory > .85 * memory          ? 1e30 * cost.memory
                         : settings.method == Method::direct ? 1. / choice.batch.columns()
                                                             : cost.seconds * std::pow(cost.memory, .15);
    if (score < best_score)
      best = choice, best_cost = cost, best_score = score;
  }

  const Workload &workload;
  const SolverSettings &settings;
  bool solves_batches;
  double memory;
};
} // namespace

RunPlan::RunPlan(MeshPlan mesh_plan, const Settings &settings, const Medium &medium, int sources,
                 const Communicator &comm)
    : mesh(std::move(mesh_plan)), quadrature(settings.discretization.quadrature),
      unit_hint(medium.unit_hint())
{
  if (!(mesh.unknowns() <= most_unknowns))
    throw InputError(
        text("Survey/Frequencies: ", mesh.omega / (2 * pi), " Hz needs ", rounded(mesh.unknowns()),
             " unknowns, more than fit in memory or in 32-bit indices (", rounded(most_unknowns),
             "). Lower the frequency or the points per wavelength, or shrink the domain.", unit_hint));

  // Buffers of MPI's and BLAS's are touched later.
  const double fixed = comm.sum(resident_memory() + 25 * megabyte);
  SolverSettings solver = settings.solver;
  // The layers of a domain this far below a wavelength stretch by more than single precision can hold.
  constexpr double least_wavelengths = 3e-3;
  if (mesh.domain.longest_extent() < least_wavelengths * mesh.middle_wavelength())
    solver.method = Method::direct;
  available_memory = std::min(comm.size() * comm.min(free_memory() / comm.ranks_on_node()) + fixed,
                              solver.memory_limit.value_or(infinity) * megabyte);
  const Workload workload{mesh, medium, comm.size(), std::max(1, sources)};
  Search search(workload, solver, KrylovSolver::check_options(solver, comm), available_memory - fixed);
  if (solver.method == Method::direct)
    search.try_shape({1, 1, 1});
  else if (!solver.patches.empty() || !solver.cuts.empty())
    search.try_shape(stated_shape(mesh, solver));
  else
    for (const MultiIndex &shape : candidate_shapes(mesh, comm.size()))
      search.try_shape(shape);
  choice = search.best;
  memory = fixed + search.best_cost.memory;

  // GMRES keeps its directions for as long as there is room.
  const double room = (.9 * available_memory - memory) / std::max(1., search.best_cost.memory_per_iteration);
  choice.settings.restart =
      solver.restart.value_or(int(std::min<double>(solver.maximum_iterations, std::max(0., room) + 15)));
  choice.settings.sources_at_once = choice.batch.columns();
}

void RunPlan::check_memory(const Log &log) const
{
  const bool is_capped = choice.settings.memory_limit.value_or(infinity) * megabyte <= available_memory;
  const std::string run = text("the run at ", mesh.omega / (2 * pi), " Hz ");
  const std::string figures =
      text("its ", rounded(mesh.unknowns()), " unknowns need about ", in_megabytes(memory), ", and ",
           in_megabytes(available_memory), " are ", is_capped ? "allowed by Solver/Memory limit." : "free.");
  if (memory > available_memory)
    throw InputError(text(run, "does not fit in memory: ", figures, " Lower the frequency, or use more nodes",
                          choice.settings.method == Method::direct ? " or Method = sweeps."
                          : choice.settings.patches.empty()        ? "."
                                                                   : " or Patches = auto.",
                          unit_hint));
  // The system stops a process that runs out of memory without a word, so the cause is named beforehand.
  constexpr double error_of_estimate = .1;
  if ((1 + error_of_estimate) * memory > available_memory)
    log.warn(run, "may run out of memory: ", figures);
}

std::string RunPlan::choice_text() const
{
  const SolverSettings &solver = choice.settings;
  const std::string batch =
      choice.batch.columns() > 1 ? text(", ", choice.batch.columns(), " sources at once") : "";
  if (solver.method == Method::direct)
    return text("MUMPS on the whole system", batch);
  const Partition &partition = choice.partition;
  return text(shape_text(partition.shape(), mesh.dim), " patches, layer ",
              shape_text(partition.layer_cells, mesh.dim), ", overlap ",
              shape_text(partition.overlap_cells, mesh.dim), ", ",
              solver.factor_bits == FactorBits::b16 ? 16 : 32, "-bit factors, iterating on ",
              solver.krylov_vectors == KrylovVectors::seams ? "the seams" : "whole vectors", batch);
}

Settings RunPlan::filled_in(Settings settings) const
{
  const Partition &partition = choice.partition;
  const auto per_axis = [&](const auto &values)
  { return std::vector(values.begin(), values.begin() + mesh.dim); };
  settings.domain.absorbing_cells = mesh.absorbing_cells;
  settings.domain.absorbing_strength = mesh.absorbing_strength;
  settings.domain.round_boundaries = mesh.coarse ? mesh.coarse->round_groups : std::vector<GroupId>();
  settings.solver = choice.settings;
  settings.solver.patches = per_axis(partition.shape());
  settings.solver.cuts = per_axis(partition.cuts);
  settings.solver.layer_cells = per_axis(partition.layer_cells);
  settings.solver.overlap_cells = per_axis(partition.overlap_cells);
  settings.solver.layer_strength = partition.layer_strength;
  return settings;
}

SourceBatch RunPlan::batch_for(int sources) const
{
  return batch_within(choice.batch.columns(), sources);
}

RunPlan plan_run(const Settings &settings, const MediumAndMesh &model, double frequency, int sources,
                 const Communicator &comm)
{
  check_settings(settings);
  check_frequency(frequency);
  return {MeshPlan(settings, model.medium, model.mesh, frequency), settings, model.medium, sources, comm};
}
} // namespace lsweeps
