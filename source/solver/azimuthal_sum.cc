#include <lsweeps/base/complex_vector.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/solver/azimuthal_sum.h>
#include <lsweeps/survey/field_points.h>

#include <numeric>

namespace lsweeps
{
namespace
{
/// Of the accuracy: what a sum may lack at the receivers and in the far field, and in the field as a whole.
constexpr std::array<double, 3> share_of_orders{.1, .1, .5};
constexpr int order_probes = 200;
/// Beyond the order k r a term falls by about exp(-d / r) from one order to the next, for a receiver at a
/// distance d from a source of radius r. These serve down to d = r / 100.
constexpr int evanescent_orders = 700;
/// The true terms are negligible once they have decayed by so many nepers more than the accuracy asks for.
constexpr double spare_nepers = 7;

/// Returns the order beyond which a source of points has no true terms at the `places`. The discrete terms of
/// a moment tensor die far more slowly, so the sum must not wait for them.
double last_true_order(const Source &source, const std::vector<Point> &places, double wavenumber,
                       double accuracy)
{
  if (!source.transducers.empty() || source.plane_wave || source.density || !source.expression.empty())
    return infinity;
  double last = 0;
  for (const Point &point : source.points)
  {
    // A ring's field decays per order by the toroidal coordinate of the place, once the order is beyond the
    // turning point of J(k r).
    const double radius = std::abs(point[0]);
    double decay = infinity;
    for (const Point &place : places)
      if (const double product = radius * std::abs(place[0]); product > 0)
        decay = std::min(decay, std::acosh(1 + (std::pow(std::abs(place[0]) - radius, 2) +
                                                std::pow(place[1] - point[1], 2)) /
                                                   (2 * product)));
    constexpr double width_of_turn = 6;
    last = std::max(last, wavenumber * radius + width_of_turn * std::cbrt(wavenumber * radius) +
                              (spare_nepers - std::log(accuracy)) / decay);
  }
  // A tensor on the axis has the orders up to 2.
  return 2 + last;
}
} // namespace

AzimuthalSum::AzimuthalSum(FrequencySolver &solver, const Survey &survey, Span<const Source> sources,
                           double accuracy, const IterationMonitor &monitor)
    : TermSum(solver, survey, sources,
              [&survey](FrequencySolver &other, int order) { other.set_order(order, survey.sources); }),
      accuracy(accuracy), tails(sources.size())
{
  const EquationSystem &system = solver.system();
  const std::vector<Point> points = scattered_points(system.domain, Geometry::axisymmetric, order_probes);
  // Next to a source the sum settles too slowly to wait for.
  const double clearance =
      std::min(2 * pi * system.speed_range[0] / system.omega, system.domain.longest_extent() / 8);
  for (std::size_t i = 0; i < sources.size(); ++i)
  {
    std::vector<Point> places = sources[i].recorded(survey.receivers);
    for (const Point &point : points)
    {
      const bool is_clear = distance_from(sources[i], point, 2, Geometry::axisymmetric) > clearance;
      tails[i].probes.push_back(is_clear ? solver.locator().nearest(point).first : Location());
      if (is_clear &&
          distance_from(sources[i], {-point[0], point[1], 0}, 2, Geometry::axisymmetric) > clearance)
        places.push_back(point);
    }
    tails[i].last_order = last_true_order(sources[i], places, system.omega / system.speed_range[0], accuracy);
  }
  std::vector<int> open(sources.size());
  std::iota(open.begin(), open.end(), 0);
  for (int order = 0; !open.empty(); ++order)
  {
    solve_term(order, open, monitor,
               [&](int source, int column)
               {
                 add_order(order, source, column);
                 judge(order, source);
               });
    open.erase(std::remove_if(open.begin(), open.end(),
                              [&](int source)
                              { return tails[source].ending && tails[source].ending->empty(); }),
               open.end());
  }
  for (std::size_t i = 0; i < sources.size(); ++i)
    sums[i].weights = [of_orders = tails[i].weights, size = sums[i].values.size()](int order)
    { return std::vector<Complex>(size, order < count(of_orders) ? of_orders[order] : 0); };
}

void AzimuthalSum::add_order(int order, int source, int column)
{
  Sum &sum = sums[source];
  Tail &tail = tails[source];
  const double weight = tail.weights.emplace_back(order == 0 ? 1 : tail.ending ? tail.ending->back() : 2);
  const WaveField field = solver.field(column);
  std::vector<Point> directions;
  if (field.incident)
  {
    directions = survey.far_field_directions;
    directions.push_back(-1 * field.incident->direction);
  }
  std::rotate(tail.terms.begin(), tail.terms.end() - 1, tail.terms.end());
  tail.terms[0] = {field.values(sources[source].recorded(receivers)), field.far_field(directions),
                   field.values(tail.probes)};
  add_scaled(sum.values, weight, tail.terms[0][0]);
  add_scaled(sum.far_field, weight, tail.terms[0][1]);
  add_scaled(tail.at_probes, weight, tail.terms[0][2]);

  for (const int side : {0, 1})
    add_to_field(source, side, side * order % 2 == 1 ? -weight : weight, column);
}

void AzimuthalSum::judge(int order, int source)
{
  Sum &sum = sums[source];
  Tail &tail = tails[source];
  if (tail.ending)
    return tail.ending->pop_back();
  if (!needs_orders(sources[source]) || !sum.convergence.converged)
  {
    tail.ending.emplace();
    return;
  }
  // Each order is singular on the whole circle through a point source. Opposite the source the terms
  // alternate, and Euler's mean of the last three partial sums converges where they do not.
  const bool takes_mean = has_singularity_off_axis(sources[source]);
  const std::array totals{&sum.values, &sum.far_field, &tail.at_probes};
  double change = 0;
  for (std::size_t kind = 0; kind < totals.size(); ++kind)
  {
    std::vector<Complex> step;
    for (int back = 0; back <= (takes_mean ? std::min(order, 2) : 0); ++back)
      add_scaled(step, !takes_mean ? 2 : back == 1 ? 1 : .5, tail.terms[back][kind]);
    if (norm_of(step) > 0)
      change = std::max(change, norm_of(step) / norm_of(*totals[kind]) / (share_of_orders[kind] * accuracy));
  }
  tail.changes.push_back(change);
  // One small term may be a zero of a Bessel function.
  if (order < 2)
    return;
  const double before = tail.changes.end()[-2];
  const double ratio = change < before ? std::min(change / before, .99) : .99;
  const double left =
      std::max(change / (1 - ratio), takes_mean ? before : before * before * share_of_orders[0] * accuracy);
  const MeshPlan &mesh = solver.mesh();
  const bool has_run_out =
      order > mesh.waves.omega / mesh.waves.speed_range[0] * mesh.domain.upper[0] + evanescent_orders;
  if (left < 1 || has_run_out || order >= tail.last_order)
    tail.ending = takes_mean ? std::vector{.5, 1.5} : std::vector<double>();
  sum.remainder = has_run_out ? std::min(1., left * share_of_orders[0] * accuracy) : 0;
}

WaveField AzimuthalSum::field(int source, int side) const
{
  std::optional<PlaneWave> wave = solver.wave_of(sources[source]);
  if (wave)
  {
    wave->order.reset();
    wave->direction[0] *= side == 0 ? 1 : -1;
  }
  WaveField sum(solver.sampler(), sums[source].fields[side], 0, wave);
  sum.order = 0;
  return sum;
}
} // namespace lsweeps
