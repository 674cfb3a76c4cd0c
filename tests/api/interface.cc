// What the program does, through the public headers alone.

#include "../support.h"

#include <utility>

using namespace lsweeps;
using namespace lsweeps::testing;

namespace
{
template <typename Step>
bool throws_input_error(const Step &step)
{
  try
  {
    step();
  }
  catch (const InputError &)
  {
    return true;
  }
  return false;
}

void check_arrays(Test &test)
{
  const std::vector<Point> receivers = points_away_from({.3, .4, 0}, .3, 2);
  Settings settings = unit_box(2);
  settings.discretization.points_per_wavelength = 10;
  PropertySettings &speed = settings.medium.wave_speed;
  speed.expression = "1 + x / 2 + z";
  const Solution formula = solve(settings, 5, point_source({.3, .4, 0}), receivers);
  speed.expression.clear();
  speed.samples = {3, 2};
  for (const auto &[fastest, values] :
       {std::pair(FastestAxis::automatic, std::vector{1.F, 1.25F, 1.5F, 2.F, 2.25F, 2.5F}),
        {FastestAxis::z, {1.F, 2.F, 1.25F, 2.25F, 1.5F, 2.5F}}})
  {
    speed.fastest_axis = fastest;
    speed.values = std::make_shared<std::vector<float>>(values);
    test.at_most(
        "an array against its formula",
        relative_error(solve(settings, 5, point_source({.3, .4, 0}), receivers).values, formula.values),
        1e-3);
  }
  speed.samples = {3, 3};
  test.holds("an array of the wrong size is refused",
             throws_input_error([&] { Simulation(settings, MPI_COMM_WORLD); }));
}

void check_survey(Test &test)
{
  Settings settings = unit_box(2);
  settings.discretization.points_per_wavelength = 10;
  settings.solver.sources_at_once = 1;
  const Simulation simulation(settings, MPI_COMM_WORLD);
  const Point source{.1, .2, 0};
  const Survey survey{
      {point_source(source), {{}, {}, Point{1, 0, 0}}}, {{.9, .8, 0}}, {{1, 0, 0}, {0, 1, 0}}};
  const Plan plan = simulation.plan(5, survey);
  Problem problem(plan);
  test.holds("the plan foresees the unknowns",
             plan.unknowns() == double(problem.unknowns()) && plan.memory() > 0);

  const Lattice lattice{{4, 3, 1}, {.5, .5, 0}, {.1, .2, 1}};
  std::vector<Point> points(product(lattice.shape));
  for (std::size_t i = 0; i < points.size(); ++i)
    points[i] = lattice.point(unflatten(i, lattice.shape));
  int iterations = 0;
  Observer observer;
  observer.iteration = [&](int, double) { ++iterations; };
  observer.batch_done = [&] { test.print("a batch is done"); };
  observer.solved = [&](int number, Solution solution, const Field &field)
  {
    test.holds(text("source ", number, " is handed over after its iterations, with ",
                    solution.far_field.size(), " directions"),
               std::exchange(iterations, 0) > 0);
    solution.values = field.on(lattice);
    if (number == 0 && test.comm.is_root())
      test.at_most("its field against the Green's function", green_error(solution, points, source, 5, 2),
                   3e-3);
  };
  problem.solve_survey(survey, observer);
  test.holds("a receiver that is not finite is refused",
             throws_input_error(
                 [&] {
                   problem.solve(survey.sources, {{std::nan(""), .5, 0}});
                 }));
  test.holds("a plane wave with a third component is refused",
             throws_input_error(
                 [&] {
                   problem.solve({{{}, {}, Point{1, 0, 1}}}, {});
                 }));
  const double rank = test.comm.rank();
  settings.medium.wave_speed.expression = text(1 + rank);
  test.holds(
      "arguments that differ between ranks are refused",
      throws_input_error(
          [&] {
            problem.solve({point_source({.5, .5 + rank / 10, 0})}, {});
          }) &&
          throws_input_error([&] { problem.solve(survey.sources, std::vector(test.comm.rank(), source)); }) &&
          throws_input_error([&] { simulation.plan(5 + rank, survey); }) &&
          throws_input_error([&] { Problem(unit_box(2), 5 + rank, MPI_COMM_WORLD); }) &&
          throws_input_error([&] { Simulation(settings, MPI_COMM_WORLD); }));
}

void check_accuracy(Test &test)
{
  const Point source{.3, .4, 0};
  const std::vector<Point> receivers = points_away_from(source, .1, 2);
  Settings settings = unit_box(2);
  settings.discretization.accuracy = 1e-3;
  Problem problem(settings, 20, MPI_COMM_WORLD);
  test.at_most("with an accuracy of 0.001, the error",
               green_error(problem.solve({point_source(source)}, receivers)[0], receivers, source, 20, 2),
               1.5e-3);
  test.holds("and the estimate holds it", problem.error_estimate()->error <= 1e-3 && !problem.shortfall());

  // The two agree this well only on the same mesh, with lines on the plate's faces.
  Settings plate = unit_box(2);
  plate.discretization.points_per_wavelength = 9;
  plate.medium.density.expression = "if(abs(z - 0.613) < 0.02, 8, 1)";
  const Solution formula = solve(plate, 8, point_source(source), receivers);
  plate.medium.density.expression.clear();
  plate.medium.density.function = [](const Point &p) { return std::abs(p[1] - .613) < .02 ? 8 : 1; };
  test.at_most("a plate as a function against its formula",
               relative_error(solve(plate, 8, point_source(source), receivers).values, formula.values), 1e-4);

  settings.discretization.chooses_degree = settings.discretization.chooses_points = false;
  problem = Problem(settings, 20, MPI_COMM_WORLD);
  problem.solve({point_source(source)}, receivers);
  test.holds("with the degree and the points kept, it falls short",
             problem.plan().choices().discretization.degree == 4 && problem.shortfall());
}
} // namespace

int main()
{
  Test test;
  check_arrays(test);
  check_survey(test);
  check_accuracy(test);
}
