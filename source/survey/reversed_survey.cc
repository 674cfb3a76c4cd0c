#include <lsweeps/base/components.h>
#include <lsweeps/base/tensor.h>
#include <lsweeps/base/transverse.h>
#include <lsweeps/survey/field_points.h>
#include <lsweeps/survey/reversed_survey.h>

#include <map>

namespace lsweeps
{
namespace
{
/// Reading every field at every source has its price too, so the solves must fall by this factor, and by at
/// least one batch.
constexpr int least_ratio_of_solves = 2;
constexpr int least_saved_solves = 8;
} // namespace

bool needs_values_only(const Survey &survey, Span<const Source> sources, Geometry geometry)
{
  return survey.wants_values_only && !survey.wants_fields && !survey.finds_focus &&
         !survey.receivers.empty() &&
         std::none_of(sources.begin(), sources.end(),
                      [&](const Source &source) {
                        return source.plane_wave ||
                               (geometry == Geometry::axisymmetric && needs_orders(source));
                      });
}

std::optional<ReversedSurvey> reversed_if_cheaper(const Survey &survey, Span<const Source> sources,
                                                  Geometry geometry)
{
  const int most = std::min(count(sources) / least_ratio_of_solves, count(sources) - least_saved_solves);
  if (most < 1 || !needs_values_only(survey, sources, geometry))
    return std::nullopt;
  ReversedSurvey reversed{{}, std::vector<int>(survey.receivers.size(), no_index)};
  std::map<std::tuple<Point, Component, Point, double>, int> known;
  for (const Source &source : sources)
    for (const int receiver : receiver_numbers(source, survey))
      if (reversed.stand_ins[receiver] == no_index)
      {
        // In a 2.5D sum the distance along y is in the weights of the terms.
        const Point point = survey.receivers[receiver] + survey.fibre_of(receiver).offset;
        const auto [entry, is_new] = known.try_emplace(
            {geometry == Geometry::two_and_a_half ? in_plane(point) : point, survey.component_of(receiver),
             survey.fibre_of(receiver).direction, survey.fibre_of(receiver).gauge_length},
            count(known));
        if (count(known) > most)
          return std::nullopt;
        if (is_new)
          reversed.fired.push_back(receiver);
        reversed.stand_ins[receiver] = entry->second;
      }
  return reversed;
}
} // namespace lsweeps
