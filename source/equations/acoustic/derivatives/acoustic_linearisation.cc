#include <lsweeps/base/complex_vector.h>
#include <lsweeps/base/components.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/equations/acoustic/derivatives/acoustic_linearisation.h>
#include <lsweeps/equations/acoustic/survey/point_source.h>
#include <lsweeps/equations/wave_field.h>
#include <lsweeps/survey/load.h>

#include <utility>

namespace lsweeps
{

void AcousticLinearisation::set_change(const Tangent &change)
{
  tangent = &change;
  variation = make_variation(system, medium, varied);
  variation->set(change.grids);
  system.comm.together([&] { lost.emplace(variation->lost_matrix()); });
}

void AcousticLinearisation::set_batch(const std::vector<Shot> &batch, const Fields &fields)
{
  shots = batch;
  solved = &fields;
  near_fields.clear();
  for (const Shot &shot : shots)
  {
    std::vector<NearFieldDerivative> &own = near_fields.emplace_back();
    for (std::size_t i = 0; i < shot.source.points.size(); ++i)
      own.emplace_back(system, sampler.near_field, shot.source.points[i], shot.source.firing(i),
                       shot.receivers, shot.locations);
  }
}

std::vector<Complex> AcousticLinearisation::weight_changes(const Shot &shot) const
{
  const std::vector<Location> places = locate_sources(sampler.locator, shot.source, system.element.dim);
  std::vector<Complex> changes(places.size());
  for (std::size_t i = 0; i < places.size(); ++i)
    if (const Firing firing = shot.source.firing(i); firing.is_force && places[i].cell != no_index)
      changes[i] =
          firing.weight * log_inverse_density_at(system, places[i]).dot((*variation)[places[i].cell]);
  system.comm.sum_each(changes);
  if (!tangent->weights.empty())
    add_scaled(changes, 1, tangent->weights[shot.number]);
  return changes;
}

void AcousticLinearisation::load_change(const Shot &shot, const std::vector<Complex> &of_weights,
                                        const AddLoad &add) const
{
  sampler.load_sharp_source(
      shot.source,
      [&](Index number, const std::vector<Complex> &sharp)
      {
        const Cell cell = system.cells[number];
        add(cell, system.sharpening.load_slope(cell, sharp, variation->sharpening_change(number)));
      });
  if (norm_of(of_weights) > 0)
    load_point_sources(system, sampler.locator, reweighted(shot.source, of_weights), sampler.sharpened(add));
}

Linearisation::Data AcousticLinearisation::changes(const Solve &solve)
{
  LSWEEPS_ASSERT(tangent != nullptr && solved != nullptr);
  Data of_weights;
  for (const Shot &shot : shots)
    of_weights.push_back(weight_changes(shot));

  // A du = db - dA u.
  const Fields &scattered = solve(
      [&](Span<double> b)
      {
        system.multiply<double>({&*lost}, solved->owned, b, solved->batch);
        add_loads(system, solved->batch, b,
                  [&](int column, const AddLoad &add)
                  {
                    if (column < count(shots))
                      load_change(shots[column], of_weights[column], add);
                  });
      });

  // dd = R du + dR u + dn.
  Data data;
  for (int column = 0; column < count(shots); ++column)
  {
    const Shot &shot = shots[column];
    const WaveField field(sampler, *solved, column);
    const WaveField moved(sampler, scattered, column);
    std::vector<Complex> &values = data.emplace_back(shot.locations.size(), 0.);
    std::vector<Complex> slope;

    Index last = no_index;
    for (std::size_t r = 0; r < values.size(); ++r)
      if (const Location &at = shot.locations[r]; at.cell != no_index)
      {
        if (const Cell cell = system.cells[at.cell]; std::exchange(last, at.cell) != at.cell)
          slope = system.sharpening.sharpen_slope(cell, field.coefficients(cell),
                                                  variation->sharpening_change(at.cell));
        values[r] = moved.value(at) + receiver_value(system, slope, at);
        if (is_motion(at.component))
          values[r] += shot.values[r] * log_inverse_density_at(system, at).dot((*variation)[at.cell]);
      }
    for (std::size_t i = 0; i < near_fields[column].size(); ++i)
      near_fields[column][i].add_change(*variation, of_weights[column][i], values);
    system.comm.sum_each(values);
  }
  return data;
}

Linearisation::Data AcousticLinearisation::add_gradient(const Data &weights, const Solve &solve)
{
  LSWEEPS_ASSERT(solved != nullptr && weights.size() == shots.size());
  SystemVariation &of_medium = sum();
  // A load's part, whether it is the source's on the adjoint field or the receivers' on the source's field.
  const auto by_sharpening = [&](const WaveField &field, const Cell &cell, const std::vector<Complex> &sharp)
  {
    Sharpening::Change slopes{};
    for (int parameter = 0; parameter < of_medium.sharpening_parameters(); ++parameter)
    {
      Sharpening::Change unit{};
      unit[parameter] = 1;
      slopes[parameter] =
          product_of(sharp, system.sharpening.sharpen_slope(cell, field.coefficients(cell), unit)).real();
    }
    return slopes;
  };
  // The receivers are many, so all threads make their loads.
  struct ReceiverLoad
  {
    Index cell;
    std::vector<Complex> nodal;
    Sharpening::Change sharpening;
  };
  std::vector<std::vector<ReceiverLoad>> loads(solved->batch.columns());
  parallel_for(shots.size(),
               [&](std::size_t column)
               {
                 const WaveField field(sampler, *solved, int(column));
                 load_sharp_receivers(system, shots[column].locations, weights[column],
                                      [&](Index number, const std::vector<Complex> &sharp)
                                      {
                                        const Cell cell = system.cells[number];
                                        loads[column].push_back({number, system.sharpening.load(cell, sharp),
                                                                 by_sharpening(field, cell, sharp)});
                                      });
               });
  std::map<Index, Sharpening::Change> of_cells;
  const auto add_to_cell = [&](Index number, const Sharpening::Change &slopes)
  {
    Sharpening::Change &total = of_cells[number];
    std::transform(total.begin(), total.end(), slopes.begin(), total.begin(), std::plus<>());
  };
  const auto load_of = [&](int column, const AddLoad &add)
  {
    for (const ReceiverLoad &load : loads[column])
    {
      add(system.cells[load.cell], load.nodal);
      add_to_cell(load.cell, load.sharpening);
    }
  };
  const Fields &adjoints = solve([&](Span<double> b) { sum_loads(system, solved->batch, b, load_of); });
  of_medium.subtract_derivative(*solved, adjoints);

  Data of_weights(shots.size());
  for (int column = 0; column < count(shots); ++column)
  {
    const Shot &shot = shots[column];
    const WaveField adjoint(sampler, adjoints, column);
    sampler.load_sharp_source(shot.source, [&](Index number, const std::vector<Complex> &sharp)
                              { add_to_cell(number, by_sharpening(adjoint, system.cells[number], sharp)); });
    const std::vector<Location> places = locate_sources(sampler.locator, shot.source, system.element.dim);
    for (std::size_t i = 0; i < places.size(); ++i)
    {
      Complex by_weight = near_fields[column][i].add_derivative(weights[column], of_medium);
      if (places[i].cell != no_index)
      {
        const Cell cell = system.cells[places[i].cell];
        Firing unit = shot.source.firing(i);
        unit.weight = 1;
        by_weight += product_of(point_load(system, places[i], unit),
                                system.sharpening.sharpen(cell, adjoint.coefficients(cell)));
      }
      of_weights[column].push_back(std::conj(by_weight));
    }
    system.comm.sum_each(of_weights[column]);

    // Forces and receivers of motion are proportional to 1/rho at their places.
    const auto add_by_density = [&](const Location &at, Complex term)
    { of_medium[at.cell].add(term.real(), log_inverse_density_at(system, at)); };
    for (std::size_t i = 0; i < places.size(); ++i)
      if (const Firing firing = shot.source.firing(i); firing.is_force && places[i].cell != no_index)
        add_by_density(places[i], std::conj(of_weights[column][i]) * firing.weight);
    for (std::size_t r = 0; r < shot.locations.size(); ++r)
      if (const Location &at = shot.locations[r]; is_motion(at.component) && at.cell != no_index)
        add_by_density(at, weights[column][r] * shot.values[r]);
  }
  for (const auto &[number, slopes] : of_cells)
    of_medium.add_sharpening_gradient(number, slopes);
  return of_weights;
}
} // namespace lsweeps
