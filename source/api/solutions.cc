// From a Problem's solves to what its observer is handed.

#include "problem_implementation.h"

#include <lsweeps/survey/focus.h>
#include <lsweeps/survey/sheet.h>

#include <utility>

namespace lsweeps
{
namespace
{
/// The wave speed's grid or, for a formula, points as close as the DoFs are in the slowest medium.
Lattice usual_lattice(const MediumAndMesh &model, const MeshPlan &mesh)
{
  if (!model.medium.wave_speed().extent().empty())
    return *model.medium.wave_speed().grid();
  Lattice lattice;
  lattice.origin = mesh.domain.lower;
  const int levels = mesh.is_box ? mesh.wavelength_levels : 0;
  for (int axis = 0; axis < mesh.dim; ++axis)
  {
    lattice.shape[axis] =
        (std::max(mesh.inner_cells(axis),
                  int(mesh.domain.extent(axis) / mesh.cell_size_for(mesh.speed_range[0]) / (1 << levels)))
         << levels) *
            mesh.degree +
        1;
    lattice.spacing[axis] = mesh.domain.extent(axis) / (lattice.shape[axis] - 1);
  }
  return lattice;
}

Box focus_region(const Survey &survey, const Source &source, const MeshPlan &mesh)
{
  if (!survey.focus_region.empty())
    return survey.focus_region;
  Box domain = mesh.domain;
  if (mesh.order && needs_orders(source))
    domain.lower[0] = -domain.upper[0];
  const std::optional<Point> aim =
      aim_of(source, mesh.dim, mesh.order ? Geometry::axisymmetric : Geometry::cartesian);
  if (!aim || !domain.contains(*aim))
    return domain;
  // The standing waves before a skull, or a weak focus's near field, may be louder than the focus.
  const double reach = .4 * length(*aim - source.transducers[0].position);
  return {domain.nearest(*aim - Point{reach, reach, reach}),
          domain.nearest(*aim + Point{reach, reach, reach})};
}

/// For one solver's solves of a survey.
class Handover
{
public:
  Handover(FrequencySolver &solver, const MediumAndMesh &model, double frequency, const Survey &survey,
           const Observer &observer)
      : solver(solver), survey(survey), observer(observer),
        receivers(locate_or_refuse(solver.locator, survey.receivers, solver.plan.mesh.dim, "receiver")),
        samplers(solver.locator, solver.factors.system().comm),
        lattice(usual_lattice(model, solver.plan.mesh)), frequency(frequency)
  {
  }

  /// Of the last batch, which began with the source `done`. Counts that on.
  void of_batch(const std::vector<Convergence> &outcome, int &done)
  {
    each(count(outcome), done,
         [&](int column, int number)
         {
           const Source &source = survey.sources[number];
           const WaveField wave = solver.field(column);
           const std::vector<Location> locations = source.recorded(receivers);
           Solution solution{outcome[column], wave.values(locations)};
           solver.near_field.correct(source, source.recorded(survey.receivers), locations, solution.values);
           if (wave.incident)
           {
             std::vector<Point> directions = survey.far_field_directions;
             directions.push_back(-1 * wave.incident->direction);
             const ThreadScope threads(solver.plan.threads);
             solution.far_field = wave.far_field(directions);
           }
           hand_over(number, std::move(solution), wave);
         });
  }

  void of_sums(const AzimuthalSum &all, int &done)
  {
    each(count(all.sums), done,
         [&](int i, int number)
         {
           WaveField wave = all.field(i, 0);
           const WaveField opposite = all.field(i, 1);
           wave.opposite = &opposite;
           hand_over(number, {all.sums[i].convergence, all.sums[i].values, {}, all.sums[i].far_field}, wave);
         });
  }

private:
  void each(int solves, int &done, const std::function<void(int, int)> &visit)
  {
    const Stopwatch watch;
    for (int i = 0; i < solves; ++i, ++done)
      if (observer.solved)
        visit(i, done);
    solver.times["output"] += watch.seconds();
    if (observer.batch_done)
      observer.batch_done();
  }

  /// A plane wave's `solution` has the scattered values so far, and the backward direction last in its far
  /// field.
  void hand_over(int number, Solution solution, const WaveField &wave)
  {
    const Source &source = survey.sources[number];
    if (wave.incident)
    {
      solution.scattered = solution.values;
      solution.backscatter = solution.far_field.back();
      solution.far_field.pop_back();
      const std::vector<Point> points = source.recorded(survey.receivers);
      for (std::size_t i = 0; i < points.size(); ++i)
        solution.values[i] += PlaneWave{wave.incident->direction, wave.incident->wavenumber}(points[i]);
    }
    if (survey.finds_focus)
      solution.focus = find_focus(wave, solver.locator, focus_region(survey, source, solver.plan.mesh));
    const Field::Implementation field{wave, samplers, lattice, frequency};
    observer.solved(number, std::move(solution), Field(field));
  }

  FrequencySolver &solver;
  const Survey &survey;
  const Observer &observer;
  std::vector<Location> receivers;
  LatticeSamplers samplers;
  Lattice lattice;
  double frequency;
};
} // namespace

void Problem::solve_survey(const Survey &survey, const Observer &observer)
{
  Implementation &own = *implementation;
  std::vector<Convergence> outcome = own.prepare(survey, observer);
  int done = 0;
  own.with_recourse(
      [&]
      {
        Handover handover(*own.solver, own.present->model, own.plan.frequency(), survey, observer);
        while (done < count(survey.sources))
          if (own.sums_orders(survey))
            handover.of_sums(
                *(own.first_sums ? std::move(own.first_sums) : own.sum_orders(survey, done, false)), done);
          else
            handover.of_batch(
                outcome.empty()
                    ? own.solve_some(
                          Span<const Source>(survey.sources).part(done, survey.sources.size() - done),
                          observer)
                    : std::exchange(outcome, {}),
                done);
      });
}
} // namespace lsweeps
