#pragma once

#include <lsweeps/krylov/krylov_solver.h>
#include <lsweeps/solver/factorised_system.h>
#include <lsweeps/survey/wave_field.h>

namespace lsweeps
{
/// Solves at one frequency for any number of sources, with one set of factors. Its calls are collective.
class FrequencySolver
{
public:
  /// Builds the mesh. The first solve factorises, so a point in a hole of the mesh can be refused before
  /// that.
  FrequencySolver(const RunPlan &plan, Medium &medium, const Communicator &comm);

  void factorise();
  /// Refuses a source that the mesh or the medium cannot take.
  void check(const Source &source) const;

  /// Takes the place of a source in its list, how its solve ended, and its field, which is valid during the
  /// call.
  using Receiver = std::function<void(int, const Convergence &, const WaveField &)>;
  /// Solves for as many of the first `sources` as make a batch, and returns their number.
  int solve_some(Span<const Source> sources, const Receiver &receive,
                 const KrylovSolver::Monitor &monitor = {});

  const RunPlan plan;
  PhaseTimes times;
  FactorisedSystem factors;
  const Locator locator;

private:
  FrequencySolver(const RunPlan &plan, Medium &medium, const Communicator &comm,
                  const Stopwatch &since_start);

  Scattering scattering;
  std::optional<KrylovSolver> krylov;
  std::vector<double> b;
  std::vector<double> x;
};
} // namespace lsweeps
