// Draws the figure of doc/method.md: one application of the merged schedule, after each of its four sweeps.
//   sweep_figure FILE.png

#include "../source/api/field_implementation.h"

#include <lsweeps/output/field_picture.h>
#include <lsweeps/planning/accuracy_plan.h>
#include <lsweeps/solver/factorised_system.h>
#include <lsweeps/solver/frequency_solver.h>
#include <lsweeps/survey/load.h>

#include <deal.II/base/mpi.h>

int main(int argc, char **argv)
{
  using namespace lsweeps;
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const Communicator comm(MPI_COMM_SELF);
  Settings settings;
  settings.medium.wave_speed.expression = "1500 + z / 3";
  settings.domain.upper_corner = {2000, 2000};
  settings.solver.patches = {5, 5};
  MediumAndMesh model(settings, comm, Log());
  constexpr double frequency = 14;
  FrequencySolver solver(
      AccuracyPlan(settings, model, frequency, {1, model.medium.domain()}, Machine(comm)).run(), model.medium,
      comm);
  const EquationSystem &system = solver.system();
  solver.factorise();

  const Source source{{{950, 1050, 0}}, {}, {}};
  std::vector<double> b(SourceBatch().size(system.numbering.owned()));
  Fields x;
  x.owned.resize(b.size());
  sum_loads(system, {}, b, [&](int, const AddLoad &add) { solver.sampler().load_source(source, add); });
  LatticeSamplers samplers(solver.locator(), comm);
  std::vector<Panel> panels;
  for (const char *title : {"1: right and down", "2: left and down", "3: right and up", "4: left and up"})
  {
    // A sweep's number has a bit for each axis along which it runs backwards.
    solver.factors().sweeps()->hands_on = [&](Visit visit, const Direction &e)
    { return (visit.sweep | (e[0] < 0 ? 1 : 0) | (e[1] < 0 ? 2 : 0)) <= count(panels); };
    solver.factors().precondition(b, x.owned, {});
    const WaveField wave(solver.sampler(), x, 0);
    const Field::Implementation inside{wave, samplers, {}, frequency};
    const Field field(inside);
    const Slice slice(field, 2, 0, 270);
    Panel &panel = panels.emplace_back(slice.panel(field.on(slice.plane.lattice), source.points));
    panel.title = title;
    panel.lines = {solver.plan().choice.partition.cuts[0], solver.plan().choice.partition.cuts[1]};
  }
  draw_picture("One application, after each sweep", panels, 4, argc > 1 ? argv[1] : "sweeps.png");
}
