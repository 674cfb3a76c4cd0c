// The fast operator against the matrix that plain deal.II assembles, on every kind of cell.

#include "../support.h"

#include <lsweeps/base/boundary_ids.h>
#include <lsweeps/krylov/batch_algebra.h>

#include <deal.II/base/multithread_info.h>

using namespace lsweeps;
using namespace lsweeps::testing;

namespace reference
{
/// The fast operator's coefficients are floats.
constexpr double rounding = 1e-6;

void compare(Test &test, const std::string &name, Settings settings, double frequency,
             std::optional<int> order = {})
{
  settings.solver.operator_kind = OperatorKind::assembled;
  MediumAndMesh model(settings, test.comm, Log());
  FrequencySolver solver(
      AccuracyPlan(settings, model, frequency, {1, model.medium.domain()}, Machine(test.comm)).run(),
      model.medium, test.comm);
  if (order)
    solver.set_order(*order);
  if (settings.geometry == Geometry::two_and_a_half)
    solver.set_transverse_wavenumber({10, -7});
  const EquationSystem &system = solver.system();
  PetscHandle<Mat, MatDestroy> matrix;
  system.assemble_reference(solver.mesh(), model.medium, matrix.receive());

  const std::vector<double> x = random_vector(system);
  std::vector<double> fast(x.size());
  std::vector<double> plain(x.size());
  system.apply(x, fast, {});
  check_petsc(
      MatMult(matrix, lsweeps::VecView(x, test.comm.handle()), lsweeps::VecView(plain, test.comm.handle())));
  std::transform(fast.begin(), fast.end(), plain.begin(), fast.begin(), std::minus<>());
  const BatchAlgebra algebra({}, test.comm);

  bool hangs = false;
  bool is_curved = false;
  for (const Index cell : system.home)
  {
    hangs = hangs || !system.cells[cell].weights.empty();
    is_curved = is_curved || !system.cells[cell].points.empty();
  }
  test.noise_at_most(text(name, test.comm.any(hangs) ? ", with hanging nodes" : "",
                          test.comm.any(is_curved) ? ", with mapped cells" : "", ": difference"),
                     algebra.norms<double>(fast)[0] / algebra.norms<double>(plain)[0], rounding);
}
} // namespace reference

int main()
{
  using reference::compare;
  Test test;
  // FEValues takes short cuts for similar cells only on one thread.
  dealii::MultithreadInfo::set_thread_limit(1);
  Settings box = unit_box(2);
  box.discretization.degree = 3;
  box.medium.wave_speed.expression = "1 + x * z";
  box.medium.density.expression = "z < 0.3 + 0.4 * x ? 1 : 3";
  box.medium.quality_factor.expression = "30";
  box.discretization.local_refinement = 0;
  box.domain.impedances = {{id_of_side(2, 2), {2, 1}}};
  box.damping = 1;
  compare(test, "a lossy box with a sloping interface and an impedance", box, 3);
  Settings layered = unit_box(2);
  layered.medium.wave_speed.expression = "z < 0.37 ? 1 : 2.5";
  compare(test, "flat layers, whose cells differ in size", layered, 4);
  box.geometry = Geometry::axisymmetric;
  compare(test, "the lossy box round an axis, at the order 2", box, 3, 2);
  box.medium.further["Epsilon"].expression = "0.3 * z";
  box.medium.further["Delta"].expression = "0.2 * x";
  compare(test, "that box with a vertical axis of anisotropy", box, 3, 2);
  box.geometry = Geometry::cartesian;
  box.medium.further["Tilt"].expression = "70 * x - 20";
  compare(test, "that box with a tilted axis", box, 3);
  layered.geometry = Geometry::two_and_a_half;
  compare(test, "the flat layers at a complex wavenumber along y", layered, 4);

  for (const int dim : {2, 3})
  {
    Settings refined = unit_box(dim);
    refined.discretization.degree = 5 - dim;
    refined.discretization.refinement = Refinement::wavelength;
    refined.medium.wave_speed.expression = "x < 0.2 && z < 0.2 ? 0.3 : 1";
    refined.domain.absorbing_cells = 1;
    compare(test, text(dim, "D, a slow corner"), refined, dim == 2 ? 4 : 2.2);
    refined.medium.further = box.medium.further;
    refined.medium.further["Azimuth"].expression = dim == 3 ? "40" : "0";
    compare(test, text(dim, "D, that corner with a tilted axis"), refined, dim == 2 ? 4 : 2.2);
  }

  Settings round;
  round.medium.wave_speed.expression = "1";
  round.domain.mesh_file = text(std::getenv("LSWEEPS_SOURCE"), "/meshes/cylinder.msh");
  round.domain.impedances = {{10, {1, -2}}};
  compare(test, "a cylinder with an impedance", round, .5);
  round.medium.further = box.medium.further;
  round.medium.further["Epsilon"].expression = "0.3";
  round.medium.further["Delta"].expression = "0.1";
  compare(test, "that cylinder with a tilted axis", round, .5);
}
