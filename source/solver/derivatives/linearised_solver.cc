#include <lsweeps/base/convergence.h>
#include <lsweeps/equations/acoustic/survey/point_source.h>
#include <lsweeps/solver/derivatives/linearised_solver.h>
#include <lsweeps/survey/load.h>

#include <numeric>
#include <utility>

namespace lsweeps
{
namespace
{
Complex product_of(const std::vector<Complex> &a, const std::vector<Complex> &b)
{
  return std::inner_product(a.begin(), a.end(), b.begin(), Complex());
}

/// The points of a source, with other weights.
Source reweighted(const Source &source, const std::vector<Complex> &weights)
{
  Source result;
  result.points = source.points;
  for (std::size_t i = 0; i < weights.size(); ++i)
    result.firings.emplace_back(source.firing(i)).weight = weights[i];
  return result;
}
} // namespace

LinearisedSolver::LinearisedSolver(FrequencySolver &solver, const Survey &survey, VariedProperties varied)
    : solver(solver), system(solver.factors.system()), survey(survey), varied(varied),
      receivers(locate_or_refuse(solver.locator, survey.receivers, solver.plan.mesh.dim, "receiver"))
{
}

void LinearisedSolver::require_convergence(const std::vector<Convergence> &outcome, const char *kind) const
{
  for (std::size_t i = 0; i < shots.size(); ++i)
    if (!outcome[i].converged)
      throw ConvergenceError(text(kind,
                                  failure_text(shots[i].number, solver.plan.mesh.frequency(), outcome[i]),
                                  ". ", remedies_for_divergence));
}

CellVariation LinearisedSolver::sharpening_slope(const Cell &cell) const
{
  const Element &element = system.element;
  CellVariation slope(CellVariation::first_direction, element.size);
  for (const auto &[part, values, sign] : {std::tuple(CellVariation::mass, compressibility_of(cell), 1),
                                           {CellVariation::stiffness, inverse_density_of(cell), -1}})
  {
    double mean = 0;
    for (int q = 0; q < element.size; ++q)
      mean += element.weights[q] * value_at(values, q);
    for (int q = 0; q < element.size && mean != 0; ++q)
      slope.add(part, q, sign * element.weights[q] / mean);
  }
  return slope;
}

void LinearisedSolver::add_shot(int number)
{
  const Source &source = survey.sources[number];
  const std::vector<Point> points = source.recorded(survey.receivers);
  const WaveField field = solver.field(count(shots));
  Shot &shot = shots.emplace_back(Shot{number, source, source.recorded(receivers), {}, {}, {}});
  shot.values = field.values(shot.locations);
  solver.near_field.correct(source, points, shot.locations, shot.values);
  for (std::size_t i = 0; i < source.points.size(); ++i)
    shot.near_fields.emplace_back(system, solver.near_field, source.points[i], source.firing(i), points,
                                  shot.locations);
}

void LinearisedSolver::find_changes(const SystemVariation &variation, const AcousticOperator &lost,
                                    const Tangent &change)
{
  const auto load_of = [&](int column, const AddLoad &add)
  {
    if (column >= count(shots))
      return;
    const Shot &shot = shots[column];
    load_source(system, solver.locator, shot.source,
                [&](Index number, std::vector<Complex> sharp)
                {
                  const Cell cell = system.cells[number];
                  const double factor = sharpening_slope(cell).dot(variation[number]);
                  for (Complex &value : sharp)
                    value *= factor;
                  add(cell, system.sharpening.load_slope(cell, sharp));
                });
    if (!change.weights.empty())
      load_point_sources(system, solver.locator, reweighted(shot.source, change.weights[shot.number]),
                         sharpened(system, add));
  };
  require_convergence(solver.solve_loads(
                          [&](Span<double> b)
                          {
                            system.multiply<double>(lost, solver.fields().owned, b, second.batch);
                            add_loads(system, second.batch, b, load_of);
                          },
                          second, {}),
                      "the scattered field of ");

  for (int column = 0; column < count(shots); ++column)
  {
    Shot &shot = shots[column];
    const WaveField field = solver.field(column);
    const WaveField moved = solver.field(second, column);
    shot.second.assign(shot.locations.size(), 0.);
    std::vector<Complex> slope;
    double factor = 0;
    Index last = no_index;
    for (std::size_t r = 0; r < shot.second.size(); ++r)
      if (const Location &at = shot.locations[r]; at.cell != no_index)
      {
        if (const Cell cell = system.cells[at.cell]; std::exchange(last, at.cell) != at.cell)
        {
          slope = system.sharpening.sharpen_slope(cell, field.coefficients(cell));
          factor = sharpening_slope(cell).dot(variation[at.cell]);
        }
        shot.second[r] = moved.value(at) +
                         factor_at(field.order, at) * factor * system.sharpening.value(slope, at.reference);
      }
    for (std::size_t i = 0; i < shot.near_fields.size(); ++i)
      shot.near_fields[i].add_change(variation, change.weights.empty() ? 0 : change.weights[shot.number][i],
                                     shot.second);
    system.comm.sum_each(shot.second);
  }
}

void LinearisedSolver::add_gradient(SystemVariation &sum, Tangent &gradient)
{
  // A load's part, whether it is the source's on the adjoint field or the receivers' on the source's field.
  const auto by_sharpening = [&](const WaveField &field, const Cell &cell, const std::vector<Complex> &sharp)
  { return product_of(sharp, system.sharpening.sharpen_slope(cell, field.coefficients(cell))).real(); };
  // The receivers are many, so all threads make their loads.
  struct ReceiverLoad
  {
    Index cell;
    std::vector<Complex> nodal;
    double sharpening;
  };
  std::vector<std::vector<ReceiverLoad>> loads(second.batch.columns());
  parallel_for(shots.size(),
               [&](std::size_t column)
               {
                 load_receivers(
                     system, shots[column].locations, shots[column].second,
                     [&, field = solver.field(int(column))](Index number, const std::vector<Complex> &sharp)
                     {
                       const Cell cell = system.cells[number];
                       loads[column].push_back(
                           {number, system.sharpening.load(cell, sharp), by_sharpening(field, cell, sharp)});
                     });
               });
  std::map<Index, double> of_cells;
  const auto load_of = [&](int column, const AddLoad &add)
  {
    for (const ReceiverLoad &load : loads[column])
    {
      add(system.cells[load.cell], load.nodal);
      of_cells[load.cell] += load.sharpening;
    }
  };
  require_convergence(
      solver.solve_loads([&](Span<double> b) { sum_loads(system, second.batch, b, load_of); }, second, {}),
      "the adjoint field of ");
  sum.subtract_derivative(solver.fields(), second);

  for (int column = 0; column < count(shots); ++column)
  {
    const Shot &shot = shots[column];
    const WaveField adjoint = solver.field(second, column);
    load_source(system, solver.locator, shot.source,
                [&](Index number, const std::vector<Complex> &sharp)
                { of_cells[number] += by_sharpening(adjoint, system.cells[number], sharp); });
    const std::vector<Location> places =
        locate_or_refuse(solver.locator, shot.source.points, solver.plan.mesh.dim, "source");
    for (std::size_t i = 0; i < places.size(); ++i)
    {
      Complex by_weight = shot.near_fields[i].add_derivative(shot.second, sum);
      if (places[i].cell != no_index)
      {
        const Cell cell = system.cells[places[i].cell];
        Firing unit = shot.source.firing(i);
        unit.weight = 1;
        by_weight += product_of(point_load(system, places[i], unit),
                                system.sharpening.sharpen(cell, adjoint.coefficients(cell)));
      }
      gradient.weights[shot.number].push_back(std::conj(by_weight));
    }
    system.comm.sum_each(gradient.weights[shot.number]);
  }
  for (const auto &[number, factor] : of_cells)
    sum[number].add(factor, sharpening_slope(system.cells[number]));
}

void LinearisedSolver::run(const Tangent *change, const Respond &respond, Tangent *gradient,
                           const std::vector<Convergence> &done)
{
  const ThreadScope threads(solver.plan.threads);
  std::optional<SystemVariation> variation;
  std::optional<AcousticOperator> lost;
  std::optional<SystemVariation> sum;
  if (change != nullptr)
  {
    variation.emplace(system, solver.medium(), varied).set(change->grids);
    system.comm.together([&] { lost = variation->lost_matrix(); });
  }
  if (gradient != nullptr)
  {
    sum.emplace(system, solver.medium(), varied);
    gradient->weights.assign(survey.sources.size(), {});
  }

  for (int first = 0; first < count(survey.sources); first += count(shots))
  {
    const std::vector<Convergence> outcome =
        first == 0 && !done.empty()
            ? done
            : solver.solve_some(
                  Span<const Source>(survey.sources).part(first, survey.sources.size() - first));
    shots.clear();
    for (int i = 0; i < count(outcome); ++i)
      add_shot(first + i);
    require_convergence(outcome, "");
    second.batch = solver.fields().batch;
    if (change != nullptr)
      find_changes(*variation, *lost, *change);
    system.comm.together(
        [&]
        {
          for (Shot &shot : shots)
          {
            shot.second = respond(shot.number, std::move(shot.values), std::move(shot.second));
            for (Complex &value : shot.second)
              value = std::conj(value);
          }
        });
    if (gradient != nullptr)
      add_gradient(*sum, *gradient);
  }
  if (gradient != nullptr)
    gradient->grids = sum->on_grids();
  has_met_a_limit = (variation && variation->has_met_a_limit()) || (sum && sum->has_met_a_limit());
}
} // namespace lsweeps
