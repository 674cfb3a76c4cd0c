#include <lsweeps/base/memory.h>
#include <lsweeps/krylov/krylov_solver.h>
#include <lsweeps/planning/partitions.h>
#include <lsweeps/planning/run_plan.h>

#include <utility>

namespace lsweeps
{
namespace
{
/// How far the expected memory may be off.
constexpr double error_of_estimate = .1;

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

/// Counts that grow by about a quarter, for cores of at least a few cells, and at most a thousand to a rank.
std::vector<MultiIndex> candidate_shapes(const MeshPlan &mesh, int ranks)
{
  std::array<std::vector<int>, 3> counts{{{1}, {1}, {1}}};
  const double least_cells = mesh.added.total() > mesh.base_cells() / 2 && mesh.dim == 3
                                 ? 2
                                 : std::max(mesh.is_box ? 3. : 5., (mesh.dim == 2 ? 40. : 12.) / mesh.degree);
  const int growth = mesh.dim == 2 ? 4 : mesh.unknowns() < 1e7 ? 3 : 2;
  for (int axis = 0; axis < mesh.dim; ++axis)
    for (int n = 2; n <= mesh.inner_cells(axis) / least_cells; n += std::max(1, n / growth))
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
  Search(const Workload &workload, const SolverSettings &settings, bool solves_batches, double memory,
         double for_estimate)
      : workload(workload), settings(settings), solves_batches(solves_batches), memory(memory),
        for_estimate(for_estimate)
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
    // What fits beats what does not, and so does room for the error estimate; then time decides, with a
    // little weight on memory.
    const double score = cost.memory > .85 * memory          ? 1e30 * cost.memory
                         : settings.method == Method::direct ? 1. / choice.batch.columns()
                                                             : cost.seconds * std::pow(cost.memory, .15);
    const std::pair rank(cost.memory > .85 * memory || cost.memory_in_solves + for_estimate > .85 * memory,
                         score);
    if (rank < best_rank)
      best = choice, best_cost = cost, best_rank = rank;
  }

  std::pair<bool, double> best_rank{true, infinity};
  const Workload &workload;
  const SolverSettings &settings;
  bool solves_batches;
  double memory;
  double for_estimate;
};
} // namespace

Machine::Machine(const Communicator &comm)
    // Buffers of MPI's and BLAS's are touched later.
    : comm(&comm), fixed_memory(comm.sum(resident_memory() + 25 * megabyte)),
      memory(comm.size() * comm.min(free_memory() / comm.ranks_on_node()) + fixed_memory)
{
}

RunPlan::RunPlan(MeshPlan mesh_plan, const Settings &settings, const Medium &medium, int sources,
                 const Machine &machine)
    : mesh(std::move(mesh_plan)), settings(settings), unit_hint(medium.unit_hint())
{
  if (!(mesh.unknowns() <= most_unknowns))
    refuse_unknowns(mesh.unknowns(), mesh.omega / (2 * pi), medium);

  const Communicator &comm = *machine.comm;
  const double fixed = machine.fixed_memory;
  SolverSettings solver = settings.solver;
  // The layers of a domain this far below a wavelength stretch by more than single precision can hold.
  constexpr double least_wavelengths = 3e-3;
  if (mesh.domain.longest_extent() < least_wavelengths * mesh.middle_wavelength())
    solver.method = Method::direct;
  available_memory = std::min(machine.memory, solver.memory_limit.value_or(infinity) * megabyte);
  const Workload workload{mesh, medium, comm.size(), std::max(1, sources)};
  const bool solves_batches = KrylovSolver::check_options(solver, comm);
  const std::vector<MultiIndex> shapes = solver.method == Method::direct ? std::vector<MultiIndex>{{1, 1, 1}}
                                         : !solver.patches.empty() || !solver.cuts.empty()
                                             ? std::vector{stated_shape(mesh, solver)}
                                             : candidate_shapes(mesh, comm.size());
  Search search(workload, solver, solves_batches, available_memory - fixed,
                settings.discretization.estimate_error ? estimate_memory(workload) : 0);
  for (const MultiIndex &shape : shapes)
    search.try_shape(shape);
  choice = search.best;
  memory = fixed + search.best_cost.memory;
  memory_with_estimate =
      std::max(memory, fixed + search.best_cost.memory_in_solves + estimate_memory(workload));
  estimates_error = settings.discretization.estimate_error &&
                    memory_with_estimate <= available_memory / (1 + error_of_estimate);
  memory = estimates_error ? memory_with_estimate : memory;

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
  if ((1 + error_of_estimate) * memory > available_memory)
    log.warn(run, "may run out of memory: ", figures);
  if (settings.discretization.estimate_error && !estimates_error)
    log.warn(run, "skips the error estimate, with which it would need about ",
             in_megabytes(memory_with_estimate), " of the ", in_megabytes(available_memory),
             " at hand. Its error is not known.");
}

std::string RunPlan::choice_text() const
{
  const SolverSettings &solver = choice.settings;
  const std::string batch =
      choice.batch.columns() > 1 ? text(", ", choice.batch.columns(), " sources at once") : "";
  const DiscretizationSettings &given = settings.discretization;
  std::vector<int> layers(2 * std::size_t(mesh.dim));
  std::transform(mesh.layers.begin(), mesh.layers.begin() + count(layers), layers.begin(),
                 [](const SideLayer &layer) { return layer.cells; });
  const std::string resolution =
      text("degree ", mesh.degree, ", ",
           given.cell_size ? text("cells of ", *given.cell_size, " m")
                           : text(given.points_per_wavelength, " points per wavelength"),
           ", absorbing cells ", join(layers, " "), ", tolerance ", rounded(solver.tolerance, 2), "; ");
  if (solver.method == Method::direct)
    return text(resolution, "MUMPS on the whole system", batch);
  const Partition &partition = choice.partition;
  return text(resolution, shape_text(partition.shape(), mesh.dim), " patches, layer ",
              shape_text(partition.layer_cells, mesh.dim), ", overlap ",
              shape_text(partition.overlap_cells, mesh.dim), ", ",
              solver.factor_bits == FactorBits::b16 ? 16 : 32, "-bit factors, iterating on ",
              solver.krylov_vectors == KrylovVectors::seams ? "the seams" : "whole vectors", batch);
}

Settings RunPlan::filled_in() const
{
  Settings settings = this->settings;
  const Partition &partition = choice.partition;
  const auto per_axis = [&](const auto &values)
  { return std::vector(values.begin(), values.begin() + mesh.dim); };
  DomainSettings &domain = settings.domain;
  domain.absorbing_cells_by_side.clear();
  domain.absorbing_strength_by_side.clear();
  // A side without a layer takes any value.
  for (int side = 0; side < 2 * mesh.dim; ++side)
  {
    domain.absorbing_cells_by_side.push_back(std::max(1, mesh.layers[side].cells));
    domain.absorbing_strength_by_side.push_back(mesh.layers[side].cells > 0 ? mesh.layers[side].strength : 1);
  }
  settings.discretization.local_refinement = mesh.local.fineness;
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
} // namespace lsweeps
