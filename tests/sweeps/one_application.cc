// In a uniform medium the sweeps are exact up to the layers' reflection, for a source on every DoF.

#include "../support.h"

#include <lsweeps/krylov/batch_algebra.h>

using namespace lsweeps;
using namespace lsweeps::testing;

namespace
{
double residual(Factorised &system, const Communicator &comm)
{
  const std::vector<double> b = random_vector(system.solver.system());
  std::vector<double> x(b.size());
  std::vector<double> r(b.size());
  system.solver.factors().precondition(b, x, {});
  system.solver.system().apply(x, r, {});
  std::transform(b.begin(), b.end(), r.begin(), r.begin(), std::minus<>());
  const BatchAlgebra columns({}, comm);
  return columns.norms<double>(r)[0] / columns.norms<double>(b)[0];
}

void check(Test &test, const std::string &name, Settings settings, double frequency, double bound)
{
  settings.solver.factor_bits = FactorBits::b32;
  for (const ScheduleKind schedule : {ScheduleKind::merged, ScheduleKind::classic})
  {
    settings.solver.schedule = schedule;
    const std::string label = name + (schedule == ScheduleKind::merged ? ", merged" : ", classic");
    Factorised system(settings, frequency, test.comm);
    test.at_most(label + ": residual", residual(system, test.comm), bound);
    system.solver.factors().sweeps()->hands_on = [](Visit, const Direction &e)
    { return std::count(e.begin(), e.end(), 0) == 2; };
    test.at_least(label + ", without the corner terms: residual", residual(system, test.comm), 5 * bound);
  }
}
} // namespace

int main()
{
  Test test;
  Settings plane = unit_box(2);
  plane.discretization = {2, 10};
  plane.domain.absorbing_cells = 10;
  plane.solver.patches = {3, 3};
  plane.solver.layer_cells = {10};
  check(test, "2D", plane, 12, 1e-3);
  plane.solver.overlap_cells = {2};
  check(test, "2D with overlap", plane, 12, 1e-3);

  Settings cube = unit_box(3);
  cube.discretization = {2, 8};
  cube.domain.absorbing_cells = 6;
  cube.domain.absorbing_strength = cube.solver.layer_strength = 12;
  cube.solver.layer_cells = {6};
  cube.solver.patches = {3, 2, 2};
  check(test, "3D", cube, 2.5, 1e-3);
  cube.solver.patches = {2, 3, 1};
  check(test, "3D beams", cube, 2.5, 1e-3);
}
