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
} // namespace

std::string duration_text(double seconds)
{
  return seconds < 120    ? rounded(std::ceil(seconds)) + " s"
         : seconds < 7200 ? rounded(seconds / 60, 2) + " min"
                          : rounded(seconds / 3600, 2) + " h";
}

void Progress::iteration(int number, double residual)
{
  if (number == 0 ||
      (since_line.seconds() < quiet_seconds && !(is_lone && (number <= 50 || number % 10 == 0))))
    return;
  log.line("  iteration ", std::setw(3), number, ": residual ", scientific(residual));
  since_line.lap();
}

void Progress::solved(int source, int sources, const Solution &solution, int dim)
{
  const Convergence &convergence = solution.convergence;
  log.line("  source ", source, " (", source + 1, " of ", sources,
           "): ", counted(convergence.iterations, "iteration"), ", true residual ",
           scientific(convergence.residual), convergence.converged ? "" : ", NOT CONVERGED");
  if (const std::optional<Focus> &focus = solution.focus)
  {
    std::vector<std::string> place(dim);
    std::transform(focus->position.begin(), focus->position.begin() + dim, place.begin(),
                   [](double x) { return rounded(x, 4); });
    std::vector<std::string> widths(dim);
    std::transform(focus->widths.begin(), focus->widths.begin() + dim, widths.begin(),
                   [](double width) { return std::isnan(width) ? "open" : rounded(width); });
    log.line("  focus: ", rounded(focus->amplitude, 4), " Pa at (", join(place, ", "), "), ",
             join(widths, " x "), " m wide at half of that amplitude",
             focus->is_at_edge ? "; it lies on the edge of the region where it is sought" : "");
  }
  since_line.lap();
}

void Countdown::tell(const Log &log)
{
  if (work_done > 0 && work_left > 1e-9 * work_done && (!has_told || since_told.seconds() > quiet_seconds))
  {
    log.line("  time left: about ", duration_text(since_start.seconds() * work_left / work_done));
    has_told = true;
    since_told.lap();
  }
}
} // namespace lsweeps
