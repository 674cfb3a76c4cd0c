#include <lsweeps/krylov/receiver_watch.h>
#include <lsweeps/planning/accuracy_plan.h>
#include <lsweeps/planning/checks.h>
#include <lsweeps/planning/columns.h>
#include <lsweeps/planning/solver_search.h>

#include <utility>

namespace lsweeps
{
namespace
{
/// In 3D an unknown with factors takes about this many times the time and the memory of one without.
constexpr double price_of_factors = 10;
/// The same in a solid, where it is columns that do without them.
constexpr double price_beside_columns = 50;
/// Round a sound-soft region the patches of a lattice need factors too, so a lattice saves only this factor.
constexpr double price_beside_soft_region = 3;
/// A check is solved this many times more accurately than the accuracy needs.
constexpr double margin_of_checks = 10;
/// A plan that does not fit is tried again with this many times the error at interfaces.
constexpr double relaxation_of_interfaces = 3;
/// Points per wavelength are chosen in tenths, so that the log can state them exactly.
constexpr double steps_per_point = 10;
/// After some patches have needed factors, this many times as many are expected to.
constexpr double margin_of_factors = 1.5;
/// The cost of one iteration of stalled sweeps is the mean over these.
constexpr Range late_iterations{10, 30};

/// The tolerance at the receivers changes by the same factor. An experiment of a check has none, so that its
/// tolerance alone decides.
void set_tolerance(SolverSettings &settings, double tolerance, Purpose purpose)
{
  if (purpose == Purpose::check)
    settings.receiver_tolerance.reset();
  if (settings.receiver_tolerance)
    *settings.receiver_tolerance *= tolerance / settings.tolerance;
  settings.tolerance = tolerance;
}

Settings checked(Settings settings, const Medium &medium, double frequency)
{
  check_settings(settings);
  check_frequency(frequency, settings);
  settings.domain = with_impedances_at(settings.domain, frequency);
  const LossLaw law = medium.law_at({2 * pi * frequency, settings.damping});
  const Overview &loss = medium.loss().overview();
  require(medium.is_lossless() || !law.disperses() ||
              law.factor(medium.speeds().least, law.is_of_quality() ? loss.least : loss.greatest).real() > 0,
          text("Medium/Reference frequency: at ", frequency,
               " Hz so strong a loss would disperse the speed beyond any bound."));
  return settings;
}
} // namespace

AccuracyPlan::AccuracyPlan(Settings settings, MediumAndMesh &model, double frequency, SurveyOutline survey,
                           const Machine &machine)
    : survey(std::move(survey)), given(checked(std::move(settings), model.medium, frequency)),
      medium_and_mesh(&model), hertz(frequency), machine(machine)
{
  this->machine.fixed_memory += receiver_memory(double(this->survey.receiver_count), machine.ranks);
  const ErrorBudget first(given, model.medium, planned_frequency(frequency, given), this->survey);
  // Beyond this error no mesh is coarser.
  constexpr double coarsest = .5;
  const double wanted = accuracy().value_or(infinity);
  if (try_budget(first, wanted >= coarsest) || chosen)
    return;
  // Local refinement is given up first, since it may cost a lattice its diagonalisation. The estimate will
  // tell whether it was needed.
  held_back = !given.discretization.estimate_error;
  for (ErrorBudget budget = first; (budget.interfaces *= relaxation_of_interfaces) < coarsest;)
    if (try_budget(budget, false))
      return;
  held_back = true;
  for (double factor = 2; !chosen; factor *= 2)
    try_budget(first.times(factor), factor * wanted >= coarsest);
}

bool AccuracyPlan::try_budget(const ErrorBudget &budget, bool regardless)
{
  const bool has_points = !chooses_points(given.discretization) && !given.discretization.cell_size;
  const bool fits = try_draft(
      [&](Patching patching)
      {
        const Settings settings =
            resolve(given, model(), planned_frequency(hertz, given), survey, budget, patching);
        return std::pair(settings, mesh_aims(settings, has_points, budget));
      },
      regardless);
  if (chosen)
    check_tolerance = matching_tolerance(run().settings, has_points, budget) / margin_of_checks;
  return fits;
}

bool AccuracyPlan::try_draft(const Draft &draft, bool regardless)
{
  std::shared_ptr<RunPlan> plan;
  MeshAims aims_of_plan{};
  const double frequency = planned_frequency(hertz, given);
  const bool chooses_solver = given.solver.patch_solver == PatchSolverKind::automatic;
  // Only the mesh tells whether its patches can do without factors, so further rounds may be needed.
  const bool has_solids = has_solids_in_3d(given, model().medium);
  std::optional<std::string> obstacle = has_solids ? obstacle_to_columns(given) : std::nullopt;
  const bool has_columns = has_solids && !obstacle;
  const bool prefers_factors = has_columns && chooses_solver && Layering(model().medium).is_far_from_layers;
  if (prefers_factors)
    obstacle = "the medium varies too strongly at one depth, as at a stiff body, or at a sloping sea bed "
               "that is not listed under Domain/Interfaces";
  for (const Patching patching : prefers_factors
                                     ? std::array{Patching::modes, Patching::factors, Patching::columns}
                                     : std::array{Patching::columns, Patching::modes, Patching::factors})
  {
    const bool has_factors = patching == Patching::factors;
    if (!has_factors &&
        (model().mesh || !may_diagonalise(given.solver, model().equation, model().medium, given.dimension)))
      continue;
    if (patching == Patching::columns && (!has_columns || (plan && plan->fits())))
      continue;
    auto [settings, own_aims] = draft(patching);
    own_aims.most_unknowns = machine.most_unknowns();
    if (patching == Patching::columns)
      aim_at_columns(own_aims, model().medium);
    const double price = patching == Patching::columns             ? price_beside_columns
                         : model().medium.soft_region() != nullptr ? price_beside_soft_region
                                                                   : price_of_factors;
    own_aims.price_of_lattice = has_factors ? 0 : chooses_solver ? price : infinity;
    MeshPlan mesh = (model().coarse_mesh(settings) != nullptr ? plan_mesh_file : plan_box)(
        settings, model(), frequency, survey, own_aims);
    if (patching == Patching::columns)
      mesh = mesh.with_staggering(true);
    const bool is_too_large =
        mesh.unknowns() > std::min(own_aims.most_unknowns, most_numbered(mesh, settings.solver.method)) &&
        !regardless;
    if (patching == Patching::columns)
    {
      obstacle = obstacle_to_columns(mesh, model().medium, settings.solver);
      if (obstacle || is_too_large)
        continue;
    }
    if (is_too_large)
      return false;
    if (patching == Patching::modes && (!mesh.is_lattice() || (mesh.rim.has_free_side() && chooses_solver)))
      continue;
    plan = std::make_shared<RunPlan>(std::move(mesh), settings, model().equation, model().medium,
                                     survey.solves, machine, purpose, factorised_share);
    aims_of_plan = own_aims;
    if (plan->choice.settings.patch_solver == PatchSolverKind::diagonalisation &&
        (!prefers_factors || plan->fits()))
      break;
  }
  plan->reason_for_factors = plan->mesh.is_staggered ? "" : obstacle.value_or("");
  const bool fits = plan->fits();
  if (fits || regardless)
  {
    chosen = std::move(plan);
    aims = aims_of_plan;
  }
  return fits;
}

OpenChoices AccuracyPlan::open_choices() const
{
  OpenChoices open(given);
  // PETSc's options may have set another.
  open.tolerance = open.tolerance && run().choice.settings.tolerance == run().settings.solver.tolerance;
  return open;
}

void AccuracyPlan::step_cells(const Step &step, DiscretizationSettings &mesh) const
{
  const MeshPlan &before = run().mesh;
  const double slowest = model().medium.speeds().least;
  double size = before.waves.cell_size_for(std::min(slowest, before.waves.speed_range[0]));
  // The cells of a mesh file may be far smaller than the waves need.
  if (before.coarse && step.cells > 1)
    size = std::min(size, before.refinement.longest_edge);
  size /= step.cells;
  mesh.degree += step.degrees;
  const double points = mesh.degree * 2 * pi * slowest / (before.waves.omega * size);
  if (purpose == Purpose::check)
  {
    mesh.points_per_wavelength = points;
    mesh.cell_size = mesh.cell_size ? std::optional(size) : std::nullopt;
  }
  else if (open_choices().cells && (step.degrees != 0 || step.cells != 1))
    mesh.points_per_wavelength = std::ceil(steps_per_point * points) / steps_per_point;
}

void AccuracyPlan::step_local_refinement(const Step &step, MeshAims &next) const
{
  if (purpose == Purpose::results && !open_choices().local_refinement)
    return;
  const MeshPlan &before = run().mesh;
  const bool turns_on = before.refinement.fineness == 0 && step.local > 1;
  // The fineness counts DoFs, so the same cells have a greater one at a higher degree.
  next.local_fineness = (turns_on ? aims.fineness : before.refinement.fineness) * step.local *
                        (before.stated_degree() + step.degrees) / before.stated_degree();
  next.fineness = std::max(aims.fineness, next.local_fineness);
  next.added_cells =
      turns_on ? std::min(aims.added_cells, 1.) : aims.added_cells * std::max(1., step.local * step.local);
}

void AccuracyPlan::step_layers(const Step &step, DomainSettings &domain, MeshAims &next) const
{
  if (step.layer_error == 1 && step.layer_strength == 1)
    return;
  const MeshPlan &before = run().mesh;
  next.layer_error /= step.layer_error;
  for (int side = 0; side < 2 * before.dim; ++side)
  {
    SideLayer &least = next.least_layers[side] =
        before.domain.ball ? before.rim.round_layer : before.rim.layers[side];
    least.strength *= step.layer_strength;
  }
  if (purpose == Purpose::results)
    return;
  domain.absorbing_cells.reset();
  domain.absorbing_strength.reset();
  domain.absorbing_cells_by_side.clear();
  domain.absorbing_strength_by_side.clear();
  for (int side = 0; side < 2 * before.dim && step.layer_strength < 1; ++side)
  {
    domain.absorbing_cells_by_side.push_back(std::max(1, next.least_layers[side].cells));
    domain.absorbing_strength_by_side.push_back(
        next.least_layers[side].cells > 0 ? next.least_layers[side].strength : 1);
  }
}

std::optional<AccuracyPlan> AccuracyPlan::stepped(const Step &step) const
{
  const double tolerance = std::max(
      least_tolerance,
      (purpose == Purpose::check ? check_tolerance : run().settings.solver.tolerance) / step.tolerance);
  const bool keeps_mesh = !step.changes_mesh() && purpose == Purpose::results;
  AccuracyPlan next = keeps_mesh ? with_tolerance(tolerance, purpose) : *this;
  next.check_tolerance = std::max(least_tolerance, check_tolerance / step.tolerance);
  if (keeps_mesh)
    return next;

  Settings settings = run().settings;
  MeshAims next_aims = aims;
  if (purpose == Purpose::check)
    settings.solver = given.solver;
  set_tolerance(settings.solver, tolerance, purpose);
  // The shots that a check solves itself are watched too, or a faint one would be far less accurate than the
  // solve that it judges. Its probes stop at `tolerance`.
  if (const SolverSettings &own = run().settings.solver; purpose == Purpose::check && own.receiver_tolerance)
  {
    settings.solver.tolerance *= slack_of_watched_solves;
    settings.solver.receiver_tolerance =
        *own.receiver_tolerance * std::min(1., settings.solver.tolerance / own.tolerance);
  }
  step_cells(step, settings.discretization);
  step_local_refinement(step, next_aims);
  step_layers(step, settings.domain, next_aims);
  // The medium may have changed into one that no mesh follows.
  if (settings.discretization.refinement == Refinement::fitted && !model().fitted)
    settings.discretization.refinement = Refinement::graded;
  next.held_back = false;
  try
  {
    if (next.try_draft([&](Patching) { return std::pair(settings, next_aims); }, false))
      return next;
  }
  catch (const InputError &)
  {
    // The unknowns cannot be numbered, or the stated patches cannot hold them.
  }
  return std::nullopt;
}

AccuracyPlan AccuracyPlan::with_tolerance(double tolerance, Purpose new_purpose) const
{
  AccuracyPlan next = *this;
  const auto plan = std::make_shared<RunPlan>(run());
  set_tolerance(plan->settings.solver, tolerance, new_purpose);
  set_tolerance(plan->choice.settings, tolerance, new_purpose);
  plan->purpose = new_purpose;
  next.chosen = plan;
  return next;
}

AccuracyPlan AccuracyPlan::for_whole_fields() const
{
  const SolverSettings &solver = run().choice.settings;
  if (!open_choices().tolerance || given.solver.receiver_tolerance || !solver.receiver_tolerance)
    return *this;
  AccuracyPlan next = *this;
  const auto plan = std::make_shared<RunPlan>(run());
  plan->further_receiver_tolerance = solver.receiver_tolerance;
  for (SolverSettings *own : {&plan->settings.solver, &plan->choice.settings})
  {
    own->tolerance = accuracy() ? solver.tolerance / slack_of_watched_solves
                                : std::min(solver.tolerance, SolverSettings().tolerance);
    own->receiver_tolerance.reset();
  }
  next.chosen = plan;
  return next;
}

AccuracyPlan AccuracyPlan::with_factors(double share) const
{
  AccuracyPlan next = *this;
  // Other patches may need them a little more often, and each finding raises the share, so that this ends.
  next.factorised_share = std::min(1., margin_of_factors * std::max(share, factorised_share));
  next.chosen = std::make_shared<RunPlan>(run().mesh, run().settings, model().equation, model().medium,
                                          survey.solves, machine, run().purpose, next.factorised_share);
  return next;
}

AccuracyPlan AccuracyPlan::for_model(MediumAndMesh &other) const
{
  Machine bare = machine;
  bare.fixed_memory -= receiver_memory(double(survey.receiver_count), machine.ranks);
  return {given, other, hertz, survey, bare};
}

AccuracyPlan AccuracyPlan::for_group(const Communicator &part, int groups) const
{
  AccuracyPlan next = *this;
  next.machine.comm = &part;
  next.machine.ranks = part.size();
  next.machine.ranks_per_node = std::min(machine.ranks_per_node, part.size());
  next.machine.fixed_memory /= groups;
  next.machine.memory /= groups;
  next.machine.disk /= groups;
  Settings settings = run().settings;
  for (SolverSettings *solver : {&next.given.solver, &settings.solver})
    if (solver->memory_limit)
      *solver->memory_limit /= groups;
  next.chosen = std::make_shared<RunPlan>(run().mesh, settings, model().equation, model().medium,
                                          survey.solves, next.machine, run().purpose);
  return next;
}

void AccuracyPlan::turn_to_checks(MediumAndMesh &other, int solves)
{
  purpose = Purpose::check;
  medium_and_mesh = &other;
  survey.solves = solves;
  // Of the solver's settings, only those that tell of trapped waves or of the machine carry over.
  const SolverSettings stated = std::exchange(given.solver, {});
  SolverSettings &solver = given.solver;
  if (stated.method == Method::sweeps || is_undivided)
  {
    solver.method = stated.method;
    solver.patches = stated.patches;
    solver.cuts = stated.cuts;
  }
  solver.patch_solver = is_undivided ? PatchSolverKind::condensation : PatchSolverKind::automatic;
  solver.maximum_iterations = std::max(solver.maximum_iterations, stated.maximum_iterations);
  solver.memory_limit = stated.memory_limit;
  solver.factor_storage = stated.factor_storage;
  solver.sources_at_once = stated.sources_at_once;
  solver.threads = stated.threads;
}

bool AccuracyPlan::may_change_course() const
{
  const SolverSettings &solver = given.solver;
  return run().choice.settings.method == Method::sweeps && run().choice.is_flexible &&
         (is_undivided || (solver.patches.empty() && solver.cuts.empty())) &&
         solver.patch_solver == PatchSolverKind::automatic && !setting_that_needs_factors(solver) &&
         solver.krylov_method == KrylovMethod::gmres;
}

std::optional<Recourse> AccuracyPlan::recourse(int sources) const
{
  // MUMPS's work over that of condensation, on one rank.
  constexpr double price_of_mumps = 6;
  if (run().mesh.unknowns() > most_numbered(run().mesh, Method::direct))
    return std::nullopt;
  const auto whole = [&](Method method)
  {
    AccuracyPlan other = *this;
    Settings settings = run().settings;
    for (SolverSettings *solver : {&other.given.solver, &settings.solver})
    {
      solver->method = method;
      solver->patches.assign(given.dimension, 1);
    }
    settings.solver.patch_solver = PatchSolverKind::condensation;
    settings.solver.factor_bits = FactorBits::b32;
    settings.solver.factor_storage = FactorStorage::memory;
    const auto plan = std::make_shared<RunPlan>(run().mesh.with_staggering(false), settings, model().equation,
                                                model().medium, sources, machine, purpose);
    other.chosen = plan;
    other.is_undivided = true;
    return other;
  };
  const Workload workload{run().mesh,    model().equation, model().medium,
                          machine.ranks, run().threads,    sources};
  const double per_iteration = (estimate_cost(workload, run().choice, late_iterations.high).work.size() -
                                estimate_cost(workload, run().choice, late_iterations.low).work.size()) /
                               late_iterations.width();
  // Columns stall where the medium is far from layered, and patches with factors do not.
  if (run().mesh.is_staggered)
  {
    AccuracyPlan other = *this;
    Settings settings = run().settings;
    other.given.solver.patch_solver = settings.solver.patch_solver = PatchSolverKind::condensation;
    other.chosen = std::make_shared<RunPlan>(run().mesh.with_staggering(false), settings, model().equation,
                                             model().medium, sources, machine, purpose);
    if (other.run().fits())
      return Recourse{other, other.run().work.size() / per_iteration};
  }
  const AccuracyPlan condensed = whole(Method::sweeps);
  const double iterations = condensed.run().work.size() / per_iteration;
  if (product(run().choice.partition.shape()) > 1 &&
      condensed.run().memory <= condensed.run().available_memory)
    return Recourse{condensed, iterations};
  if (const AccuracyPlan direct = whole(Method::direct); direct.run().memory <= direct.run().available_memory)
    return Recourse{direct, iterations * price_of_mumps / machine.ranks};
  return std::nullopt;
}

} // namespace lsweeps
