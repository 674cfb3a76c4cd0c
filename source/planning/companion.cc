#include <lsweeps/base/memory.h>
#include <lsweeps/planning/companion.h>
#include <lsweeps/planning/error_model.h>
#include <lsweeps/planning/expected_time.h>

namespace lsweeps
{
namespace
{
/// A finer companion keeps a part of the error, so the difference is a little less than all of it.
constexpr double error_per_finer = 1.1;
/// A coarser one is made to have this many times the error. The two errors are partly alike, and partly
/// independent.
constexpr double coarsening = 2.5;
constexpr double error_per_coarser = .5;
/// The field of a solid has a kink at every line of a grid, so there a higher degree gains less, and the two
/// errors are nearer in size.
constexpr double error_per_coarser_on_solid_grid = .8;
/// It has at most this share of the points per wavelength, and this share of each layer's strength.
constexpr double most_points_share = .88;
constexpr double strength_share = .8;
/// Fewer points make the check cheap, but at a high degree far coarser than it is taken to be. Where memory
/// holds the run back, no finer check can correct that, so it keeps the first of these shares that fits.
constexpr std::array points_shares_as_last_check{.98, .95, .92};
constexpr double strength_share_as_last_check = .9;
/// Its residual stays below the run's own, or the two might cancel.
constexpr double looser_tolerance = .3;

/// The finer companion is taken from the start if its work is at most this share of the run's, or so little
/// that it takes under a second on one core.
constexpr double affordable_share = .2;
constexpr double little_work = 1.5e10;
/// Its local refinement stays as it is, where a finer one would take over this many times the run's own
/// memory, and some more.
constexpr double most_memory_ratio = 4;
constexpr double little_memory = 400 * megabyte;
/// How a finer companion differs, in 2D and in 3D. In 2D stronger layers and a tighter tolerance cost next to
/// nothing.
constexpr std::array<Step, 2> finer_steps{{{1, 1, 2, 4, 2, 10}, {1, 1, 2, 4, 1.5, 1}}};
/// The number of probes in 2D and in 3D. With factors, eight sources share each pass over them.
constexpr std::array<int, 2> probe_counts{8, 4};

/// Over very many wavelengths one degree less multiplies the phase error far more than was meant. A coarser
/// companion whose expected error is above both of these tells nothing.
constexpr double useless_error = .2;
constexpr double most_coarsening = 10;

double expected_error(const AccuracyPlan &plan)
{
  const RunPlan &run = plan.run();
  return ErrorModel(run.settings, plan.model().medium, run.mesh.waves.omega / (2 * pi), plan.survey, 1,
                    run.mesh.is_staggered)
      .error(run.mesh.stated_degree(), run.settings.discretization.points_per_wavelength);
}

double total_work(const RunPlan &run)
{
  return whole_work(run).size() * run.ranks * run.threads;
}

std::optional<Companion> finer_companion(const AccuracyPlan &origin)
{
  const RunPlan &run = origin.run();
  const double most = run.memory + most_memory_ratio * (run.memory - run.fixed_memory) + little_memory;
  Step step = finer_steps[run.mesh.dim - 2];
  for (const double local : {step.local, 1.})
  {
    step.local = local;
    if (std::optional<AccuracyPlan> plan = origin.stepped(step);
        plan && (plan->run().memory <= most || local == 1))
      return Companion{std::move(*plan), step, error_per_finer};
  }
  return std::nullopt;
}

std::optional<Companion> coarser_companion(const AccuracyPlan &origin, double most_share)
{
  const RunPlan &run = origin.run();
  const MeshPlan &mesh = run.mesh;
  Step step{-1,
            1,
            1 / std::sqrt(coarsening),
            1,
            origin.is_held_back() ? strength_share_as_last_check : strength_share,
            looser_tolerance};
  // Larger cells alone would not do, since those between two interfaces would stay as they are, and hide
  // their error. One degree less changes every cell, but is too long a step from a low degree unless the
  // cells shrink.
  const int degree = mesh.stated_degree();
  if (degree == 1)
    step = {0, 1 / std::sqrt(coarsening), step.local, step.layer_error, step.layer_strength, step.tolerance};
  else if (mesh.is_box)
  {
    const double points = points_at_lower_degree(run.settings, origin.model(), mesh.waves.omega / (2 * pi),
                                                 origin.survey, mesh.is_staggered, coarsening);
    const double share = std::min(points / run.settings.discretization.points_per_wavelength, most_share);
    step.cells = std::max(1., share * degree / (degree - 1));
  }
  std::optional<AccuracyPlan> plan = origin.stepped(step);
  const bool has_solid_grid = mesh.solids != nullptr && mesh.solids->shear_speed.grid() != nullptr;
  const double factor = has_solid_grid ? error_per_coarser_on_solid_grid : error_per_coarser;
  return plan ? std::optional(Companion{std::move(*plan), step, factor}) : std::nullopt;
}

std::optional<Companion> coarser_companion(const AccuracyPlan &origin)
{
  if (origin.is_held_back())
    for (const double share : points_shares_as_last_check)
      if (std::optional<Companion> closer = coarser_companion(origin, share))
        return closer;
  return coarser_companion(origin, most_points_share);
}
} // namespace

int probes_in(int dim)
{
  return probe_counts[dim - 2];
}

std::optional<Companion> companion_of(const AccuracyPlan &plan, MediumAndMesh &model, Scrutiny scrutiny)
{
  AccuracyPlan origin = plan;
  origin.turn_to_checks(model, std::min(plan.survey.solves, probes_in(plan.run().mesh.dim)));
  if (scrutiny == Scrutiny::least)
    return coarser_companion(origin);
  // A mesh that was made for another medium may be too coarse in ways that a still coarser one shares.
  // The echo of a sponge falls too slowly and unevenly with its length for a shorter one to tell its size.
  const MeshPlan &mesh = plan.run().mesh;
  const bool needs_finer =
      scrutiny == Scrutiny::full || &model != &plan.model() || (mesh.rim.has_sponge() && mesh.dim == 2);
  const double work = total_work(plan.run());
  const double affordable = needs_finer ? infinity : std::max(affordable_share * work, little_work);
  std::optional<Companion> finer;
  if (work * origin.survey.solves / plan.run().sources < affordable)
    finer = finer_companion(origin);

  if (finer && total_work(finer->plan.run()) <= affordable)
  {
    finer->is_bargain = !needs_finer;
    return finer;
  }
  std::optional<Companion> coarser = coarser_companion(origin);
  if (coarser &&
      expected_error(coarser->plan) > std::max(useless_error, most_coarsening * expected_error(plan)))
  {
    finer = finer ? finer : finer_companion(origin);
    if (finer)
      return finer;
    // With smaller cells, the lower degree has the error that was meant, though it saves nothing.
    std::optional<Companion> closer = coarser_companion(origin, infinity);
    return closer ? closer : coarser;
  }
  return coarser ? coarser : finer;
}

double memory_with(const std::optional<Companion> &companion, const RunPlan &run)
{
  if (!companion)
    return run.memory;
  const RunPlan &other = companion->plan.run();
  return std::max(run.memory, other.memory + (other.fits(run.cell_memory) ? run.cell_memory : 0));
}
} // namespace lsweeps
