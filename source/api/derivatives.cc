#include "problem_implementation.h"

#include <lsweeps/api/derivatives.h>
#include <lsweeps/planning/checks.h>
#include <lsweeps/solver/derivatives/linearised_sum.h>

#include <utility>

namespace lsweeps
{
namespace
{
template <typename Number>
bool are_finite(const std::vector<Number> &values)
{
  return std::all_of(values.begin(), values.end(),
                     [](Number value) { return std::isfinite(std::abs(value)); });
}

/// Returns what the caller's function makes of one source's values.
std::vector<Complex> checked_response(const Derivatives::Slope &respond, int source,
                                      std::vector<Complex> values)
{
  const std::size_t size = values.size();
  respond(source, values);
  if (values.size() != size || !are_finite(values))
    throw InputError(
        text("the data or the residuals of source ", source, " are not ", size, " finite numbers."));
  return values;
}

void check_varies(const Property &property)
{
  require(property.is_given(),
          text(property.parameter(),
               ": the medium lacks this property, so there is no derivative by it. Give it a value."));
  require(property.grid() != nullptr || property.is_one_number(),
          text(property.parameter(),
               ": a derivative by this property needs a grid or a number, and not a formula or materials."));
}

std::size_t varied_place(const Medium &medium, MediumProperty which)
{
  const std::optional<std::size_t> place = medium.place_of(which);
  require(place.has_value(),
          text("Medium/", subsection_of(which),
               ": the medium lacks this property, so there is no derivative by it. Give it a value."));
  return *place;
}

Tangent checked_change(const ModelVector &change, const Medium &medium, const Survey &survey,
                       const Communicator &comm)
{
  Tangent tangent{{}, change.weights};
  for (const auto &[which, values] : change.properties)
    tangent.grids[varied_place(medium, which)] = values;
  for (const std::vector<double> &values : tangent.grids)
    require_same(values, "the change of the medium", comm);
  require_same(change.weights, "the change of the weights", comm);
  for (const auto &[which, values] : change.properties)
  {
    const Property &property = *medium.properties()[varied_place(medium, which)];
    check_varies(property);
    require(values.size() == values_of(property),
            text(property.parameter(), ": its change has ", values.size(), " values, but it has ",
                 values_of(property), "."));
    require(are_finite(values), text(property.parameter(), ": its change is not finite."));
  }
  for (std::size_t i = 0;
       i < std::max(change.weights.size(), survey.sources.size()) && !change.weights.empty(); ++i)
    require(change.weights.size() == survey.sources.size() &&
                change.weights[i].size() == survey.sources[i].points.size() && are_finite(change.weights[i]),
            "Survey: a change of the weights needs one finite value for each point of each source.");
  return tangent;
}
} // namespace

Derivatives::Derivatives(Problem &problem, Survey survey, std::set<MediumProperty> properties)
    : problem(problem), survey(std::move(survey)), properties(std::move(properties))
{
  const Communicator &comm = problem.implementation->shared().comm;
  // An equation without derivatives refuses them here.
  const MediumAndMesh &model = problem.implementation->model();
  model.equation.caveat_of_derivatives(model.medium, {});
  this->survey.wants_values_only = false;
  agreed(this->survey, comm);
  std::vector<double> numbers;
  for (const MediumProperty property : this->properties)
    numbers.push_back(double(property));
  require_same(numbers, "the properties", comm);
  for (const Source &source : this->survey.sources)
    require(!source.plane_wave,
            "Survey/Plane waves: derivatives need point sources or a distributed one, since a "
            "plane wave is that of a uniform medium round the domain.");
}

ModelVector Derivatives::run(const ModelVector *change, const Respond &respond, bool has_gradient) const
{
  Problem::Implementation &own = *problem.implementation;
  Simulation::Implementation &shared = own.shared();
  const Medium &medium = own.model().medium;
  Tangent tangent = change != nullptr ? checked_change(*change, medium, survey, shared.comm) : Tangent();
  VariedProperties varied{};
  for (const MediumProperty property : has_gradient ? properties : std::set<MediumProperty>())
    varied[varied_place(medium, property)] = true;
  for (std::size_t p = 0; p < varied.size(); ++p)
  {
    varied[p] = varied[p] || !tangent.grids[p].empty();
    if (!varied[p])
      continue;
    check_varies(*medium.properties()[p]);
    tangent.grids[p].resize(change != nullptr ? values_of(*medium.properties()[p]) : 0);
  }

  if (const std::optional<std::string> caveat = own.model().equation.caveat_of_derivatives(medium, varied);
      caveat && !std::exchange(own.has_told_caveat, true))
    shared.log.warn(*caveat);

  own.check(survey);
  own.checked.solve_whole_fields();
  SurveySolver &solver = own.checked.solver;
  const Span<const Source> sources(survey.sources);
  // All sources must be solved on one mesh, so any refinement comes first. A survey of one batch then stays
  // solved.
  std::vector<Convergence> done;
  std::optional<LinearisedSum> sum;
  for (bool rehearses = own.checked.needs_rehearsal(survey, checksum_of(survey)); rehearses;
       rehearses = own.checked.has_changed_midway)
    own.solve(survey, {},
              [&](SolvedBatch &batch, int first, const std::vector<Readings> &)
              {
                done = first == 0 ? batch.outcome : std::vector<Convergence>();
                if (batch.sums)
                  (first == 0 ? sum.emplace(survey, varied) : sum.value()).add(*batch.sums);
              });

  const Tangent *moved = change != nullptr ? &tangent : nullptr;
  Tangent gradient;
  bool has_met_a_limit = false;
  own.checked.judge(
      survey, checksum_of(survey),
      [&](const CheckedSolver::Judge &judge)
      {
        const Respond judged = [&](int source, std::vector<Complex> values, std::vector<Complex> changes)
        {
          judge(source, values);
          return respond(source, std::move(values), std::move(changes));
        };
        if (solver.sums_terms(survey))
        {
          if (!sum)
            sum.emplace(survey, varied);
          while (sum->sources() < count(sources))
            sum->add(
                *solver.solve(survey, sources.part(sum->sources(), sources.size() - sum->sources())).sums);
          has_met_a_limit = sum->run(solver.built(), moved, judged, has_gradient ? &gradient : nullptr);
          return;
        }
        if (!sources.empty() && (done.empty() || !solver.built().is_factorised()))
          done = solver.solve(survey, sources).outcome;
        LinearisedSolver linearised(solver.built(), survey, varied);
        linearised.run(moved, judged, has_gradient ? &gradient : nullptr, done);
        has_met_a_limit = linearised.has_met_a_limit;
      });
  own.follow_plan();
  own.checked.may_refine = own.checked.may_refine && own.use != MeshUse::many_media;
  if (has_met_a_limit && !std::exchange(own.has_warned_of_limit, true))
    shared.log.warn("the density jumps so strongly within some cells that their overshoots are limited. The "
                    "derivative by the density is only approximate there.");
  if (medium.soft_region() != nullptr && varied[varied_place(medium, MediumProperty::density)] &&
      !std::exchange(own.has_warned_of_limit, true))
    shared.log.warn(
        "the derivative by the density is only approximate in the cells that the surface of the sound-soft "
        "region cuts.");
  ModelVector result{{}, std::move(gradient.weights)};
  for (const MediumProperty property : has_gradient ? properties : std::set<MediumProperty>())
    result.properties[property] = std::move(gradient.grids[varied_place(medium, property)]);
  return result;
}

void Derivatives::check(const SurveyData &data) const
{
  require_same(data, "the data", problem.implementation->shared().comm);
  require(data.size() == survey.sources.size(),
          text("the data are of ", data.size(), " sources, but the survey has ", survey.sources.size(), "."));
  for (std::size_t i = 0; i < data.size(); ++i)
  {
    const std::optional<std::vector<int>> &own = survey.sources[i].receivers;
    const std::size_t receivers = own ? own->size() : survey.receivers.size();
    require(data[i].size() == receivers, text("the data of source ", i, " have ", data[i].size(),
                                              " values, but it has ", receivers, " receivers."));
  }
}

SurveyData Derivatives::born(const ModelVector &change) const
{
  SurveyData data;
  run(
      &change,
      [&](int, const std::vector<Complex> &, std::vector<Complex> moved)
      {
        data.push_back(std::move(moved));
        return std::vector<Complex>();
      },
      false);
  return data;
}

ModelVector Derivatives::gauss_newton(const ModelVector &change) const
{
  return gauss_newton(change, [](int, std::vector<Complex> &) {});
}

ModelVector Derivatives::gauss_newton(const ModelVector &change, const Weigh &weigh) const
{
  return run(
      &change,
      [&](int source, const std::vector<Complex> &, std::vector<Complex> moved)
      { return checked_response(weigh, source, std::move(moved)); },
      true);
}

ModelVector Derivatives::gradient(const Slope &slope) const
{
  return run(
      nullptr,
      [&](int source, std::vector<Complex> values, const std::vector<Complex> &)
      { return checked_response(slope, source, std::move(values)); },
      true);
}

ModelVector Derivatives::adjoint(const SurveyData &data) const
{
  check(data);
  return gradient([&](int source, std::vector<Complex> &values) { values = data[source]; });
}

Derivatives::Misfit Derivatives::misfit(const SurveyData &observed) const
{
  check(observed);
  double sum = 0;
  ModelVector slope = gradient(
      [&](int source, std::vector<Complex> &values)
      {
        for (std::size_t i = 0; i < values.size(); ++i)
          sum += std::norm(values[i] -= observed[source][i]) / 2;
      });
  return {sum, std::move(slope)};
}
} // namespace lsweeps
