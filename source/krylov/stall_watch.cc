#include <lsweeps/base/types.h>
#include <lsweeps/krylov/stall_watch.h>

namespace lsweeps
{
double StallWatch::remaining(int iteration, double residual)
{
  constexpr int first_judged = 6;
  history.resize(iteration, residual);
  history.push_back(residual);
  if (iteration < first_judged || residual <= tolerance)
    return 0;
  // The first steps take the waves that leave at once, and say nothing of those that stay.
  const int steps = iteration / 2;
  const double gain = std::log(history[iteration - steps] / residual) / steps;
  return gain > 0 ? std::log(residual / tolerance) / gain : infinity;
}
} // namespace lsweeps
