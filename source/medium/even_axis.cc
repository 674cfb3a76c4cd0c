#include <lsweeps/medium/even_axis.h>

namespace lsweeps
{
namespace
{
/// In steps: how far rounding may have moved a position, in a text file or in single precision.
double slack(const std::vector<double> &positions, double step, double share)
{
  return std::min(.3,
                  share + 1.2e-7 * std::max(std::abs(positions.front()), std::abs(positions.back())) / step);
}

bool lie_on_nodes(const std::vector<double> &positions, int steps)
{
  const double step = (positions.back() - positions.front()) / steps;
  return std::all_of(
      positions.begin(), positions.end(),
      [&](double x)
      { return std::abs(std::remainder((x - positions[0]) / step, 1.)) <= slack(positions, step, 1e-3); });
}
} // namespace

bool EvenAxis::is_even(const std::vector<double> &positions)
{
  const double step = (positions.back() - positions.front()) / std::max(1, count(positions) - 1);
  for (int i = 1; i < count(positions); ++i)
    if (!(std::abs((positions[i] - positions[0]) / step - i) <= slack(positions, step, 1e-2)))
      return false;
  return true;
}

EvenAxis::EvenAxis(int samples)
{
  for (int i = 0; i < samples; ++i)
    shares.push_back({{i, 1}});
}

EvenAxis::EvenAxis(const std::vector<double> &positions, double most_nodes)
{
  const double length = positions.back() - positions.front();
  double least_gap = length;
  for (std::size_t i = 1; i < positions.size(); ++i)
    least_gap = std::min(least_gap, positions[i] - positions[i - 1]);
  // A mean over a sixteenth of a gap rounds a bend by under 1% of the change across that gap.
  const int most = int(std::min(most_nodes, std::max(1024., 16 * length / least_gap)));
  int steps = int(std::min<double>(most, length / least_gap - .5));
  for (steps = std::max(steps, 1); steps < most && !lie_on_nodes(positions, steps);)
    ++steps;
  is_exact = steps < most;

  const double step = length / steps;
  const auto segment_of = [&](double x)
  {
    return std::clamp(int(std::upper_bound(positions.begin(), positions.end(), x) - positions.begin()) - 1, 0,
                      count(positions) - 2);
  };
  for (int node = 0; node <= steps; ++node)
  {
    std::vector<Share> &list = shares.emplace_back();
    const auto add = [&](int segment, double x, double weight)
    {
      const double gap = positions[segment + 1] - positions[segment];
      const double t = gap > 0 ? std::clamp((x - positions[segment]) / gap, 0., 1.) : 1;
      for (const Share &share : {Share{segment, weight * (1 - t)}, Share{segment + 1, weight * t}})
        if (share.weight > 1e-9)
          list.push_back(share);
    };
    const double x = positions.front() + node * step;
    if (is_exact || node == 0 || node == steps)
      add(segment_of(x), x, 1);
    else
      for (int segment = segment_of(x - step / 2); segment <= segment_of(x + step / 2); ++segment)
      {
        const double from = std::max(x - step / 2, positions[segment]);
        const double to = std::min(x + step / 2, positions[segment + 1]);
        add(segment, (from + to) / 2, (to - from) / step);
      }
  }
}
} // namespace lsweeps
