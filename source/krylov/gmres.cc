#include <lsweeps/base/rows.h>
#include <lsweeps/base/simd.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/krylov/gmres.h>

namespace lsweeps
{
namespace
{
/// The most that one cycle tries to gain. On the seams the factors' rounding errors elsewhere go unseen, so
/// that cycle ends early, and the next one takes them up while the rest still converges.
constexpr double most_gain = 3e-7;
constexpr double most_gain_on_seams = 1e-3;
/// A cycle that stalls below this has met the rounding of its floats. Further directions would be noise, and
/// all but dependent.
constexpr double rounding_of_cycle = 3e-6;
/// A residual stalls if a step leaves more than this share of it.
constexpr double stalling_share = .9;
/// A cycle in single precision is followed by another only if it leaves less than this share of the residual.
constexpr double least_narrow_gain = .7;
/// Receivers that never settle, as where the field is zero, end a solve at this share of the tolerance.
constexpr double share_if_unsettled = .01;

std::vector<double> reciprocals(std::vector<double> values, const std::vector<bool> &active)
{
  for (std::size_t c = 0; c < values.size(); ++c)
    values[c] = active[c] && values[c] > 0 ? 1 / values[c] : 0;
  return values;
}
} // namespace

bool Gmres::measure(Span<const double> b, Span<const double> x, bool x_is_zero)
{
  Span<const double> residual = b;
  current = b_norms;
  if (!x_is_zero)
  {
    work.wide.resize(b.size());
    control.matrix(x, work.wide);
    parallel_entries(b.size(), [b, image = work.wide.data()](std::size_t i) { image[i] = b[i] - image[i]; });
    residual = work.wide;
    current = columns.norms(residual);
  }
  for (std::size_t c = 0; c < outcome.size(); ++c)
    outcome[c].residual = b_norms[c] > 0 ? current[c] / b_norms[c] : current[c];
  if (control.left)
  {
    work.other_wide.resize(b.size());
    if (initial.empty() && !x_is_zero)
    {
      control.preconditioner(b, work.other_wide);
      initial = columns.norms<double>(work.other_wide);
    }
    control.preconditioner(residual, work.other_wide);
    residual = work.other_wide;
    current = columns.norms(residual);
  }
  if (initial.empty())
    initial = control.left ? current : b_norms;

  if (!judge())
    return false;
  work.residual.resize(b.size());
  columns.scale<double, float>(residual, reciprocals(current, active), work.residual);
  return true;
}

bool Gmres::measure_narrowly(Span<const double> b, Span<const double> x)
{
  basis.clear();
  // In units of the right-hand side, which keeps all values within the range of a float.
  const std::vector<double> units = reciprocals(b_norms, std::vector(b_norms.size(), true));
  std::vector<double> negated(units.size());
  std::transform(units.begin(), units.end(), negated.begin(), std::negate<>());
  LongVector<float> solution = basis.new_vector(x.size());
  columns.scale<double, float>(x, negated, solution);
  control.narrow->matrix(solution, work.residual, columns.batch);
  basis.recycle(std::move(solution));
  columns.scale<double, float>(b, units, work.residual, true);
  const std::vector<double> relative = columns.norms<float>(work.residual);
  for (std::size_t c = 0; c < outcome.size(); ++c)
  {
    outcome[c].residual = relative[c];
    current[c] = relative[c] * b_norms[c];
  }
  if (!judge())
    return false;
  columns.scale<float, float>(work.residual, reciprocals(relative, active), work.residual);
  return true;
}

double Gmres::goal(std::size_t column) const
{
  const double share = !is_watched(column)                  ? 1
                       : control.watch->has_settled(column) ? control.watch->slack
                                                            : share_if_unsettled;
  return std::max(share * control.relative_tolerance * initial[column], control.absolute_tolerance);
}

bool Gmres::judge()
{
  for (std::size_t c = 0; c < outcome.size(); ++c)
  {
    outcome[c].converged = is_settled[c] || current[c] <= goal(c);
    active[c] = !outcome[c].converged && std::isfinite(current[c]);
  }
  return std::find(active.begin(), active.end(), true) != active.end();
}

void Gmres::report(const std::vector<double> &norms)
{
  std::pair<double, double> worst{0, 0};
  for (std::size_t c = 0; c < norms.size(); ++c)
    if (initial[c] > 0)
      worst = std::max(worst, {norms[c] * current[c] / initial[c], norms[c] * current[c]});
  control.monitor(iteration, worst.second, worst.first);
}

void Gmres::step(const std::vector<double> &norms, const std::vector<double> &previous)
{
  // The residual is the best next direction while it falls; where it stalls, the last image is: the
  // adaptive form of simpler GMRES.
  std::vector<double> of_residual = reciprocals(norms, active);
  std::vector<double> of_image(norms.size(), 0.);
  for (std::size_t c = 0; c < norms.size(); ++c)
    if (active[c] && norms[c] > stalling_share * previous[c])
      of_residual[c] = 0, of_image[c] = 1;
  LongVector<float> direction = basis.new_vector(reduced.size());
  LongVector<float> image = basis.new_vector(reduced.size());
  columns.scale<float, float>(reduced, of_residual, direction);
  if (std::find(of_image.begin(), of_image.end(), 1.) != of_image.end())
    columns.scale<float, float>(basis.last_image(), of_image, direction, true);

  if (control.seams != nullptr)
  {
    control.seams->apply(direction, Reach::seams, image, Reach::seams, columns.batch);
    direction.resize(first_loads.size());
    control.seams->copy_loads(direction, columns.batch);
  }
  else if (is_narrow)
  {
    std::vector<double> shares(norms.size(), 0.);
    for (std::size_t c = 0; c < norms.size(); ++c)
      if (const double hoped =
              (is_watched(c) ? control.watch->slack : 1) * control.relative_tolerance * initial[c];
          active[c] && hoped < norms[c] * current[c])
        shares[c] = hoped / (norms[c] * current[c]);
    control.narrow->preconditioner(direction, columns.batch, shares);
    control.narrow->matrix(direction, image, columns.batch);
  }
  else
  {
    work.wide.resize(direction.size());
    parallel_copy(direction, work.wide);
    work.other_wide.resize(direction.size());
    (control.left ? control.matrix : control.preconditioner)(work.wide, work.other_wide);
    if (!control.left)
    {
      // The image must be that of the direction as it is stored.
      parallel_entries(direction.size(), [narrow = direction.data(), wide = work.other_wide.data()](
                                             std::size_t i) { wide[i] = narrow[i] = float(wide[i]); });
    }
    (control.left ? control.preconditioner : control.matrix)(work.other_wide, work.wide);
    parallel_copy(work.wide, image);
  }
  const std::vector<bool> is_new = basis.extend(std::move(direction), std::move(image), reduced);
  if (is_narrow && control.narrow->forgets_directions)
    basis.forget_direction({of_residual, of_image},
                           control.watch ? control.watch->watched_rows() : ReceiverWatch::Rows());
  for (std::size_t c = 0; c < norms.size(); ++c)
  {
    outcome[c].iterations += active[c] ? 1 : 0;
    active[c] = active[c] && is_new[c];
  }
  ++iteration;
}

void Gmres::cycle(Span<const double> x)
{
  const SourceBatch batch = columns.batch;
  if (control.seams == nullptr)
    reduced = std::move(work.residual);
  else
  {
    // With the correction M (r + s), the residual (r - A M r) - A M s lives on the seams, and so does s. The
    // directions are kept as the loads that they put on the patches.
    const std::vector<Index> &rows = control.seams->seam_rows();
    reduced.resize(batch.size(rows.size()));
    control.seams->apply(work.residual, Reach::all, reduced, Reach::seams, batch);
    first_loads.resize(batch.size(control.seams->load_rows()));
    control.seams->copy_loads(first_loads, batch);
    std::transform(reduced.begin(), reduced.end(), reduced.begin(), std::negate<>());
    for (int block = 0; block < batch.blocks; ++block)
      gather_add(batch.block(Span<float>(work.residual), block).data(), rows,
                 batch.block(Span<float>(reduced), block).data(), batch.lanes);
    ++iteration;
    for (std::size_t c = 0; c < outcome.size(); ++c)
      outcome[c].iterations += active[c] ? 1 : 0;
  }
  basis.project(reduced);
  in_cycle = true;

  const double floor = control.seams != nullptr ? most_gain_on_seams : most_gain;
  // From the left the recurrence decides, as in any GMRES: a recomputed value would only add the factors'
  // noise. From the right the true residual does, which may be a little larger.
  const bool recurrence_decides = control.left && !control.preconditioner_varies;
  const double margin = recurrence_decides ? 1 : .95;
  std::vector<double> previous(outcome.size(), infinity);
  for (bool has_stepped = control.seams != nullptr;; has_stepped = true)
  {
    const std::vector<double> norms = columns.norms<float>(reduced);
    if (has_stepped)
      report(norms);
    if (has_stepped && control.watch)
    {
      std::vector<double> residuals(norms.size());
      for (std::size_t c = 0; c < norms.size(); ++c)
        residuals[c] = norms[c] * current[c] / initial[c];
      control.watch->update(x, basis, current, residuals, active, columns);
    }
    for (std::size_t c = 0; c < norms.size(); ++c)
    {
      const double needed = margin * goal(c) / current[c];
      is_settled[c] = is_settled[c] || (recurrence_decides && norms[c] <= needed && needed >= floor / 3);
      active[c] = active[c] && norms[c] > (needed < floor / 3 ? floor : needed) &&
                  (norms[c] > rounding_of_cycle || norms[c] <= stalling_share * previous[c]);
    }
    if (std::find(active.begin(), active.end(), true) == active.end() ||
        iteration >= control.maximum_iterations || basis.size() >= control.restart)
      return;
    step(norms, previous);
    previous = norms;
  }
}

void Gmres::add_correction(Span<double> x)
{
  if (!in_cycle)
    return;
  if (basis.has_forgotten())
  {
    LongVector<float> correction = basis.source_of_solution(reduced);
    control.narrow->preconditioner(correction, columns.batch, {});
    columns.scale<float, double>(correction, current, x, true);
    return basis.recycle(std::move(correction));
  }
  if (control.seams == nullptr)
    return basis.add_solution(current, x);
  LongVector<float> loads = first_loads;
  basis.add_solution<float>(std::vector<double>(outcome.size(), 1.), loads);
  control.seams->apply_with(loads, work.residual, columns.batch);
  columns.scale<float, double>(work.residual, current, x, true);
}

double Gmres::worst_residual() const
{
  double worst = 0;
  for (std::size_t c = 0; c < current.size(); ++c)
    worst = std::max(worst, active[c] ? current[c] / initial[c] : 0);
  return worst;
}

void Gmres::add_current_solution(Span<double> x)
{
  const LongVector<float> residual = work.residual;
  add_correction(x);
  work.residual = residual;
}

std::vector<Convergence> Gmres::solve(Span<const double> b, Span<double> x, bool x_is_zero)
{
  LSWEEPS_ASSERT(b.size() == x.size() && b.size() % columns.batch.size(1) == 0);
  const FlushDenormals flush;
  outcome.assign(columns.batch.columns(), {});
  active.assign(outcome.size(), false);
  is_settled = active;
  if (control.seams != nullptr || control.left)
    control.watch.reset();
  b_norms = columns.norms(b);
  bool has_work = measure(b, x, x_is_zero);
  report(std::vector<double>(outcome.size(), 1.));
  is_narrow = control.narrow && control.seams == nullptr && !control.left;
  for (std::size_t c = 0; c < outcome.size(); ++c)
    is_narrow =
        is_narrow && least_narrow_tolerance * current[c] <=
                         std::max(control.relative_tolerance * initial[c], control.absolute_tolerance);
  // Rounding bounds what can be reached: cycles that gain nothing end the solve.
  double best = infinity;
  for (int idle_cycles = 0; has_work && iteration < control.maximum_iterations && idle_cycles < 4;)
  {
    const double before = worst_residual();
    cycle(x);
    add_correction(x);
    in_cycle = false;
    if (control.seams == nullptr)
      work.residual = std::move(reduced);
    const bool is_full = basis.size() >= control.restart;
    if (is_narrow)
    {
      // A cycle that had room left ended on its recurrence. If the true residual then differs, or if a full
      // one gains little, rounding may be the cause.
      has_work = measure_narrowly(b, x);
      is_narrow = !has_work || (is_full && worst_residual() < least_narrow_gain * before);
    }
    if (!is_narrow)
      has_work = measure(b, x, false);
    idle_cycles = worst_residual() < .99 * best ? 0 : idle_cycles + 1;
    best = std::min(best, worst_residual());
    if (is_full || idle_cycles > 0)
      basis.clear();
  }
  basis.clear();
  return outcome;
}
} // namespace lsweeps
