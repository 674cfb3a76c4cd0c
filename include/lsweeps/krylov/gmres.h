#pragma once

#include <lsweeps/base/survey.h>
#include <lsweeps/krylov/receiver_watch.h>
#include <lsweeps/krylov/seam_preconditioner.h>

namespace lsweeps
{
/// GMRES with complex coefficients, which iterates on all columns (right-hand sides) of a batch in lockstep.
/// Each cycle starts from the true residual and works in single precision, and the Krylov
/// basis carries over to the next cycle. Its calls are collective.
class Gmres
{
public:
  /// The least relative tolerance that is reached with the operator in single precision.
  static constexpr double least_narrow_tolerance = 2e-4;

  using Operator = std::function<void(Span<const double>, Span<double>)>;
  /// The matrix and the preconditioner in single precision. The preconditioner works in place, and takes the
  /// shares of SeamPreconditioner::aim_at().
  struct Narrow
  {
    std::function<void(Span<const float>, Span<float>, SourceBatch)> matrix;
    std::function<void(Span<float>, SourceBatch, const std::vector<double> &)> preconditioner;
    /// If this is set the preconditioner must be linear. GMRES then keeps no directions, and applies it once
    /// more at the end of each cycle.
    bool forgets_directions = false;
  };

  struct Control
  {
    Operator matrix;
    Operator preconditioner;
    /// If set, GMRES iterates on the seams alone, and uses this in place of `preconditioner`.
    SeamPreconditioner *seams = nullptr;
    /// If set, these replace `matrix` and `preconditioner` for as long as they make progress, provided that
    /// the tolerance is loose enough for single precision. They are not used on the seams or with `left`.
    std::optional<Narrow> narrow;
    /// If true, GMRES preconditions from the left and stops on the preconditioned residual. Otherwise it is
    /// flexible GMRES, preconditioned from the right.
    bool left = false;
    /// Whether inner iterations make the preconditioner slightly nonlinear. With `left`, the recurrence then
    /// underestimates the residual, and is not trusted to end the solve.
    bool preconditioner_varies = false;
    double relative_tolerance = 0;
    double absolute_tolerance = 0;
    /// If set, the columns that it watches go on until their receivers have settled, and may then stop at
    /// the watch's slack times the relative tolerance. It is not used on the seams or with `left`.
    std::optional<ReceiverWatch> watch;
    int maximum_iterations = 0;
    int restart = 0;
    /// Is called with the number of each iteration, and the absolute and the relative residual of the column
    /// that is furthest from convergence.
    std::function<void(int, double, double)> monitor;
  };

  /// Vectors that successive solves reuse, since touching newly allocated pages costs as much as a pass over
  /// them.
  struct Workspace
  {
    LongVector<double> wide;
    LongVector<double> other_wide;
    LongVector<float> residual;
    std::vector<LongVector<float>> spare;
  };

  Gmres(Control control, const BatchAlgebra &columns, Workspace &workspace)
      : control(std::move(control)), columns(columns), basis(columns, workspace.spare), work(workspace)
  {
  }

  /// Solves A x = b from the initial guess in `x`, and returns the outcome for each column. `x_is_zero`
  /// promises that the guess is zero.
  std::vector<Convergence> solve(Span<const double> b, Span<double> x, bool x_is_zero);
  /// Adds the current cycle's correction so far to `x`, which is a copy of the solution. It is meant to be
  /// called from the monitor.
  void add_current_solution(Span<double> x);

private:
  /// Adds the current cycle's correction to `x`. On the seams this overwrites work.residual.
  void add_correction(Span<double> x);
  /// Returns the largest relative residual among the columns that are still active.
  double worst_residual() const;
  /// Computes the residual from `x`, and its norms. Returns whether any column needs more iterations.
  bool measure(Span<const double> b, Span<const double> x, bool x_is_zero);
  /// Does the same in single precision, and with no vectors but those of the basis, which it clears. Rounding
  /// errors can only make the residual seem larger.
  bool measure_narrowly(Span<const double> b, Span<const double> x);
  /// Judges the columns by `current`. Returns whether any needs more iterations.
  bool judge();
  bool is_watched(std::size_t column) const { return control.watch && control.watch->watches(column); }
  /// Returns the residual at which a column may stop now.
  double goal(std::size_t column) const;
  void cycle(Span<const double> x);
  void step(const std::vector<double> &norms, const std::vector<double> &previous);
  void report(const std::vector<double> &norms);

  Control control;
  const BatchAlgebra &columns;
  KrylovBasis basis;
  Workspace &work;
  std::vector<Convergence> outcome;
  int iteration = 0;
  /// For each column, the norm of the right-hand side, and that of the residual at the start of the cycle.
  /// With `left`, both are preconditioned.
  std::vector<double> initial;
  std::vector<double> current;
  std::vector<double> b_norms;
  std::vector<bool> active;
  std::vector<bool> is_settled;
  bool in_cycle = false;
  bool is_narrow = false;
  /// The current residual, divided by its norm at the start of the cycle. It holds only the seams' rows if
  /// GMRES iterates there.
  LongVector<float> reduced;
  /// The patches' loads (see SeamPreconditioner::copy_loads()) for the residual at the start of the cycle. It
  /// is used only on the seams.
  LongVector<float> first_loads;
};
} // namespace lsweeps
