#include <lsweeps/base/complex_vector.h>
#include <lsweeps/base/convergence.h>
#include <lsweeps/solver/derivatives/linearised_sum.h>

namespace lsweeps
{
void LinearisedSum::add(const AzimuthalSum &more)
{
  for (const AzimuthalSum::Sum &sum : more.sums)
  {
    values.push_back(sum.values);
    weights.push_back(sum.weights);
    outcomes.push_back(sum.convergence);
  }
}

bool LinearisedSum::run(FrequencySolver &solver, const Tangent *change,
                        const LinearisedSolver::Respond &respond, Tangent *gradient) const
{
  int orders = 0;
  for (int source = 0; source < sources(); ++source)
  {
    orders = std::max(orders, count(weights[source]));
    if (!outcomes[source].converged)
      throw ConvergenceError(text(failure_text(source, solver.mesh().waves.frequency(), outcomes[source]),
                                  ". ", remedies_for_divergence));
  }
  const auto weight = [&](int source, int order)
  { return order < count(weights[source]) ? weights[source][order] : 0; };
  bool has_met_a_limit = false;
  const auto pass =
      [&](int order, const Tangent *moved, const LinearisedSolver::Respond &answer, Tangent *part)
  {
    solver.set_order(order, survey.sources);
    LinearisedSolver linearised(solver, survey, varied);
    linearised.run(moved, answer, part, {});
    has_met_a_limit = has_met_a_limit || linearised.has_met_a_limit;
  };

  // The changes of the values, and then the responses.
  std::vector<std::vector<Complex>> data(values.size());
  for (int order = 0; order < orders && change != nullptr; ++order)
    pass(
        order, change,
        [&](int source, const std::vector<Complex> &, const std::vector<Complex> &moved)
        {
          add_scaled(data[source], weight(source, order), moved);
          return std::vector<Complex>();
        },
        nullptr);
  solver.system().comm.together(
      [&]
      {
        for (int source = 0; source < sources(); ++source)
          data[source] = respond(source, values[source], std::move(data[source]));
      });
  for (int order = 0; order < orders && gradient != nullptr; ++order)
  {
    Tangent part;
    pass(
        order, nullptr,
        [&](int source, const std::vector<Complex> &, const std::vector<Complex> &)
        {
          std::vector<Complex> share;
          add_scaled(share, weight(source, order), data[source]);
          return share;
        },
        &part);
    for (std::size_t p = 0; p < part.grids.size(); ++p)
    {
      gradient->grids[p].resize(part.grids[p].size());
      std::transform(part.grids[p].begin(), part.grids[p].end(), gradient->grids[p].begin(),
                     gradient->grids[p].begin(), std::plus<>());
    }
    gradient->weights.resize(part.weights.size());
    for (std::size_t source = 0; source < part.weights.size(); ++source)
      add_scaled(gradient->weights[source], 1, part.weights[source]);
  }
  return has_met_a_limit;
}
} // namespace lsweeps
