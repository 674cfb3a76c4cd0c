#include <lsweeps/base/complex_vector.h>
#include <lsweeps/base/components.h>
#include <lsweeps/base/transverse.h>
#include <lsweeps/planning/companion.h>
#include <lsweeps/solver/estimate/references.h>
#include <lsweeps/solver/receiver_data.h>
#include <lsweeps/solver/term_groups.h>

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
  std::mt19937 random;
  for (int source = first; source < end(); ++source)
    while (phases.size() < receivers_of(survey.sources[source], survey))
      phases.push_back(std::polar(1., 2 * pi * double(random()) / std::mt19937::max()));

  std::vector<std::vector<int>> groups;
  if (!companion.sums_orders(survey))
    groups = groups_to_probe(norm, companion.sums_wavenumbers());
  for (const std::vector<int> &group : groups)
    if (count(group) > shots_per_probe[companion.plan().run().mesh.dim - 2] * probes)
      for (const int source : group)
        references[source - first].probed.resize(all_probes());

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
      probe(companion, norm, group);
  }
  solve_the_rest(companion, norm);
}

std::vector<std::vector<int>> References::groups_to_probe(const ErrorNorm &norm, bool has_y) const
{
  std::map<std::pair<std::optional<std::vector<int>>, double>, std::vector<int>> by_receivers;
  for (int source = first; source < end(); ++source)
    if (const Source &own = norm.survey.sources[source]; norm.judges_receivers_alone(own))
    {
      const std::vector<bool> is_spoilt = spoilt(deal(norm, own), norm.left_out(own));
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

References::Dealing References::deal(const ErrorNorm &norm, const Source &source) const
{
  const std::size_t receivers = receivers_of(source, norm.survey);
  Dealing dealing{std::vector<int>(receivers), std::vector<Complex>(receivers)};
  for (const ErrorNorm::Kind kind : ErrorNorm::kinds)
  {
    const std::vector<double> scales = norm.scales(source, kind);
    for (std::size_t i = 0, dealt = 0; i < receivers; ++i)
      if (scales[i] > 0)
      {
        dealing.probes[i] = int(kind) * probes + int(dealt++ % probes);
        dealing.weights[i] = scales[i] * phases[i];
      }
  }
  return dealing;
}

void References::probe(SurveySolver &companion, const ErrorNorm &norm, const std::vector<int> &group)
{
  const Survey &survey = norm.survey;
  const Source &leader = survey.sources[group[0]];
  const Dealing dealing = deal(norm, leader);
  const std::vector<int> numbers = receiver_numbers(leader, survey);
  std::vector<int> used = dealing.probes;
  sort_unique(used);
  std::vector<const Source *> sources(group.size());
  std::transform(group.begin(), group.end(), sources.begin(),
                 [&](int source) { return &survey.sources[source]; });

  Convergence convergence{true};
  TermGroups terms(companion, survey);
  terms.for_each_term(
      [&](const TermGroups::Term &term)
      {
        const std::vector<Complex> weights = term.weights(leader);
        std::vector<ReceiverProbe> fired(used.size());
        for (std::size_t i = 0; i < numbers.size(); ++i)
        {
          ReceiverProbe &own = fired[find_sorted(used, dealing.probes[i])];
          own.receivers.push_back(numbers[i]);
          own.weights.push_back(dealing.weights[i] * weights[i]);
        }
        const auto take = [&](int source, int first_probe, const std::vector<Complex> &fields)
        {
          for (int column = 0; column < count(fields); ++column)
            references[group[source] - first].probed[used[first_probe + column]] += fields[column];
        };
        convergence =
            worse_of(convergence, fire_probes(term.solver, survey, fired, term.wavenumber, sources, take));
      });
  terms.take_worst(convergence);

  FrequencySolver &solver = companion.built();
  const std::vector<Point> points = leader.recorded(survey.receivers);
  const std::vector<Location> places = leader.recorded(solver.locate_receivers(survey));
  for (const int source : group)
  {
    Reference &reference = references[source - first];
    reference.readings.convergence = convergence;
    terms.add_up(reference.probed);
    // The correction next to a source is no part of the matrix.
    std::vector<Complex> corrections(points.size());
    solver.sampler().correct_near_field(survey.sources[source], points, places, corrections);
    add_scaled(reference.probed, 1, summed(dealing, corrections));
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

std::vector<Complex> References::summed(const Dealing &dealing, const std::vector<Complex> &values) const
{
  std::vector<Complex> sums(all_probes());
  for (std::size_t i = 0; i < values.size(); ++i)
    sums[dealing.probes[i]] += dealing.weights[i] * values[i];
  return sums;
}

std::vector<bool> References::spoilt(const Dealing &dealing, const std::vector<bool> &coincident) const
{
  std::vector<bool> marks(all_probes(), false);
  for (std::size_t i = 0; i < coincident.size(); ++i)
    marks[dealing.probes[i]] = marks[dealing.probes[i]] || coincident[i];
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

  const Dealing dealing = deal(norm, own);
  const std::vector<bool> is_spoilt = spoilt(dealing, norm.left_out(own));
  const std::vector<Complex> sums = summed(dealing, readings.values);
  std::array<double, ErrorNorm::kinds.size()> differences{};
  for (int probe = 0; probe < all_probes(); ++probe)
    differences[probe / probes] += is_spoilt[probe] ? 0 : std::norm(sums[probe] - reference.probed[probe]);
  std::array<ErrorNorm::Size, ErrorNorm::kinds.size()> sizes;
  for (std::size_t i = 0; i < readings.values.size(); ++i)
    if (!is_spoilt[dealing.probes[i]])
    {
      ErrorNorm::Size &size = sizes[dealing.probes[i] / probes];
      size.squares += std::norm(dealing.weights[i] * readings.values[i]);
      ++size.values;
    }
  return norm.worst_of(sizes, differences);
}
} // namespace lsweeps
