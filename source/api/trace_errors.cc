#include <lsweeps/api/trace_errors.h>
#include <lsweeps/base/components.h>
#include <lsweeps/base/convergence.h>

#include <numeric>

namespace lsweeps
{
namespace
{
/// The frequencies' accuracies are chosen before anything is solved, so the estimate scatters round its aim.
constexpr double tolerated_excess = 1.5;
/// Undoing the damping amplifies the solves' errors about five times. Far more than that means that the
/// traces hold only a faint part of the waves.
constexpr double unusual_amplification = 20;
} // namespace

void TraceErrors::add(std::size_t source, const std::vector<Complex> &values,
                      const std::vector<double> &errors, const std::vector<float> &traces,
                      const std::vector<Component> &components)
{
  if (components.empty())
    return add_alike(source, values, errors, traces);
  for (const Component kind : {Component::p, Component::ux, Component::vx, Component::strain})
  {
    const auto is_of_kind = [&](std::size_t receiver)
    {
      return is_motion(components[receiver]) == is_motion(kind) &&
             is_along_axis(components[receiver]) == is_along_axis(kind) &&
             is_velocity(components[receiver]) == is_velocity(kind);
    };
    std::vector<Complex> own_values;
    for (std::size_t i = 0; i < values.size(); ++i)
      if (is_of_kind(i % components.size()))
        own_values.push_back(values[i]);
    std::vector<float> own_traces;
    for (std::size_t i = 0; i < traces.size(); ++i)
      if (is_of_kind(i / synthesis->samples()))
        own_traces.push_back(traces[i]);
    add_alike(source, own_values, errors, own_traces);
  }
}

void TraceErrors::add_alike(std::size_t source, const std::vector<Complex> &values,
                            const std::vector<double> &errors, const std::vector<float> &traces)
{
  const double energy = std::accumulate(traces.begin(), traces.end(), 0.,
                                        [](double sum, double value) { return sum + value * value; });
  if (energy == 0)
    return;
  const double error = std::sqrt(synthesis->squared_error(values, errors) / energy);
  lacks_estimate = lacks_estimate || !std::isfinite(error);
  if (!worst_gather || error > worst_gather->error)
    worst_gather = {
        source, error,
        std::sqrt(synthesis->squared_error(values, std::vector<double>(errors.size(), 1)) / energy)};
}

std::optional<double> TraceErrors::worst() const
{
  return worst_gather && !lacks_estimate ? std::optional(worst_gather->error) : std::nullopt;
}

bool TraceErrors::misses_accuracy() const
{
  return accuracy && worst() > tolerated_excess * *accuracy;
}

std::optional<std::string> TraceErrors::warning() const
{
  if (!worst_gather || !(misses_accuracy() || (!accuracy && worst() > alarming_error)))
    return std::nullopt;
  const Gather &gather = *worst_gather;
  return text(
      "the traces of source ", gather.source, " have an estimated error of ", percent(gather.error), ". ",
      gather.amplification > unusual_amplification
          ? "They hold only a faint part of its waves, most of which pass the receivers before the time 0 "
            "or after the traces' end: check the Duration and the delays. "
          : "",
      accuracy ? text("To get ", percent(*accuracy), " in these traces, ask for an Accuracy of ",
                      rounded(*accuracy * *accuracy / gather.error, 1))
               : "For a smaller error, set Discretization/Accuracy",
      ", with the mesh at auto.");
}
} // namespace lsweeps
