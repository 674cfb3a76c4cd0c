#include <lsweeps/base/convergence.h>
#include <lsweeps/krylov/batch_algebra.h>
#include <lsweeps/solver/resonance.h>

namespace lsweeps
{
namespace
{
/// At this relative distance from a resonance, a change of 0.01% in the speed changes the field by a tenth.
constexpr double least_detuning = 1e-3;

/// Returns the frequency's relative distance from the resonances, or nothing if the domain is open or lossy.
std::optional<double> detuning(FrequencySolver &solver)
{
  const EquationSystem &system = solver.system();
  if (!solver.mesh().is_closed() || solver.mesh().waves.phase != 1.)
    return std::nullopt;
  // One step of inverse iteration: A^-1 omega^2 M takes a mode to omega^2 / (omega_n^2 - omega^2) times
  // itself.
  const std::unique_ptr<CellOperator> inertia = system.lossless_inertia();
  if (!inertia)
    return std::nullopt;
  std::vector<double> u(2 * std::size_t(system.numbering.owned()));
  for (Index row = 0; row < system.numbering.owned(); ++row)
    Column<double>(u, {}, 0).set(row,
                                 Column<const double>(solver.fields().owned, solver.fields().batch, 0)[row]);
  std::vector<double> load(u.size());
  std::vector<double> response(u.size());
  system.multiply<double>({inertia.get()}, u, load, {});
  const BatchAlgebra algebra({}, system.comm);
  const double size = algebra.norms<double>(u)[0];
  if (!(size > 0))
    return std::nullopt;
  constexpr double rough_residual = .01;
  solver.solve_roughly(load, response, rough_residual);
  return size / algebra.norms<double>(response)[0] / 2;
}
} // namespace

void warn_of_resonance(FrequencySolver &solver, double frequency, const Log &log)
{
  if (const std::optional<double> distance = detuning(solver); distance && !(*distance > least_detuning))
    log.warn(
        frequency, " Hz is within ", percent(*distance),
        " of a resonance of the closed and lossless domain, so the least change of its size or speed changes "
        "the field greatly. Give it an attenuation, or walls that absorb.");
}
} // namespace lsweeps
