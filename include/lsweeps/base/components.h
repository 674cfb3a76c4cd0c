#pragma once

#include <lsweeps/base/survey.h>

#include <algorithm>
#include <numeric>

namespace lsweeps
{
inline bool is_motion(Component component)
{
  return component != Component::p;
}
inline bool is_velocity(Component component)
{
  return component >= Component::vx && component <= Component::vz;
}

/// Returns whether the component is a displacement or a velocity along an axis.
inline bool is_along_axis(Component component)
{
  return component >= Component::ux && component <= Component::vz;
}

/// Returns whether only whole fields have the component, and no receiver records it.
inline bool is_of_fields_alone(Component component)
{
  return component > Component::strain;
}

/// Returns the index, within a Point, of the axis along which a component of motion points. In two dimensions
/// y comes last.
inline int axis_of(Component component, int dim)
{
  const int letter = (int(component) - int(Component::ux)) % 3;
  return dim == 3 || letter == 0 ? letter : 3 - letter;
}

inline bool is_along_y(Component component)
{
  return component == Component::uy || component == Component::vy;
}

inline bool records_motion(const Survey &survey)
{
  return std::any_of(survey.components.begin(), survey.components.end(), is_motion);
}

inline bool has_moments(const Survey &survey)
{
  return std::any_of(survey.sources.begin(), survey.sources.end(),
                     [](const Source &source)
                     {
                       return std::any_of(source.firings.begin(), source.firings.end(),
                                          [](const Firing &firing) { return firing.moment.has_value(); });
                     });
}

inline bool has_forces(const Survey &survey)
{
  return std::any_of(
      survey.sources.begin(), survey.sources.end(),
      [](const Source &source)
      { return std::any_of(source.firings.begin(), source.firings.end(), std::mem_fn(&Firing::is_force)); });
}

/// Returns the index, among the survey's receivers, of each one that records `source`.
inline std::vector<int> receiver_numbers(const Source &source, const Survey &survey)
{
  if (source.receivers)
    return *source.receivers;
  std::vector<int> all(survey.receivers.size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

/// Returns what each of those receivers records.
inline std::vector<Component> components_of(const Source &source, const Survey &survey)
{
  return survey.components.empty()
             ? std::vector(source.receivers ? source.receivers->size() : survey.receivers.size(),
                           Component::p)
             : source.recorded(survey.components);
}
} // namespace lsweeps
