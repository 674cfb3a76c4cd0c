#include <lsweeps/api/arrays.h>
#include <lsweeps/api/problem.h>
#include <lsweeps/app/time_reversal.h>
#include <lsweeps/base/convergence.h>
#include <lsweeps/base/errors.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/base/types.h>

namespace lsweeps
{
namespace
{
bool has_array(const Source &source)
{
  return !source.transducers.empty();
}
} // namespace

void check_steering(const Survey &survey, const Job &job)
{
  const TransducerSettings &array = job.survey.transducer;
  if (array.steering == Steering::straight)
    return;
  const std::string name = "Survey/Transducer/Steering: focusing through the medium needs ";
  require(count(array.focus) == job.settings.dimension,
          text(name, "a Focus of ", job.settings.dimension, " coordinates."));
  require(job.survey.frequencies.size() == 1 && job.survey.wavelet.empty(),
          name + "one frequency, since the elements' weights depend on it.");
  require(std::count_if(survey.sources.begin(), survey.sources.end(), has_array) == 1,
          name + "one array, whose elements fire together.");
  require(!array.steering_speed, name + "no Steering speed, which is for straight paths. Leave it out.");
  require(job.settings.geometry != Geometry::axisymmetric || array.focus[0] == 0,
          name + "a Focus on the axis.");
}

void aim_array(Survey &survey, const Job &job)
{
  const std::vector<double> &focus = job.survey.transducer.focus;
  std::copy(focus.begin(), focus.end(),
            std::find_if(survey.sources.begin(), survey.sources.end(), has_array)->aim.emplace().begin());
}

std::optional<std::string> reverse_time(Survey &survey, const Simulation &simulation, const Job &job,
                                        const Log &log)
{
  Source &array = *std::find_if(survey.sources.begin(), survey.sources.end(), has_array);
  const double frequency = job.survey.frequencies[0];
  const double speed = simulation.fluids({array.transducers[0].position})[0].wave_speed;
  const ElementPoints elements(array.transducers, job.settings.dimension, job.settings.geometry,
                               speed / frequency);
  const Survey reversed{{Source{{array.aim.value()}, {}, {}}}, elements.points};
  const Plan plan = simulation.plan(frequency, reversed, job.settings);
  simulation.check_memory(plan);
  log.line("Time reversal: ", plan.text());
  Problem problem(plan);
  const Solution solution = problem.solve(reversed.sources, reversed.receivers)[0];
  if (!solution.convergence.converged)
    throw ConvergenceError(text("the source at the Focus: ", failure_text(0, frequency, solution.convergence),
                                ". ", remedies_for_divergence));

  const std::vector<Complex> heard = elements.means(solution.values);
  const std::vector<Complex> weights = reversed_weights(heard, job.survey.transducer.steering);
  // An element is a sheet of sources -2 i omega v, so reciprocity gives its pressure at the focus.
  Complex predicted = 0;
  for (std::size_t i = 0; i < weights.size(); ++i)
  {
    Transducer &element = array.transducers[i];
    element.velocity = std::abs(element.velocity) * weights[i];
    element.delay = 0;
    predicted += 2. * Complex(2 * pi * frequency, job.settings.damping) * element.velocity *
                 elements.areas[i] * heard[i];
  }
  log.line("  by reciprocity, the array gives ", rounded(std::abs(predicted), 4), " Pa at the Focus");
  return job.settings.discretization.accuracy ? problem.shortfall() : std::nullopt;
}
} // namespace lsweeps
