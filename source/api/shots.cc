#include "shots.h"

#include <lsweeps/base/components.h>
#include <lsweeps/base/types.h>

#include <set>

namespace lsweeps
{
namespace
{
/// For sources that are numbered by their rows.
std::map<std::string, int> numbered_shots(int sources, const std::vector<std::string> &named, const Log &log)
{
  const auto names = [&](int number) { return std::count(named.begin(), named.end(), text(number)) > 0; };
  const int first = !names(0) && names(sources) ? 1 : 0;
  if (!names(0))
    log.warn(
        "the receivers name shots, but the sources have no column 'shot', so their rows are counted from ",
        first, ".");
  std::map<std::string, int> numbers;
  for (int i = 0; i < sources; ++i)
    numbers[exact(first + i)] = i;
  return numbers;
}
} // namespace

Survey survey_of(const SurveyTable &sources, const SurveyTable &receivers, const Log &log)
{
  Survey survey{{}, receivers.points};
  if (std::any_of(receivers.components.begin(), receivers.components.end(), is_motion))
    survey.components = receivers.components;
  if (std::count(survey.components.begin(), survey.components.end(), Component::strain) > 0)
    survey.fibres = receivers.fibres;
  std::map<std::string, int> numbers;
  std::set<std::tuple<int, Point, std::array<double, 3>, std::optional<Point>,
                      std::optional<std::array<Point, 3>>>>
      seen;
  int repeated = 0;
  for (std::size_t row = 0; row < sources.points.size(); ++row)
  {
    const int next = count(survey.sources);
    const int number =
        sources.shots.empty() ? next : numbers.try_emplace(sources.shots[row], next).first->second;
    Source &source = number == next ? survey.sources.emplace_back() : survey.sources[number];
    const Firing firing = sources.firings.empty() ? Firing() : sources.firings[row];
    const bool is_new = seen.emplace(number, sources.points[row],
                                     std::array{firing.weight.real(), firing.weight.imag(), firing.delay},
                                     firing.dipole, firing.moment)
                            .second;
    repeated += is_new ? 0 : 1;
    if (!is_new && sources.has_both_roles)
      continue;
    source.points.push_back(sources.points[row]);
    if (!sources.firings.empty())
      source.firings.push_back(firing);
  }
  if (repeated > 0 && sources.has_both_roles)
    log.line(
        "Sources: the table has a row per trace, so a source that is repeated within a shot fires only once");
  else if (repeated > 0)
    log.warn(repeated, " sources repeat another source of their shot, and their fields add up.");
  if (receivers.shots.empty() || survey.sources.empty())
    return survey;

  if (sources.shots.empty())
    numbers = numbered_shots(count(survey.sources), receivers.shots, log);
  for (Source &source : survey.sources)
    source.receivers.emplace();
  for (int row = 0; row < count(receivers.shots); ++row)
  {
    const auto shot = numbers.find(receivers.shots[row]);
    if (shot == numbers.end())
      throw InputError(text("Survey: receiver ", row, " records the shot ", excerpt(receivers.shots[row]),
                            ", which no source fires."));
    survey.sources[shot->second].receivers->push_back(row);
  }
  if (const auto unheard = std::count_if(survey.sources.begin(), survey.sources.end(),
                                         [](const Source &source) { return source.receivers->empty(); });
      unheard > 0)
    log.warn(unheard, " of the ", survey.sources.size(), " shots have no receiver.");
  return survey;
}
} // namespace lsweeps
