#include <lsweeps/base/complex_vector.h>
#include <lsweeps/base/components.h>
#include <lsweeps/planning/run_plan.h>
#include <lsweeps/solver/receiver_data.h>
#include <lsweeps/solver/term_groups.h>
#include <lsweeps/survey/reversed_survey.h>

namespace lsweeps
{
namespace
{
void add_reversed_term(const TermGroups::Term &term, const Survey &survey, Span<const Source> sources,
                       const ReversedSurvey &reversed, std::vector<Readings> &readings)
{
  std::vector<ReceiverProbe> probes;
  probes.reserve(reversed.fired.size());
  for (const int receiver : reversed.fired)
    probes.push_back({{receiver}, {1}});
  std::vector<const Source *> all;
  for (const Source &source : sources)
    all.push_back(&source);
  const Convergence convergence =
      fire_probes(term.solver, survey, probes, term.wavenumber, all,
                  [&](int source, int first, const std::vector<Complex> &fields)
                  {
                    const std::vector<int> numbers = receiver_numbers(sources[source], survey);
                    const std::vector<Complex> weights = term.weights(sources[source]);
                    for (std::size_t i = 0; i < numbers.size(); ++i)
                      if (const int column = reversed.stand_ins[numbers[i]] - first;
                          column >= 0 && column < count(fields))
                        readings[source].values[i] += weights[i] * fields[column];
                  });
  for (Readings &own : readings)
    own.convergence = worse_of(own.convergence, convergence);
}

void add_plain_term(const TermGroups::Term &term, const Survey &survey, Span<const Source> sources,
                    std::vector<Readings> &readings)
{
  for (int first = 0; first < count(sources);)
  {
    Fields fields{term.solver.plan().run().batch_for(count(sources) - first), {}, {}};
    const int columns = std::min(count(sources) - first, fields.batch.columns());
    const std::vector<Convergence> outcome = term.solver.solve_loads(
        [&](const FrequencySolver &solver, int column, const AddLoad &add)
        {
          if (column < columns)
            solver.sampler().load_source(sources[first + column], add);
        },
        fields, term.wavenumber);
    const FrequencySolver &solver = term.solver.built();
    const std::vector<Location> receivers = solver.locate_receivers(survey);
    for (int column = 0; column < columns; ++column, ++first)
    {
      add_weighted(readings[first].values, term.weights(sources[first]),
                   WaveField(solver.sampler(), fields, column).values(sources[first].recorded(receivers)));
      readings[first].convergence = worse_of(readings[first].convergence, outcome[column]);
    }
  }
}
} // namespace

Convergence fire_probes(SurveySolver &solver, const Survey &survey, const std::vector<ReceiverProbe> &probes,
                        Complex transverse_wavenumber, const std::vector<const Source *> &sources,
                        const std::function<void(int, int, const std::vector<Complex> &)> &take)
{
  Convergence worst{true};
  for (int first = 0; first < count(probes);)
  {
    Fields fields{solver.plan().run().batch_for(count(probes) - first), {}, {}};
    const int columns = std::min(count(probes) - first, fields.batch.columns());
    const auto load_of = [&](const FrequencySolver &built, int column, const AddLoad &add)
    {
      if (column >= columns)
        return;
      Survey own;
      for (const int receiver : probes[first + column].receivers)
      {
        own.receivers.push_back(survey.receivers[receiver]);
        own.components.push_back(survey.component_of(receiver));
        own.fibres.push_back(survey.fibre_of(receiver));
      }
      const PlainReceivers plain({}, built.locate_receivers(own));
      built.sampler().load_receivers(plain.locations, plain.spread(probes[first + column].weights), add);
    };
    for (const Convergence &outcome : solver.solve_loads(load_of, fields, transverse_wavenumber))
      worst = worse_of(worst, outcome);
    for (int source = 0; source < count(sources); ++source)
      take(source, first, solver.built().products_with(*sources[source], fields, columns));
    first += columns;
  }
  return worst;
}

bool is_faster_without_fields(const SurveySolver &solver, const Survey &survey, Span<const Source> sources)
{
  const Geometry geometry = solver.plan().run().mesh.geometry;
  // The search for a resonance needs the field of a source.
  const MeshPlan &mesh = solver.plan().run().mesh;
  const bool may_resonate = mesh.is_closed() && mesh.waves.phase == 1. &&
                            solver.model().medium.is_lossless() && !solver.sums_wavenumbers();
  return !may_resonate && needs_values_only(survey, sources, geometry) &&
         (TermGroups::count_for(solver) > 1 || reversed_if_cheaper(survey, sources, geometry));
}

std::vector<Readings> read_without_fields(SurveySolver &solver, const Survey &survey,
                                          Span<const Source> sources, const Log &log)
{
  const std::optional<ReversedSurvey> reversed =
      reversed_if_cheaper(survey, sources, solver.plan().run().mesh.geometry);
  if (reversed)
    log.line("  by reciprocity, ", reversed->fired.size(),
             reversed->fired.size() == 1 ? " receiver fires" : " receivers fire", " in place of the ",
             sources.size(), " sources");
  std::vector<Readings> readings;
  for (const Source &source : sources)
    readings.push_back({{true}, std::vector<Complex>(receiver_numbers(source, survey).size())});

  TermGroups groups(solver, survey);
  groups.for_each_term(
      [&](const TermGroups::Term &term)
      {
        reversed ? add_reversed_term(term, survey, sources, *reversed, readings)
                 : add_plain_term(term, survey, sources, readings);
      });
  if (solver.sums_wavenumbers())
    log.line("  summed over ", groups.terms(), " wavenumbers along y",
             groups.groups() > 1 ? text(", which ", groups.groups(), " groups of ranks share") : "");

  const FrequencySolver &built = solver.built();
  const std::vector<Location> receivers = built.locate_receivers(survey);
  for (std::size_t i = 0; i < sources.size(); ++i)
  {
    groups.add_up(readings[i].values);
    groups.take_worst(readings[i].convergence);
    built.sampler().correct_near_field(sources[i], sources[i].recorded(survey.receivers),
                                       sources[i].recorded(receivers), readings[i].values);
  }
  return readings;
}
} // namespace lsweeps
