// One step of steepest descent towards data from a faster medium, with a dot test of the derivatives.

#include <lsweeps/api/derivatives.h>
#include <lsweeps/api/runtime.h>

#include <iostream>
#include <numeric>

namespace
{
using namespace lsweeps;

Simulation medium_of(const std::vector<float> &speeds)
{
  Settings settings;
  settings.medium.wave_speed.values = std::make_shared<const std::vector<float>>(speeds);
  settings.medium.wave_speed.samples = {40, 30};
  settings.medium.wave_speed.spacing = {20, 20};
  settings.solver.tolerance = 1e-8;
  return {settings, MPI_COMM_WORLD};
}
} // namespace

int main()
{
  const Runtime runtime;
  Survey survey{std::vector<Source>(1), {{700, 100, 0}, {650, 500, 0}, {200, 550, 0}}};
  survey.sources[0].points = {{80, 60, 0}};
  std::vector<float> speeds(std::size_t(40) * 30, 2000);
  const Simulation start = medium_of(speeds);
  Problem problem(start.plan(10, survey), MeshUse::many_media);

  problem.set_medium(medium_of(std::vector<float>(speeds.size(), 2020)));
  const SurveyData observed{problem.solve(survey.sources, survey.receivers)[0].values};
  problem.set_medium(start);
  const Derivatives derivatives(problem, survey);
  const Derivatives::Misfit before = derivatives.misfit(observed);
  const std::vector<double> &gradient = before.gradient.properties.at(MediumProperty::wave_speed);

  // The curvature along the gradient g is |J g|^2, which is also g . (J^H J g).
  const ModelVector direction{before.gradient.properties};
  const SurveyData born = derivatives.born(direction);
  const double curvature = std::accumulate(born[0].begin(), born[0].end(), 0.,
                                           [](double sum, Complex value) { return sum + std::norm(value); });
  const auto along = [&](const ModelVector &other)
  {
    return std::inner_product(gradient.begin(), gradient.end(),
                              other.properties.at(MediumProperty::wave_speed).begin(), 0.);
  };
  const bool agree = std::abs(along(derivatives.gauss_newton(direction)) / curvature - 1) < 1e-5 &&
                     std::abs(along(derivatives.adjoint(born)) / curvature - 1) < 1e-5;

  const double step = along(direction) / curvature;
  for (std::size_t i = 0; i < speeds.size(); ++i)
    speeds[i] -= float(step * gradient[i]);
  problem.set_medium(medium_of(speeds));
  const double after = derivatives.misfit(observed).value;
  std::cout << "The misfit falls from " << before.value << " to " << after << '\n';
  return agree && after < before.value / 2 ? 0 : 1;
}
