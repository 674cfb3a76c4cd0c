#include <lsweeps/base/complex_vector.h>
#include <lsweeps/base/transverse.h>
#include <lsweeps/planning/companion.h>
#include <lsweeps/solver/estimate/references.h>
#include <lsweeps/solver/transverse_sum.h>

#include <random>

namespace lsweeps
{
namespace
{
/// The complex numbers that all readings may hold together, which are 8 MB.
constexpr std::size_t most_readings = 500'000;
/// About as many points as a whole field is judged at.
constexpr std::size_t readings_of_field = 3000;
/// A shot's own solve tells more than the probes do, so up to this many times their number are solved.
constexpr std::array<double, 2> shots_per_probe{1, 1.5};

std::size_t receivers_of(const Source &source, const Survey &survey)
{
  return source.receivers ? source.receivers->size() : survey.receivers.size();
}
} // namespace

References::References(SurveySolver &companion, const ErrorNorm &norm, int first)
    : first(first), probes(probes_in(companion.plan().run().mesh.dim)),
      references(norm.survey.sources.size() - first)
{
  const Survey &survey = norm.survey;
  std::vector<std::vector<int>> groups;
  if (!companion.sums_orders(survey))
    groups = groups_to_probe(norm, companion.sums_wavenumbers());
  for (const std::vector<int> &group : groups)
    if (count(group) > shots_per_probe[companion.plan().run().mesh.dim - 2] * probes)
      for (const int source : group)
        references[source - first].probed.resize(probes);

  std::size_t readings = 0;
  for (int source = first; source < end(); ++source)
  {
    const Source &own = survey.sources[source];
    if (!is_probed(source))
      readings += receivers_of(own, survey) + (norm.judges_field(own) ? readings_of_field : 0) +
                  (own.plane_wave ? survey.far_field_directions.size() : 0);
    if (readings > most_readings && source - first >= probes)
      references.resize(source - first);
  }
  for (std::vector<int> &group : groups)
  {
    group.erase(std::lower_bound(group.begin(), group.end(), end()), group.end());
    if (!group.empty() && is_probed(group[0]))
      probe(companion, survey, group);
  }
  solve_the_rest(companion, norm);
}

std::vector<std::vector<int>> References::groups_to_probe(const ErrorNorm &norm, bool has_y) const
{
  std::map<std::pair<std::optional<std::vector<int>>, double>, std::vector<int>> by_receivers;
  for (int source = first; source < end(); ++source)
    if (const Source &own = norm.survey.sources[source]; norm.judges_receivers_alone(own))
    {
      const std::vector<bool> is_spoilt = spoilt(norm.coincident(own));
      if (4 * std::count(is_spoilt.begin(), is_spoilt.end(), true) <=
          std::min<std::ptrdiff_t>(probes, receivers_of(own, norm.survey)))
        by_receivers[{own.receivers, has_y ? y_of(own) : 0}].push_back(source);
    }
  std::vector<std::vector<int>> groups;
  groups.reserve(by_receivers.size());
  for (auto &[receivers, group] : by_receivers)
    groups.push_back(std::move(group));
  return groups;
}

void References::add_probes(SurveySolver &companion, const Survey &survey, const std::vector<int> &group,
                            const std::vector<Complex> &weights, Complex transverse_wavenumber)
{
  const std::vector<Point> points = survey.sources[group[0]].recorded(survey.receivers);
  for (int done = 0; done < std::min(probes, count(points));)
  {
    const int left = std::min(probes, count(points)) - done;
    Fields fields{companion.plan().run().batch_for(left), {}, {}};
    const int columns = std::min(left, fields.batch.columns());
    const std::vector<Convergence> outcome = companion.solve_loads(
        [&](const FrequencySolver &solver, int column, const AddLoad &add)
        {
          std::vector<Point> own;
          std::vector<Complex> own_weights;
          for (int i = done + column; i < count(points) && column < columns; i += probes)
          {
            own.push_back(points[i]);
            own_weights.push_back(weights[i]);
          }
          solver.sampler().load_receivers(solver.locate(own, "receiver"), own_weights, add);
        },
        fields, transverse_wavenumber);
    const bool has_converged =
        std::all_of(outcome.begin(), outcome.end(), std::mem_fn(&Convergence::converged));
    for (const int source : group)
    {
      Reference &reference = references[source - first];
      const std::vector<Complex> products =
          companion.built().products_with(survey.sources[source], fields, columns);
      for (int column = 0; column < columns; ++column)
        reference.probed[done + column] += products[column];
      reference.readings.convergence.converged = has_converged && reference.readings.convergence.converged;
    }
    done += columns;
  }
}

void References::probe(SurveySolver &companion, const Survey &survey, const std::vector<int> &group)
{
  const std::vector<Point> points = survey.sources[group[0]].recorded(survey.receivers);
  std::mt19937 random;
  phases.resize(std::max(phases.size(), points.size()));
  for (Complex &phase : phases)
    phase = std::polar(1., 2 * pi * double(random()) / std::mt19937::max());

  for (const int source : group)
    references[source - first].readings.convergence.converged = true;
  if (!companion.sums_wavenumbers())
    add_probes(companion, survey, group, phases, 0);
  else
  {
    const TransverseRule rule = transverse_rule_for(companion.built(), survey);
    for (int term = 0; term < rule.size(); ++term)
    {
      std::vector<Complex> weights;
      add_weighted(weights, phases, transverse_weights(rule, term, survey.sources[group[0]], survey));
      add_probes(companion, survey, group, weights, rule.wavenumber(term));
    }
  }

  // The correction next to a source is no part of the matrix.
  FrequencySolver &solver = companion.built();
  const std::vector<Location> places = solver.locate(points, "receiver");
  for (const int source : group)
  {
    std::vector<Complex> corrections(points.size());
    solver.sampler().correct_near_field(survey.sources[source], points, places, corrections);
    add_scaled(references[source - first].probed, 1, summed(corrections));
  }
}

void References::solve_the_rest(SurveySolver &companion, const ErrorNorm &norm)
{
  std::vector<int> numbers;
  std::vector<Source> sources;
  for (int source = first; source < end(); ++source)
    if (!is_probed(source))
    {
      numbers.push_back(source);
      sources.push_back(norm.survey.sources[source]);
    }
  for (std::size_t done = 0; done < sources.size();)
  {
    const SolvedBatch batch =
        companion.solve(norm.survey, Span<const Source>(sources).part(done, sources.size() - done));
    for (int i = 0; i < batch.size(); ++i, ++done)
      references[numbers[done] - first].readings = batch.read(i, norm.field_points(sources[done]).points);
  }
}

std::vector<Complex> References::summed(const std::vector<Complex> &values) const
{
  std::vector<Complex> sums(probes);
  for (std::size_t i = 0; i < values.size(); ++i)
    sums[i % probes] += phases[i] * values[i];
  return sums;
}

std::vector<bool> References::spoilt(const std::vector<bool> &coincident) const
{
  std::vector<bool> marks(probes, false);
  for (std::size_t i = 0; i < coincident.size(); ++i)
    marks[i % probes] = marks[i % probes] || coincident[i];
  return marks;
}

std::optional<double> References::difference(const ErrorNorm &norm, int source,
                                             const Readings &readings) const
{
  const Reference &reference = references[source - first];
  const Source &own = norm.survey.sources[source];
  if (!reference.readings.convergence.converged || !readings.convergence.converged)
    return std::nullopt;
  if (!is_probed(source))
    return norm(own, readings, reference.readings);

  const std::vector<bool> is_spoilt = spoilt(norm.coincident(own));
  const std::vector<Complex> sums = summed(readings.values);
  double difference = 0;
  for (int probe = 0; probe < probes; ++probe)
    difference += is_spoilt[probe] ? 0 : std::norm(sums[probe] - reference.probed[probe]);
  double size = 0;
  for (std::size_t i = 0; i < readings.values.size(); ++i)
    size += is_spoilt[i % probes] ? 0 : std::norm(readings.values[i]);
  return relative_to(size, difference);
}
} // namespace lsweeps
