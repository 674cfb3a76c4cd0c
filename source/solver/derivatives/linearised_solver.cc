#include <lsweeps/base/threads.h>
#include <lsweeps/solver/derivatives/linearised_solver.h>

namespace lsweeps
{
LinearisedSolver::LinearisedSolver(FrequencySolver &solver, const Survey &survey, VariedProperties varied)
    : solver(solver), survey(survey), varied(varied), receivers(solver.locate_receivers(survey))
{
}

void LinearisedSolver::run(const Tangent *change, const Respond &respond, Tangent *gradient,
                           const std::vector<Convergence> &done)
{
  const ThreadScope threads(solver.threads());
  const std::unique_ptr<Linearisation> linear = solver.sampler().linearise(solver.medium(), varied);
  if (change != nullptr)
    linear->set_change(*change);
  if (gradient != nullptr)
    gradient->weights.clear();

  std::vector<Shot> shots;
  const auto require_convergence = [&](const std::vector<Convergence> &outcome, const char *kind)
  {
    for (std::size_t i = 0; i < shots.size(); ++i)
      if (!outcome[i].converged)
        throw ConvergenceError(
            text(kind, failure_text(shots[i].number, solver.mesh().waves.frequency(), outcome[i]), ". ",
                 remedies_for_divergence));
  };
  // It holds the perturbations of a batch's fields first, and its adjoint fields afterwards.
  Fields second;
  const auto solve_for = [&](const char *kind) -> Linearisation::Solve
  {
    return [&, kind](const std::function<void(Span<double>)> &fill) -> const Fields &
    {
      second.batch = solver.fields().batch;
      require_convergence(solver.solve_loads(fill, second, {}), kind);
      return second;
    };
  };

  const Span<const Source> sources(survey.sources);
  for (int first = 0; first < count(sources); first += count(shots))
  {
    const std::vector<Convergence> outcome =
        first == 0 && !done.empty() ? done : solver.solve_some(sources.part(first, sources.size() - first));
    shots.clear();
    std::vector<PlainReceivers> plain;

    for (int column = 0; column < count(outcome); ++column)
    {
      const Source &source = sources[first + column];
      plain.emplace_back(source.recorded(survey.receivers), source.recorded(receivers));
      Shot &shot =
          shots.emplace_back(Shot{first + column, source, plain.back().points, plain.back().locations});
      shot.values = solver.field(column).values(shot.locations);
      solver.sampler().correct_near_field(source, shot.receivers, shot.locations, shot.values);
    }
    require_convergence(outcome, "");
    linear->set_batch(shots, solver.fields());
    Linearisation::Data data = change != nullptr ? linear->changes(solve_for("the scattered field of "))
                                                 : Linearisation::Data(shots.size());
    // The conjugate of each response is the adjoint source.
    solver.system().comm.together(
        [&]
        {
          for (std::size_t i = 0; i < shots.size(); ++i)
          {
            data[i] = respond(shots[i].number, plain[i].gather(shots[i].values),
                              change != nullptr ? plain[i].gather(data[i]) : std::vector<Complex>());
            if (gradient != nullptr)
              data[i] = plain[i].spread(data[i]);
            for (Complex &value : data[i])
              value = std::conj(value);
          }
        });
    if (gradient != nullptr)
      for (std::vector<Complex> &weights : linear->add_gradient(data, solve_for("the adjoint field of ")))
        gradient->weights.push_back(std::move(weights));
  }
  if (gradient != nullptr)
    gradient->grids = linear->gradient();
  has_met_a_limit = linear->has_met_a_limit();
}
} // namespace lsweeps
