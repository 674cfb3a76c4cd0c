#include <lsweeps/base/blas.h>
#include <lsweeps/planning/expected_time.h>

namespace lsweeps
{
namespace
{
/// Per second, from the best of a few runs.
template <typename Step>
double rate_of(double amount, const Step &step)
{
  double least = infinity;
  for (int run = 0; run < 4; ++run)
  {
    const Stopwatch watch;
    step();
    least = std::min(least, watch.seconds());
  }
  return amount / least;
}

Work measure_rates()
{
  constexpr int n = 256;
  constexpr std::size_t half = std::size_t(8) << 20;
  prepare_blas();
  std::vector<float> numbers(2 * half, 1e-3F);
  float *first = numbers.data();
  return {rate_of(double(n) * n * n,
                  [&] {
                    subtract_product(n, n, n, {first, n}, {first, n}, {first + half, n});
                  }),
          rate_of(2. * half * sizeof(float), [&] { std::copy_n(first, half, first + half); })};
}
} // namespace

double expected_seconds(const RunPlan &plan)
{
  static const Work rates = measure_rates();
  // Per unknown: recording the cells and projecting the medium. The estimate does so again, and solves once
  // more.
  constexpr Work set_up{3000, 600};
  const double unknowns = plan.mesh.unknowns() / plan.ranks / std::sqrt(plan.threads);
  const Work solves = plan.work * (plan.estimates_error ? 1 + .5 / plan.sources : 1);
  const Work all =
      solves + unknowns * (plan.mesh.is_lattice() ? 1 : 3) * (plan.estimates_error ? 4 : 1) * set_up;
  // Of those peak rates, what whole runs reach.
  constexpr double efficiency = .55;
  return (all.operations / rates.operations + all.bytes / rates.bytes) / efficiency;
}
} // namespace lsweeps
