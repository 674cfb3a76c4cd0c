// All that the program does is open to a program of one's own: a model in memory, the plan and its memory,
// progress, and each solution with its whole field as it is finished.
//
// A plane wave meets a slow bump in water. We find where the bump focuses it, and what it scatters forwards.

#include <lsweeps/api/problem.h>
#include <lsweeps/api/runtime.h>

#include <iostream>

int main()
{
  const lsweeps::Runtime runtime;

  // 101 x 51 samples, 10 m apart, with x fastest.
  auto speeds = std::make_shared<std::vector<float>>();
  for (int z = 0; z <= 500; z += 10)
    for (int x = 0; x <= 1000; x += 10)
      speeds->push_back(float(1500 - 300 * std::exp(-(std::pow(x - 300, 2) + std::pow(z - 250, 2)) / 4e3)));
  lsweeps::Settings settings;
  settings.medium.wave_speed.values = speeds;
  settings.medium.wave_speed.samples = {101, 51};
  settings.medium.wave_speed.spacing = {10, 10};

  lsweeps::Survey survey;
  survey.sources.emplace_back().plane_wave = {1, 0, 0};
  survey.far_field_directions = {{1, 0, 0}};

  // A plan costs next to nothing, so one can look before anything large is allocated.
  const lsweeps::Simulation simulation(settings, MPI_COMM_WORLD);
  const lsweeps::Plan plan = simulation.plan(30, survey);
  simulation.check_memory(plan);

  lsweeps::Observer observer;
  observer.solved = [](int, const lsweeps::Solution &solution, const lsweeps::Field &field)
  {
    // Every rank takes part, and the first gets the values.
    const lsweeps::Lattice axis{{201, 1, 1}, {0, 250, 0}, {5, 1, 1}};
    const std::vector<lsweeps::Complex> values = field.on(axis);
    const auto peak = std::max_element(values.begin(), values.end(),
                                       [](auto a, auto b) { return std::abs(a) < std::abs(b); });
    if (peak != values.end())
      std::cout << "focus of " << std::abs(*peak) << " at x = " << 5 * (peak - values.begin())
                << " m; far field " << solution.far_field[0] << '\n';
  };
  lsweeps::Problem(plan).solve_survey(survey, observer);
}
