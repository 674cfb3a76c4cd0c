#include <lsweeps/base/blas.h>
#include <lsweeps/base/limits.h>
#include <lsweeps/base/memory.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/krylov/krylov_solver.h>
#include <lsweeps/krylov/petsc_options.h>
#include <lsweeps/planning/columns.h>
#include <lsweeps/planning/run_plan.h>
#include <lsweeps/planning/solver_search.h>

#include <tuple>

namespace lsweeps
{
namespace
{
/// How far the expected memory may be off.
constexpr double error_of_estimate = .1;
/// Up to this ratio of the densities, diagonalised patches converge without factors.
constexpr double moderate_density_ratio = 4;
/// The buffers of MPI and BLAS that a process touches only later.
constexpr double later_buffers = 25 * megabyte;
/// A process maps more than it touches, so only this share of its address space counts.
constexpr double touched_share = .8;
/// The Krylov vectors that the expected memory has room for in any case.
constexpr double planned_directions = 15;
constexpr double fewest_directions = 3;
/// Others need the directory for temporary files too.
constexpr double usable_share_of_disk = .7;
constexpr double rounding_of_counts = 1e-6;

std::string in_megabytes(double bytes)
{
  return rounded(bytes / megabyte) + " MB";
}

} // namespace

Machine::Machine(const Communicator &comm)
    : comm(&comm), ranks(comm.size()), ranks_per_node(int(comm.max(comm.ranks_on_node()))),
      cores_per_rank(comm.cores_per_rank())
{
  comm.together([&] { most_threads = claim_blas_buffers(ThreadScope::granted(count(allowed_cores()))); });
  most_threads = int(comm.min(most_threads));
  // What earlier solves have freed may still be resident, and would count as taken.
  trim_heap();
  fixed_memory = comm.sum(resident_memory() + later_buffers);
  const double of_node = comm.min(free_memory() / comm.ranks_on_node());
  const double of_process = comm.min(touched_share * free_address_space());
  has_address_limit = of_process < of_node;
  memory = comm.size() * std::min(of_node, of_process) + fixed_memory;
  // Mapped files count against a limit on the address space too.
  const double on_disk =
      comm.size() * comm.min(usable_share_of_disk * free_temporary_space() / comm.ranks_on_node());
  disk = has_address_limit ? 0 : on_disk;
}

RunPlan::RunPlan(MeshPlan mesh_plan, const Settings &settings, const Equation &equation, const Medium &medium,
                 int sources, const Machine &machine, Purpose purpose, double factorised_share)
    : equation(&equation), mesh(std::move(mesh_plan)), settings(settings), purpose(purpose),
      ranks(machine.ranks), sources(std::max(1, sources)), unit_hint(medium.unit_hint()),
      has_address_limit(machine.has_address_limit)
{
  if (!(mesh.unknowns() <= std::min(machine.most_unknowns(), most_numbered(mesh, settings.solver.method))))
    refuse_unknowns(mesh.unknowns(), mesh.waves.frequency(), medium);

  const Communicator &comm = *machine.comm;
  const double fixed = machine.fixed_memory;
  SolverSettings solver = purpose == Purpose::check ? settings.solver : with_petsc_options(settings.solver);
  if (purpose == Purpose::check)
    solver.operator_kind = OperatorKind::matrix_free;
  // The layers of a domain this far below a wavelength stretch by more than single precision can hold.
  constexpr double least_wavelengths = 3e-3;
  if (mesh.domain.longest_extent() < least_wavelengths * mesh.waves.middle_wavelength())
    solver.method = Method::direct;
  available_memory = std::min(machine.memory, solver.memory_limit.value_or(infinity) * megabyte);
  threads = std::min(solver.threads.value_or(machine.cores_per_rank), machine.most_threads);
  Workload workload{
      mesh, equation, medium, ranks, threads, this->sources, machine.ranks_per_node, factorised_share};
  const SolverLimits limits{purpose == Purpose::check || KrylovSolver::check_options(solver, comm),
                            available_memory - fixed, machine.disk};
  Cost cost;
  std::tie(choice, cost) = choose_solver(workload, solver, limits);
  // The sweeps over diagonalised patches gain as much in each iteration, so a short Krylov basis loses
  // little.
  double directions = planned_directions;
  if (choice.settings.patch_solver == PatchSolverKind::diagonalisation && !solver.restart &&
      fixed + cost.memory > (1 - error_of_estimate) * available_memory)
  {
    workload.most_directions = directions = fewest_directions;
    std::tie(choice, cost) = choose_solver(workload, solver, limits);
  }
  // Without factors a moderate jump in density costs some iterations, and a strong one stalls the sweeps. For
  // that a coarser mesh is the better way out, where there is one.
  const Overview &density = medium.mass_density().overview();
  if (cost.factorised_patches > 0 && medium.soft_region() == nullptr && medium.solids() == nullptr &&
      fixed + cost.memory > (1 - error_of_estimate) * available_memory &&
      (density.greatest < moderate_density_ratio * density.least || factorised_share > 0 ||
       !settings.discretization.accuracy))
  {
    workload.factorised_share.reset();
    most_factorised.reset();
    std::tie(choice, cost) = choose_solver(workload, solver, limits);
  }
  if (mesh.unknowns() > KrylovSolver::most_for_petsc &&
      !(choice.is_flexible && solver.krylov_method == KrylovMethod::gmres))
    throw InputError(text("Solver/Krylov method: PETSc's indices cannot count ", rounded(mesh.unknowns()),
                          " unknowns, so these need the default method and residual."));
  const double crowded = crowding(workload, choice, cost.memory);
  const double nodes = double(ranks) / machine.ranks_per_node;
  if (nodes > 1 && fixed + (machine.memory - fixed) / crowded <= available_memory)
  {
    available_memory = fixed + (machine.memory - fixed) / crowded;
    memory_of_node = machine.memory / nodes;
  }
  // The model is held while the cells are recorded.
  memory = fixed + std::max(cost.memory, record_memory(workload) + model_memory(workload));
  if (solver.operator_kind == OperatorKind::assembled)
  {
    // The bytes per entry of the matrix: of its blocks of 2 x 2, and of all its copies during the assembly.
    constexpr double kept = 36;
    constexpr double at_peak = 100;
    const double entries = mesh.unknowns() * mesh.components * std::pow(mesh.degree + 2, mesh.dim);
    memory = std::max(memory + kept * entries, fixed + cost.cell_memory + at_peak * entries);
  }
  fixed_memory = fixed;
  cell_memory = cost.cell_memory;

  node_memory = (fixed + crowded * (memory - fixed)) / nodes;
  work = cost.work;
  expected_factorised = cost.factorised_patches;
  // Of the spare memory, patches that need factors against expectation may take half. GMRES keeps its
  // directions for as long as there is room.
  const double spare = std::max(0., (1 - error_of_estimate) * available_memory - memory) /
                       (cost.bytes_per_factorised > 0 ? 2 : 1);
  if (cost.bytes_per_factorised > 0)
    most_factorised =
        std::floor(cost.factorised_patches + spare / cost.bytes_per_factorised + rounding_of_counts);
  const double room = spare / std::max(1., cost.memory_per_iteration);
  choice.settings.restart = solver.restart.value_or(int(std::min<double>(
      mesh.is_staggered ? std::min(restart_of_columns, solver.maximum_iterations) : solver.maximum_iterations,
      room + directions)));
  choice.settings.sources_at_once = choice.batch.columns();
}

void RunPlan::check_memory(const Log &log) const
{
  const bool is_capped = choice.settings.memory_limit.value_or(infinity) * megabyte <= available_memory;
  const std::string run = text("the run at ", mesh.waves.frequency(), " Hz ");
  const std::string figures =
      memory_of_node > 0
          ? text("its ", rounded(mesh.unknowns()), " unknowns need about ", in_megabytes(node_memory),
                 " on the fullest node, which has ", in_megabytes(memory_of_node), ".")
          : text("its ", rounded(mesh.unknowns()), " unknowns need about ", in_megabytes(memory), ", and ",
                 in_megabytes(available_memory), " are ",
                 is_capped           ? "allowed by Solver/Memory limit."
                 : has_address_limit ? "left by ulimit -v or -d."
                                     : "free.");
  if (memory > available_memory)
    throw InputError(
        text(run, "does not fit in memory: ", figures, " Lower the frequency, or use more nodes",
             choice.settings.method == Method::direct ? " or Method = sweeps."
             : choice.settings.patches.empty()        ? "."
                                                      : " or Patches = auto.",
             reason_for_factors.empty()
                 ? ""
                 : " The solids need factors, which take most of it, since " + reason_for_factors + ".",
             unit_hint));
  // The system stops a process that runs out of memory without a word, so the cause is named beforehand.
  if ((1 + error_of_estimate) * memory > available_memory)
    log.warn(run, "may run out of memory: ", figures);
}

bool RunPlan::fits(double beside) const
{
  return memory + beside <= (1 - error_of_estimate) * available_memory;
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
    const SideLayer &layer = mesh.domain.ball ? mesh.rim.round_layer : mesh.rim.layers[side];
    domain.absorbing_cells_by_side.push_back(std::max(1, layer.cells));
    domain.absorbing_strength_by_side.push_back(layer.cells > 0 ? layer.strength : 1);
  }
  settings.medium.soft_below = mesh.soft_below;
  settings.discretization.local_refinement = mesh.refinement.local.fineness;
  settings.domain.round_boundaries = mesh.coarse ? mesh.coarse->round_groups : std::vector<GroupId>();
  settings.solver = choice.settings;
  settings.solver.threads = threads;
  settings.solver.patches = per_axis(partition.shape());
  settings.solver.cuts = per_axis(partition.cuts);
  if (choice.settings.patch_solver == PatchSolverKind::diagonalisation)
    return settings;
  settings.solver.layer_cells = per_axis(partition.layer_cells);
  settings.solver.overlap_cells = per_axis(partition.overlap_cells);
  settings.solver.layer_strength = partition.layer_strength;
  return settings;
}

SourceBatch RunPlan::batch_for(int sources) const
{
  return batch_within(choice.batch.columns(), sources, choice.settings.patch_solver);
}
} // namespace lsweeps
