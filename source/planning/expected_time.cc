#include <lsweeps/base/blas.h>
#include <lsweeps/planning/expected_time.h>
#include <lsweeps/planning/transverse_rule.h>

namespace lsweeps
{
namespace
{
/// Per second, from the best of a few runs.
template <typename Step>
double rate_of(double amount, const Step &step)
{
  double least = infinity;
  constexpr int runs = 4;
  for (int run = 0; run < runs; ++run)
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

double seconds_of(const Work &work)
{
  static const Work rates = measure_rates();
  // Of those peak rates, what whole runs reach.
  constexpr double efficiency = .55;
  return (work.operations / rates.operations + work.bytes / rates.bytes) / efficiency;
}

/// The projection integrates between all samples of a grid, which in a scan far outnumber the unknowns.
double seconds_of_grids(const RunPlan &plan, const Medium &medium)
{
  constexpr double bytes_per_corner = 40;
  double samples = 0;
  for (const Property *property : medium.properties())
    if (const Lattice *grid = property->grid())
    {
      double within = 1;
      for (int axis = 0; axis < plan.mesh.dim; ++axis)
        within *= std::min<double>(grid->shape[axis], 1 + medium.domain().extent(axis) / grid->spacing[axis]);
      samples += within;
    }
  return seconds_of(
      {0, bytes_per_corner * (1 << plan.mesh.dim) * samples / plan.ranks / std::sqrt(plan.threads)});
}
} // namespace

Work whole_work(const RunPlan &plan)
{
  // Per unknown: recording the cells and projecting the medium.
  constexpr Work set_up{3000, 600};
  constexpr double price_of_triangulation = 3;
  const double unknowns = plan.mesh.unknowns() / plan.ranks / std::sqrt(plan.threads);
  return plan.work + unknowns * (plan.mesh.is_lattice() ? 1 : price_of_triangulation) * set_up;
}

double expected_seconds(const RunPlan &plan)
{
  return seconds_of(whole_work(plan));
}

double seconds_of_sampling(const RunPlan &plan, double values)
{
  // Each value reads all coefficients of its cell's sharp basis, which has three more per axis than the
  // degree.
  return seconds_of({0, values / plan.ranks * sizeof(Complex) * power(plan.mesh.degree + 3, plan.mesh.dim)});
}

double expected_seconds(const AccuracyPlan &plan)
{
  const double of_grids = seconds_of_grids(plan.run(), plan.model().medium);
  if (plan.run().mesh.geometry != Geometry::two_and_a_half)
    return of_grids + expected_seconds(plan.run());
  TransverseReach reach{plan.survey.transverse_offset};
  for (const NearSource &source : plan.survey.near_sources)
    reach.nearest = std::min(reach.nearest, source.distance);
  // The terms share the set-up of the mesh.
  RunPlan all = plan.run();
  all.work = TransverseRule(all, plan.model().medium, reach).size() * all.work;
  return of_grids + expected_seconds(all);
}
} // namespace lsweeps
