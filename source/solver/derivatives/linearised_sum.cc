#include <lsweeps/base/complex_vector.h>
#include <lsweeps/base/convergence.h>
#include <lsweeps/solver/derivatives/linearised_sum.h>

namespace lsweeps
{
void LinearisedSum::add(const TermSum &more)
{
  for (const TermSum::Sum &sum : more.sums)
  {
    values.push_back(sum.values);
    weights.push_back(sum.weights);
    outcomes.push_back(sum.convergence);
    terms = std::max(terms, sum.terms);
  }
  select = more.select;
}

bool LinearisedSum::run(FrequencySolver &solver, const Tangent *change,
                        const LinearisedSolver::Respond &respond, Tangent *gradient) const
{

  for (int source = 0; source < sources(); ++source)

    if (!outcomes[source].converged)
      throw ConvergenceError(text(failure_text(source, solver.mesh().waves.frequency(), outcomes[source]),
                                  ". ", remedies_for_divergence));
  bool has_met_a_limit = false;
  const auto pass =
      [&](int term, const Tangent *moved, const LinearisedSolver::Respond &answer, Tangent *part)
  {
    select(solver, term);
    LinearisedSolver linearised(solver, survey, varied);
    linearised.run(moved, answer, part, {});
    has_met_a_limit = has_met_a_limit || linearised.has_met_a_limit;
  };

  // The changes of the values, and then the responses.
  std::vector<std::vector<Complex>> data(values.size());
  for (int term = 0; term < terms && change != nullptr; ++term)
    pass(
        term, change,
        [&](int source, const std::vector<Complex> &, const std::vector<Complex> &moved)
        {
          add_weighted(data[source], weights[source](term), moved);
          return std::vector<Complex>();
        },
        nullptr);
  solver.system().comm.together(
      [&]
      {
        for (int source = 0; source < sources(); ++source)
          data[source] = respond(source, values[source], std::move(data[source]));
      });
  for (int term = 0; term < terms && gradient != nullptr; ++term)
  {
    Tangent part;
    pass(
        term, nullptr,
        [&](int source, const std::vector<Complex> &, const std::vector<Complex> &)
        {
          std::vector<Complex> share;
          std::vector<Complex> conjugates = weights[source](term);
          for (Complex &weight : conjugates)
            weight = std::conj(weight);
          add_weighted(share, conjugates, data[source]);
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
