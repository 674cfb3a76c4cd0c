#include <lsweeps/base/complex_vector.h>
#include <lsweeps/base/components.h>
#include <lsweeps/base/transverse.h>
#include <lsweeps/planning/run_plan.h>
#include <lsweeps/planning/survey_outline.h>
#include <lsweeps/solver/estimate/error_norm.h>
#include <lsweeps/solver/transverse_sum.h>

#include <numeric>

namespace lsweeps
{
TransverseRule transverse_rule_for(const RunPlan &plan, const Medium &medium, const Survey &survey)
{
  const MeshPlan &mesh = plan.mesh;
  TransverseReach reach =
      transverse_reach(survey, ErrorNorm(survey, mesh, ErrorMeasure::overall).coincidence());
  if (survey.wants_fields || survey.receivers.empty())
  {
    const double wavelength = 2 * pi * mesh.waves.speed_range[0] / mesh.waves.omega;
    reach.nearest = std::min(reach.nearest, field_clearance(wavelength, mesh.domain));
  }
  return {plan, medium, reach};
}

std::vector<Complex> transverse_weights(const TransverseRule &rule, int term, const Source &source,
                                        const Survey &survey)
{
  const std::vector<Point> points = source.recorded(survey.receivers);
  std::vector<Complex> weights(points.size());
  const std::vector<Component> components = components_of(source, survey);
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    // Neighbours in a list often share their y.
    const bool repeats = i > 0 && points[i][2] == points[i - 1][2] && components[i] == components[i - 1];
    const double y = points[i][2] - y_of(source);
    weights[i] = repeats                     ? weights[i - 1]
                 : is_along_y(components[i]) ? rule.slope_weight(term, y)
                                             : rule.weight(term, y);
  }
  return weights;
}

TransverseSum::TransverseSum(FrequencySolver &solver, const Survey &survey, Span<const Source> sources,
                             const IterationMonitor &monitor)
    : TermSum(solver, survey, sources, {})
{
  const auto rule =
      std::make_shared<const TransverseRule>(transverse_rule_for(solver.plan(), solver.medium(), survey));
  select = [rule](FrequencySolver &other, int term)
  { other.set_transverse_wavenumber(rule->wavenumber(term)); };
  for (std::size_t i = 0; i < sources.size(); ++i)
    sums[i].weights = [rule, &survey, source = sources[i]](int term)
    { return transverse_weights(*rule, term, source, survey); };

  std::vector<int> all(sources.size());
  std::iota(all.begin(), all.end(), 0);
  for (int term = 0; term < rule->size(); ++term)
    solve_term(term, all, monitor,
               [&](int number, int column)
               {
                 const Source &source = sources[number];
                 add_weighted(sums[number].values, sums[number].weights(term),
                              solver.field(column).values(source.recorded(receivers)));
                 add_to_field(number, 0, rule->weight(term, y_of_field(source, survey) - y_of(source)),
                              column);
               });
  solver.system().sample_transverse_sums();
}

WaveField TransverseSum::field(int source, int side) const
{
  LSWEEPS_ASSERT(side == 0);
  return {solver.sampler(), sums[source].fields[0], 0};
}
} // namespace lsweeps
