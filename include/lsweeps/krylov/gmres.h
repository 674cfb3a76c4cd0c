#pragma once

#include <lsweeps/krylov/krylov_basis.h>
#include <lsweeps/krylov/seam_preconditioner.h>

namespace lsweeps
{
/// GMRES with complex coefficients for the columns of a batch, in step. Each cycle starts from the true
/// residual in double precision and works in single precision, and the search space carries over. Its calls
/// are collective.
class Gmres
{
public:
  using Operator = std::function<void(Span<const double>, Span<double>)>;
  /// In single precision: replaces a vector r by M r, and sets the second to A M r.
  using NarrowStep = std::function<void(Span<float>, Span<float>, SourceBatch)>;

  struct Control
  {
    Operator matrix;
    Operator preconditioner;
    /// Set to iterate on the seams, through this in place of `preconditioner`.
    SeamPreconditioner *seams = nullptr;
    /// If set, it serves for both in a first cycle that need gain little.
    NarrowStep narrow_step;
    /// Preconditions from the left, and stops on the preconditioned residual; otherwise flexibly from the
    /// right.
    bool left = false;
    /// Inner iterations make the preconditioner slightly nonlinear, and the recurrence from the left too
    /// hopeful.
    bool preconditioner_varies = false;
    double relative_tolerance = 0;
    double absolute_tolerance = 0;
    int maximum_iterations = 0;
    int restart = 0;
    /// Takes the iteration, and the absolute and relative residual of the column that lags most.
    std::function<void(int, double, double)> monitor;
  };

  /// Vectors that successive solves share, since fresh pages cost as much as a pass over them.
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

  /// Improves `x`, which holds zeros if `x_is_zero`.
  std::vector<Convergence> solve(Span<const double> b, Span<double> x, bool x_is_zero);
  /// From within the monitor: adds to a copy of `x` what the current cycle has gained.
  void add_current_solution(Span<double> x);

private:
  /// Spends the residual.
  void add_correction(Span<double> x);
  /// Of the columns that have more to do.
  double worst_residual() const;
  /// Sets the residual and its norms, and tells if any column has more to do.
  bool measure(Span<const double> b, Span<const double> x, bool x_is_zero);
  void cycle();
  void step(const std::vector<double> &norms, const std::vector<double> &previous);
  void report(const std::vector<double> &norms);

  Control control;
  const BatchAlgebra &columns;
  KrylovBasis basis;
  Workspace &work;
  std::vector<Convergence> outcome;
  int iteration = 0;
  /// Per column, in the norm that decides: of the right-hand side, and of the residual at the start of the
  /// cycle.
  std::vector<double> initial;
  std::vector<double> current;
  std::vector<double> b_norms;
  std::vector<bool> active;
  std::vector<bool> is_settled;
  bool in_cycle = false;
  bool is_narrow = false;
  /// The cycle's residual, over its first norm, in the rows that the iteration uses.
  LongVector<float> reduced;
  /// On the seams: the patches' loads for that first residual.
  LongVector<float> first_loads;
};
} // namespace lsweeps
