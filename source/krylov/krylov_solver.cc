#include <lsweeps/base/threads.h>
#include <lsweeps/krylov/krylov_solver.h>
#include <lsweeps/krylov/ksp_complex_gmres.h>

namespace lsweeps
{
namespace
{
/// Returns the tolerance of a solve whose receivers are not watched.
double plain_tolerance(const SolverSettings &settings)
{
  return settings.tolerance / (settings.receiver_tolerance ? slack_of_watched_solves : 1);
}

void configure(KSP ksp, const SolverSettings &settings, const LinearMap &preconditioner)
{
  register_complex_gmres();
  const bool left = settings.residual == Residual::preconditioned;
  const KSPType gmres = settings.operator_kind == OperatorKind::matrix_free ? complex_gmres_type
                        : left                                              ? KSPGMRES
                                                                            : KSPFGMRES;
  check_petsc(KSPSetType(ksp, settings.krylov_method == KrylovMethod::gmres ? gmres
                              : left                                        ? KSPBCGS
                                                                            : KSPFBCGS));
  check_petsc(KSPSetPCSide(ksp, left ? PC_LEFT : PC_RIGHT));
  check_petsc(KSPSetTolerances(ksp, plain_tolerance(settings), PETSC_DEFAULT, PETSC_DEFAULT,
                               settings.maximum_iterations));
  PC pc = nullptr;
  check_petsc(KSPGetPC(ksp, &pc));
  make_shell_preconditioner(preconditioner, settings.method == Method::sweeps ? "L-sweeps" : "MUMPS", pc);

  // The type comes first, so that our restart is the default of PETSc's own GMRES too.
  std::array<char, 64> type{};
  PetscBool is_given = PETSC_FALSE;
  check_petsc(PetscOptionsGetString(nullptr, nullptr, "-ksp_type", type.data(), type.size(), &is_given));
  if (is_given == PETSC_TRUE)
    check_petsc(KSPSetType(ksp, type.data()));
  const int restart = settings.restart.value_or(settings.maximum_iterations);
  check_petsc(KSPGMRESSetRestart(ksp, restart));
  if (ComplexGmresState *state = complex_gmres_state(ksp))
    state->restart = restart;
  check_petsc(KSPSetFromOptions(ksp));
}

} // namespace

bool KrylovSolver::check_options(const SolverSettings &settings, const Communicator &comm)
{
  // The identity on one complex unknown shows whether the options make a solver at all.
  const LinearMap identity = [](Span<const double> x, Span<double> y)
  { std::copy(x.begin(), x.end(), y.begin()); };
  PetscHandle<Mat, MatDestroy> matrix;
  PetscHandle<KSP, KSPDestroy> ksp;
  try
  {
    create_shell_matrix(identity, 2, comm.handle(), matrix.receive());
    check_petsc(KSPCreate(comm.handle(), ksp.receive()));
    check_petsc(KSPSetOperators(ksp, matrix, matrix));
    configure(ksp, settings, identity);
    check_petsc(KSPSetUp(ksp));
  }
  catch (const RunError &error)
  {
    throw InputError(text("the PETSc options do not work. ", error.what()));
  }
  // An option that moves the preconditioner to the left needs one that does not vary.
  PCSide side = PC_RIGHT;
  check_petsc(KSPGetPCSide(ksp, &side));
  return complex_gmres_state(ksp) != nullptr &&
         (side == PC_RIGHT || settings.residual == Residual::preconditioned);
}

KrylovSolver::KrylovSolver(const DiscreteSystem &system, BatchMap map, SeamPreconditioner *sweeps,
                           const SolverSettings &settings, Mat assembled)
    : system(system), preconditioner(std::move(map)), sweeps(sweeps), settings(settings),
      assembled(assembled),
      apply_matrix([this](Span<const double> x, Span<double> y) { this->system.apply(x, y, *batch); }),
      apply_preconditioner([this](Span<const double> x, Span<double> y) { preconditioner(x, y, *batch); })
{
}

std::vector<Convergence> KrylovSolver::solve(Span<const double> b, Span<double> x, SourceBatch next,
                                             const IterationMonitor &monitor,
                                             const ReceiverWatch::Rows &watched)
{
  if (system.unknowns * next.columns() > most_for_petsc || std::getenv("LSWEEPS_NO_KSP") != nullptr)
    return solve_without_ksp(b, x, next, monitor, watched);
  MPI_Comm comm = system.comm.handle();
  if (!is_sound || !batch || batch->lanes != next.lanes || batch->blocks != next.blocks)
  {
    batch = next;
    check_petsc(KSPCreate(comm, ksp.receive()));
    create_shell_matrix(apply_matrix, b.size(), comm, matrix.receive());
    Mat used = assembled != nullptr ? assembled : Mat(matrix);
    check_petsc(KSPSetOperators(ksp, used, used));
    configure(ksp, settings, apply_preconditioner);
    if (complex_gmres_state(ksp) == nullptr)
      add_monitor(ksp_monitor, ksp);
  }
  ComplexGmresState *state = complex_gmres_state(ksp);
  if (state == nullptr)
    return {solve_with_any_ksp(b, x, monitor)};

  PC pc = nullptr;
  PetscBool is_ours = PETSC_FALSE;
  check_petsc(KSPGetPC(ksp, &pc));
  check_petsc(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(pc), PCSHELL, &is_ours));
  state->seams = is_ours == PETSC_TRUE ? seams() : nullptr;
  state->narrow = is_ours == PETSC_TRUE ? narrow() : std::nullopt;
  state->preconditioner_varies = sweeps != nullptr && sweeps->varies();
  state->watch = watch_of(watched);
  state->batch = next;
  state->monitor = monitor;
  // A direct solve comes first, and GMRES only refines it where it falls short.
  if (settings.method == Method::direct)
  {
    preconditioner(b, x, next);
    check_petsc(KSPSetInitialGuessNonzero(ksp, PETSC_TRUE));
  }
  // An exception leaves the KSP in the middle of a solve, so the next one would need a new KSP.
  is_sound = false;
  check_petsc(KSPSolve(ksp, VecView(b, comm), VecView(x, comm)));
  is_sound = true;
  return state->outcome;
}

std::optional<ReceiverWatch> KrylovSolver::watch_of(const ReceiverWatch::Rows &rows) const
{
  // The first iterations over columns remove the waves that they solve exactly, and what is left falls far
  // more slowly. So the error counts as at least the last change. Over many iterations the changes do not all
  // point one way, and the error has been seen to be at most 4 times the last one.
  constexpr double fastest_of_columns = .5;
  constexpr double slowest_of_columns = .8;
  const std::optional<double> tolerance =
      settings.receiver_tolerance ? settings.receiver_tolerance : further_receiver_tolerance;
  if (settings.method == Method::direct || !tolerance)
    return std::nullopt;
  ReceiverWatch watch(rows, *tolerance, settings.receiver_tolerance ? slack_of_watched_solves : 1);
  if (has_columns)
  {
    watch.fastest_convergence = fastest_of_columns;
    watch.slowest_convergence = slowest_of_columns;
  }
  return watch;
}

std::optional<Gmres::Narrow> KrylovSolver::narrow() const
{
  if (sweeps == nullptr)
    return std::nullopt;
  return Gmres::Narrow{[this](Span<const float> x, Span<float> y, SourceBatch columns)
                       { system.apply(x, y, columns); },
                       [this](Span<float> x, SourceBatch columns, const std::vector<double> &shares)
                       {
                         sweeps->aim_at(shares);
                         sweeps->apply(x, Reach::all, x, Reach::all, columns);
                       },
                       has_columns};
}

Gmres::Control KrylovSolver::control_for(SourceBatch columns) const
{
  Gmres::Control control;
  control.matrix = [this, columns](Span<const double> in, Span<double> out)
  { system.apply(in, out, columns); };
  control.preconditioner = [this, columns](Span<const double> in, Span<double> out)
  { preconditioner(in, out, columns); };
  control.seams = seams();
  control.narrow = narrow();
  LSWEEPS_ASSERT(settings.restart.has_value());
  control.restart = *settings.restart;
  return control;
}

std::vector<Convergence> KrylovSolver::solve_without_ksp(Span<const double> b, Span<double> x,
                                                         SourceBatch columns, const IterationMonitor &monitor,
                                                         const ReceiverWatch::Rows &watched)
{
  Gmres::Control control = control_for(columns);
  control.relative_tolerance = plain_tolerance(settings);
  control.watch = watch_of(watched);
  control.maximum_iterations = settings.maximum_iterations;
  control.monitor = [&](int iteration, double, double residual) { monitor(iteration, residual); };
  Gmres::Workspace workspace;
  const BatchAlgebra algebra(columns, system.comm);
  parallel_zero(x);
  return Gmres(std::move(control), algebra, workspace).solve(b, x, true);
}

void KrylovSolver::solve_roughly(Span<const double> b, Span<double> x, double residual, int most_iterations)
{
  if (settings.method == Method::direct)
    return preconditioner(b, x, {});
  Gmres::Control control = control_for({});
  control.absolute_tolerance = residual;
  control.maximum_iterations = most_iterations;
  control.monitor = [&](int, double, double) { system.comm.allow_interruption(); };
  Gmres::Workspace own;
  ComplexGmresState *state = batch ? complex_gmres_state(ksp) : nullptr;
  const BatchAlgebra algebra({}, system.comm);
  parallel_zero(x);
  Gmres(std::move(control), algebra, state != nullptr ? state->workspace : own).solve(b, x, true);
}

Convergence KrylovSolver::solve_with_any_ksp(Span<const double> b, Span<double> x,
                                             const IterationMonitor &monitor)
{
  const BatchAlgebra columns({}, system.comm);
  const double b_norm = columns.norms(b)[0];
  PetscReal tolerance = 0;
  PetscReal absolute = 0;
  PetscInt most = 0;
  check_petsc(KSPGetTolerances(ksp, &tolerance, &absolute, nullptr, &most));
  std::fill(x.begin(), x.end(), 0.);
  std::vector<double> residual(b.begin(), b.end());
  std::vector<double> correction(b.size());

  // A recurrence drifts from the true residual, so the solve goes on from there for as long as that helps.
  Convergence outcome{b_norm == 0, 0, b_norm == 0 ? 0. : 1.};
  for (double before = infinity;
       !outcome.converged && outcome.iterations < most && outcome.residual < before / 2;)
  {
    before = outcome.residual;
    double first_norm = 1;
    ksp_monitor = [&](int iteration, double norm)
    {
      first_norm = iteration == 0 ? norm : first_norm;
      if (monitor && (iteration > 0 || outcome.iterations == 0))
        monitor(outcome.iterations + iteration, before * norm / first_norm);
    };
    check_petsc(KSPSetTolerances(ksp, std::min(tolerance / before, .5), PETSC_DEFAULT, PETSC_DEFAULT,
                                 most - outcome.iterations));
    check_petsc(
        KSPSolve(ksp, VecView(residual, system.comm.handle()), VecView(correction, system.comm.handle())));
    PetscInt iterations = 0;
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    check_petsc(KSPGetIterationNumber(ksp, &iterations));
    check_petsc(KSPGetConvergedReason(ksp, &reason));
    std::transform(x.begin(), x.end(), correction.begin(), x.begin(), std::plus<>());
    Mat used = nullptr;
    check_petsc(KSPGetOperators(ksp, &used, nullptr));
    check_petsc(MatMult(used, VecView(x, system.comm.handle()), VecView(residual, system.comm.handle())));
    std::transform(b.begin(), b.end(), residual.begin(), residual.begin(), std::minus<>());
    outcome.iterations += iterations;
    outcome.residual = columns.norms<double>(residual)[0] / b_norm;
    outcome.converged = outcome.residual <= std::max(tolerance, absolute / b_norm) ||
                        (settings.residual == Residual::preconditioned && reason == KSP_CONVERGED_RTOL);
  }
  check_petsc(KSPSetTolerances(ksp, tolerance, PETSC_DEFAULT, PETSC_DEFAULT, most));
  return outcome;
}
} // namespace lsweeps
