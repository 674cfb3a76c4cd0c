#include <lsweeps/app/receiving_array.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/base/types.h>

#include <utility>

namespace lsweeps
{
namespace
{
/// Replaces the last `removed` receivers, which all sources record, by receivers of the pressure at `points`.
void replace_last_receivers(Survey &survey, std::size_t removed, const std::vector<Point> &points)
{
  const std::size_t kept = survey.receivers.size() - removed;
  survey.receivers.resize(kept);
  survey.receivers.insert(survey.receivers.end(), points.begin(), points.end());
  survey.components.resize(survey.components.empty() ? 0 : survey.receivers.size(), Component::p);
  survey.fibres.resize(survey.fibres.empty() ? 0 : survey.receivers.size());
  for (Source &source : survey.sources)
    if (std::optional<std::vector<int>> &own = source.receivers)
    {
      own->resize(own->size() - removed);
      for (std::size_t i = kept; i < survey.receivers.size(); ++i)
        own->push_back(int(i));
    }
}

bool is_silent(const Source &source)
{
  return source.points.empty() && source.transducers.empty() && source.expression.empty() &&
         !source.plane_wave && !source.moves_boundaries;
}
} // namespace

void ReceivingArray::add_centres(Survey &survey, const Job &job)
{
  const TransducerSettings &array = job.survey.transducer;
  if (array.role == TransducerRole::send)
    return;
  require(array.role == TransducerRole::both || (array.focus.empty() && array.steering == Steering::straight),
          "Survey/Transducer/Role: an array that only receives takes no Focus and no Steering.");
  std::vector<Point> centres;
  for (const Source &source : survey.sources)
    for (const Transducer &element : source.transducers)
      centres.push_back(element.position);
  replace_last_receivers(survey, 0, centres);
}

std::vector<Transducer> ReceivingArray::take_elements(Survey &survey, const Job &job)
{
  const TransducerRole role = job.survey.transducer.role;
  std::vector<Transducer> elements;
  if (role == TransducerRole::send)
    return elements;
  for (Source &source : survey.sources)
  {
    elements.insert(elements.end(), source.transducers.begin(), source.transducers.end());
    if (role == TransducerRole::receive)
    {
      source.transducers.clear();
      source.aim.reset();
    }
  }
  survey.sources.erase(std::remove_if(survey.sources.begin(), survey.sources.end(), is_silent),
                       survey.sources.end());
  require(!survey.sources.empty(), "Survey/Transducer/Role: the array only receives, and there is no other "
                                   "source. Give one, or set Role = both.");
  return elements;
}

ReceivingArray::ReceivingArray(const std::vector<Transducer> &elements, const Job &job,
                               const Simulation &simulation)
    : quadrature(elements, job.settings.dimension, job.settings.geometry,
                 simulation.fluids({elements.at(0).position})[0].wave_speed /
                     *std::max_element(job.survey.frequencies.begin(), job.survey.frequencies.end()))
{
}

Survey ReceivingArray::with_points(Survey survey) const
{
  replace_last_receivers(survey, quadrature.areas.size(), quadrature.points);
  return survey;
}

void ReceivingArray::average(Solution &solution) const
{
  for (std::vector<Complex> *values : {&solution.values, &solution.scattered})
    if (!values->empty())
    {
      const auto first = values->end() - count(quadrature.points);
      const std::vector<Complex> means = quadrature.means({first, values->end()});
      values->erase(first, values->end());
      values->insert(values->end(), means.begin(), means.end());
    }
}
} // namespace lsweeps
