#include <lsweeps/base/assert.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/planning/run_plan.h>
#include <lsweeps/solver/term_sum.h>

namespace lsweeps
{
namespace
{
int sides_of(const MeshPlan &mesh)
{
  return mesh.is_axisymmetric() ? 2 : 1;
}
} // namespace

TermSum::TermSum(FrequencySolver &solver, const Survey &survey, Span<const Source> sources, Select select)
    : sums(sources.size()), select(std::move(select)), sides(sides_of(solver.mesh())), solver(solver),
      survey(survey), sources(sources), receivers(solver.locate_receivers(survey))
{
}

int TermSum::most_sources(const RunPlan &plan)
{
  constexpr double usable_share = 1. / 3;
  constexpr double enough = 1000;
  const double bytes_each = plan.mesh.unknowns() * sides_of(plan.mesh) * sizeof(Complex);
  return int(std::clamp(usable_share * (plan.available_memory - plan.memory) / bytes_each, 1., enough));
}

void TermSum::solve_term(int term, const std::vector<int> &open, const IterationMonitor &monitor,
                         const std::function<void(int source, int column)> &add)
{
  select(solver, term);
  std::vector<Source> rest(open.size());
  std::transform(open.begin(), open.end(), rest.begin(), [&](int source) { return sources[source]; });
  for (std::size_t done = 0; done < open.size();)
  {
    const std::vector<Convergence> outcome =
        solver.solve_some(Span<const Source>(rest).part(done, rest.size() - done), monitor);
    const ThreadScope threads(solver.threads());
    for (int column = 0; column < count(outcome); ++column, ++done)
    {
      Sum &sum = sums[open[done]];
      LSWEEPS_ASSERT(sum.terms == term);
      ++sum.terms;
      sum.convergence = worse_of(sum.convergence, outcome[column]);
      add(open[done], column);
    }
  }
}

void TermSum::add_to_field(int source, int side, Complex factor, int column)
{
  const Fields &solved = solver.fields();
  const Index owned = solver.system().numbering.owned();
  const Index ghosts = solver.system().numbering.ghosts();
  Fields &to = sums[source].fields[side];
  if (sums[source].terms == 1)
  {
    to.owned.resize(2 * std::size_t(owned));
    parallel_zero(to.owned);
    to.ghosts.assign(2 * std::size_t(ghosts), 0.);
  }
  const auto add = [&](Index row, Complex weight)
  {
    const bool is_owned = row < owned;
    const Index place = is_owned ? row : row - owned;
    const Span<const double> from = is_owned ? Span<const double>(solved.owned) : solved.ghosts;
    Column<double>(is_owned ? Span<double>(to.owned) : to.ghosts, {}, 0)
        .add(place, weight * Column<const double>(from, solved.batch, column)[place]);
  };
  for (Index row = 0; row < owned + ghosts; ++row)
    add(row, factor);
  const auto [rows, further] = solver.system().rows_across_plane();
  for (const Index row : rows)
    add(row, factor * (further - 1.));
}
} // namespace lsweeps
