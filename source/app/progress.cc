#include <lsweeps/app/progress.h>

#include <iomanip>

namespace lsweeps
{
namespace
{
constexpr double quiet_seconds = 10;

std::string scientific(double value)
{
  return text(std::scientific, std::setprecision(1), value);
}

std::string duration(double seconds)
{
  return seconds < 120    ? rounded(std::ceil(seconds)) + " s"
         : seconds < 7200 ? rounded(seconds / 60, 2) + " min"
                          : rounded(seconds / 3600, 2) + " h";
}
} // namespace

void Progress::iteration(int number, double residual)
{
  if (number == 0 ||
      (since_line.seconds() < quiet_seconds && !(is_lone && (number <= 50 || number % 10 == 0))))
    return;
  log.line("  iteration ", std::setw(3), number, ": residual ", scientific(residual));
  since_line.lap();
}

void Progress::solved(int source, int sources, const Convergence &convergence, double work)
{
  work_done += work;
  work_left -= work;
  log.line("  source ", source, " (", source + 1, " of ", sources, "): ", convergence.iterations,
           " iterations, true residual ", scientific(convergence.residual),
           convergence.converged ? "" : ", NOT CONVERGED");
  since_line.lap();
}

void Progress::batch_done()
{
  if (work_left > 1e-9 * work_done && (!has_estimated || since_estimate.seconds() > quiet_seconds))
  {
    log.line("  time left: about ", duration(since_start.seconds() * work_left / work_done));
    has_estimated = true;
    since_estimate.lap();
  }
}
} // namespace lsweeps
