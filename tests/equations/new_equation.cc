// An equation that the library does not know, with two components and a property of its own, is planned,
// solved and checked by the library's own code. Its field is the mean of two Green's functions.

#include "../support.h"
#include "coupled_membranes.h"

#include <lsweeps/planning/checks.h>
#include <lsweeps/solver/estimate/checked_solver.h>

using namespace lsweeps;
using namespace lsweeps::testing;

namespace new_equation
{
constexpr double frequency = 3;
constexpr double coupling = .5;
constexpr double accuracy = .01;

std::vector<Complex> exact_field(const Source &source, const std::vector<Point> &receivers)
{
  std::vector<Complex> values(receivers.size());
  for (std::size_t r = 0; r < receivers.size(); ++r)
    for (const double eigenvalue : {1 + coupling, 1 - coupling})
    {
      const double kr = 2 * pi * frequency * std::sqrt(eigenvalue) * length(receivers[r] - source.points[0]);
      values[r] += Complex(-std::cyl_neumann(0, kr), std::cyl_bessel_j(0, kr)) / 8. *
                   source.firing(0).weight * std::polar(1., 2 * pi * frequency * source.firing(0).delay);
    }
  return values;
}

struct Outcome
{
  /// The greatest error among the shots, and the greatest estimate.
  double error;
  double estimate;
  bool has_hanging_nodes;
};

Outcome errors_of(const Settings &settings, const Survey &survey, const Communicator &comm)
{
  const membranes::CoupledMembranes equation;
  const Log silent;
  MediumAndMesh model(settings, comm, silent, {all_equations().front(), &equation});
  check_features(model.equation, survey);
  const AccuracyPlan plan(settings, model, frequency, {survey, model.medium, settings, frequency},
                          Machine(comm));
  CheckedSolver solver(plan, companion_of(plan, model), comm, silent, false);
  double worst = 0;
  solver.solve(survey, {}, {},
               [&](SolvedBatch &, int first, const std::vector<Readings> &readings)
               {
                 for (const Readings &own : readings)
                   worst = std::max(worst, relative_error(own.values, exact_field(survey.sources[first++],
                                                                                  survey.receivers)));
               });
  const EquationSystem &system = solver.solver.built().system();
  return {worst, solver.worst.value().error,
          comm.any(std::any_of(system.home.begin(), system.home.end(),
                               [&](Index cell) { return !system.cells[cell].weights.empty(); }))};
}
} // namespace new_equation

int main()
{
  using new_equation::accuracy;
  using new_equation::errors_of;
  Test test;
  Settings settings = unit_box(2);
  settings.medium.further["Coupling"].expression = text(new_equation::coupling);
  settings.discretization.accuracy = accuracy;
  settings.solver.patches = {2, 2};
  // So many shots are checked by probes. The last has a receiver next to it, which makes hanging nodes.
  Survey survey{{}, points_away_from({.5, .5, 0}, .3, 2)};
  constexpr int shots = 10;
  for (int i = 0; i < shots; ++i)
    survey.sources.push_back(point_source({.41 + .02 * i, .48, 0}));
  survey.sources[0].firings = {{{0, 2}, .1}};
  survey.receivers.push_back({.62, .49, 0});

  const auto [error, estimate, has_hanging_nodes] = errors_of(settings, survey, test.comm);
  test.holds("the mesh has hanging nodes", has_hanging_nodes);
  test.at_most("error", error, accuracy);
  constexpr double trust = 2.5;
  test.at_most("its ratio to the estimate, or the inverse", std::max(error / estimate, estimate / error),
               trust);

  const auto refuses = [&](const std::string &words, const Settings &changed)
  {
    test.holds("refused: " + words,
               is_refused<InputError>(words, [&] { errors_of(changed, survey, test.comm); }));
  };
  Settings changed = settings;
  changed.geometry = Geometry::axisymmetric;
  refuses("Geometry = axisymmetric", changed);
  changed = settings;
  changed.medium.quality_factor.expression = "10";
  refuses("Medium/Quality factor", changed);
  changed = settings;
  changed.solver.patch_solver = PatchSolverKind::diagonalisation;
  refuses("no diagonalisation", changed);
  changed = settings;
  changed.medium.further["Colour"].expression = "1";
  refuses("no equation has 'Colour and Coupling'", changed);
  survey.sources[0].firings[0].dipole = {1, 0, 0};
  refuses("a dipole", settings);
}
