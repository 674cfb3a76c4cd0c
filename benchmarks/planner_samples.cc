// The measuring half of scripts/refit. It solves some sample problems, and prints the present constants of
// one of the planner's models, and what it observed. Then, for each line of constants on its input, it prints
// what the model predicts with them.
//   planner_samples iterations|errors

#include <lsweeps/api/runtime.h>
#include <lsweeps/base/complex_vector.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/planning/error_model.h>
#include <lsweeps/planning/iteration_model.h>
#include <lsweeps/solver/survey_solver.h>

#include <iostream>
#include <random>

namespace lsweeps::refitting
{
template <typename Model>
struct Sample
{
  double observed;
  std::function<double(const Model &)> predict;
};

template <typename Model>
using Constants = std::vector<std::pair<std::string, double Model::*>>;

constexpr double side = 1000;
constexpr double slowest = 1500;

/// Returns a square or a cube with a medium of the given kind: uniform, a gradient, or folded strata on a
/// grid.
Settings medium_of(int dim, int kind, bool free_surface)
{
  Settings settings;
  settings.dimension = dim;
  settings.domain.upper_corner.assign(dim, side);
  settings.domain.free_surface = free_surface;
  PropertySettings &speed = settings.medium.wave_speed;
  if (kind < 2)
  {
    speed.expression = text(slowest, kind == 0 ? "" : " + 1.2 * z + 200 * sin(x / 150)");
    return settings;
  }
  constexpr int strata = 30;
  std::mt19937 random;
  std::vector<double> jumps(strata + 1);
  std::generate(jumps.begin(), jumps.end(), [&] { return .25 * double(random()) / std::mt19937::max(); });
  const int samples = dim == 2 ? 401 : 61;
  const MultiIndex shape{samples, dim == 2 ? 1 : samples, samples};
  std::vector<float> values;
  for (std::size_t i = 0; i < product(shape); ++i)
  {
    const MultiIndex at = unflatten(i, shape);
    const double depth =
        std::clamp((at[2] + .08 * samples * std::sin((6. * at[0] + 3. * at[1]) / samples)) / samples, 0., 1.);
    values.push_back(float(slowest * (1 + depth + jumps[int(strata * depth)])));
  }
  speed.samples.assign(dim, samples);
  speed.values = std::make_shared<const std::vector<float>>(std::move(values));
  return settings;
}

/// Returns one shallow shot with a line of receivers.
Survey shot_in(int dim, bool is_dipole)
{
  const auto at = [&](double x, double depth) {
    return dim == 2 ? Point{x * side, depth * side, 0} : Point{x * side, .47 * side, depth * side};
  };
  Survey survey{{{{at(.13, .011)}, {}, {}}}, {}};
  if (is_dipole)
    survey.sources[0].firings = {{1, 0, Point{1, 0, 0}}};
  constexpr int receivers = 60;
  for (int i = 0; i < receivers; ++i)
    survey.receivers.push_back(at(.35 + .6 * i / receivers, .013));
  return survey;
}

struct Trial
{
  Trial(const Settings &settings, double frequency, const Survey &survey, const Communicator &comm)
      : model(settings, comm, silent), outline(survey, model.medium, settings, frequency),
        solver({settings, model, frequency, outline, Machine(comm)}, comm, silent),
        readings(solver.solve(survey, survey.sources).read(0, {}))
  {
    solver.release();
  }

  Log silent;
  MediumAndMesh model;
  SurveyOutline outline;
  SurveySolver solver;
  Readings readings;
};

std::vector<Sample<IterationModel>> sample_iterations(const Communicator &comm)
{
  struct Layout
  {
    std::vector<int> patches;
    double wavelengths;
    PatchSolverKind solver = PatchSolverKind::condensation;
    ScheduleKind schedule = ScheduleKind::merged;
    FactorBits bits = FactorBits::b32;
  };
  const std::vector<Layout> layouts{
      {{4, 1}, 40},
      {{12, 1}, 40},
      {{4, 2}, 40},
      {{8, 8}, 40},
      {{4, 4}, 40, PatchSolverKind::condensation, ScheduleKind::classic},
      {{4, 4}, 40, PatchSolverKind::condensation, ScheduleKind::merged, FactorBits::b16},
      {{2, 2, 2}, 4},
      {{2, 2, 1}, 10, PatchSolverKind::diagonalisation},
      {{3, 3, 3}, 10, PatchSolverKind::diagonalisation}};
  std::vector<Sample<IterationModel>> samples;
  for (const Layout &layout : layouts)
    for (const auto &[kind, free_surface] : {std::pair(0, false), {1, false}, {2, false}, {2, true}})
    {
      const int dim = count(layout.patches);
      Settings settings = medium_of(dim, kind, free_surface);
      settings.discretization.local_refinement = 0;
      settings.solver.patches = layout.patches;
      settings.solver.patch_solver = layout.solver;
      settings.solver.schedule = layout.schedule;
      settings.solver.factor_bits = layout.bits;
      const Trial trial(settings, layout.wavelengths * slowest / side, shot_in(dim, false), comm);
      samples.push_back(
          {double(trial.readings.convergence.iterations),
           [run = trial.solver.plan().run()](const IterationModel &model)
           { return model.iterations(run.mesh, run.choice.partition.shape(), run.choice.settings); }});
    }
  return samples;
}

/// The errors are measured against degree 8 at 12 points per wavelength.
std::vector<Sample<ErrorConstants>> sample_errors(const Communicator &comm)
{
  constexpr double frequency = 15 * slowest / side;
  std::vector<Sample<ErrorConstants>> samples;
  for (int kind = 0; kind < 3; ++kind)
    for (const auto &[free_surface, is_dipole] : {std::pair(false, false), {true, false}, {false, true}})
    {
      const Survey survey = shot_in(2, is_dipole);
      const auto trial_at = [&, free_surface = free_surface](int degree, double points)
      {
        Settings settings = medium_of(2, kind, free_surface);
        settings.discretization = {degree, points};
        // The PML must not add to the mesh's error.
        settings.domain.absorbing_cells = 32 / degree;
        return std::make_shared<Trial>(settings, frequency, survey, comm);
      };
      const std::vector<Complex> reference = trial_at(highest_degree, 12)->readings.values;
      for (const auto &[degree, points] : {std::pair(3, 7.), {4, 6.}, {4, 8.}, {6, 5.}, {6, 6.5}, {8, 4.7}})
      {
        const std::shared_ptr<Trial> trial = trial_at(degree, points);
        std::vector<Complex> difference = trial->readings.values;
        add_scaled(difference, -1, reference);
        samples.push_back({norm_of(difference) / norm_of(reference),
                           [trial, degree = degree, points = points](const ErrorConstants &constants)
                           {
                             return ErrorModel(trial->solver.plan().run().settings, trial->model.medium,
                                               frequency, trial->outline, 1, false, constants)
                                 .error(degree, points);
                           }});
      }
    }
  return samples;
}

template <typename Model>
void serve(const Constants<Model> &constants, const std::vector<Sample<Model>> &samples)
{
  Model model;
  std::cout.precision(std::numeric_limits<double>::max_digits10);
  for (const auto &[name, member] : constants)
    std::cout << name << '=' << model.*member << ' ';
  std::cout << '\n';
  for (const Sample<Model> &sample : samples)
    std::cout << sample.observed << ' ';
  std::cout << std::endl;
  while (true)
  {
    for (const auto &[name, member] : constants)
      if (!(std::cin >> model.*member))
        return;
    for (const Sample<Model> &sample : samples)
      std::cout << sample.predict(model) << ' ';
    std::cout << std::endl;
  }
}
} // namespace lsweeps::refitting

int main(int argc, char **argv)
{
  using namespace lsweeps;
  using namespace lsweeps::refitting;
  const Runtime runtime;
  const Communicator comm(MPI_COMM_SELF);
  using I = IterationModel;
  using E = ErrorConstants;
  if (argc > 1 && argv[1] == std::string("errors"))
    serve<E>({{"sampling", &E::sampling},
              {"sampling_under_surface", &E::sampling_under_surface},
              {"sampling_of_dipoles", &E::sampling_of_dipoles},
              {"medium", &E::medium},
              {"shortening", &E::shortening},
              {"steps_of_formula", &E::steps_of_formula}},
             sample_errors(comm));
  else
    serve<I>({{"exact_solve", &I::exact_solve},
              {"doubling_with_tails", &I::doubling_with_tails},
              {"contrast_with_tails", &I::contrast_with_tails},
              {"uniform_medium", &I::uniform_medium},
              {"doubling", &I::doubling},
              {"contrast", &I::contrast},
              {"doubling_in_depth", &I::doubling_in_depth},
              {"contrast_in_one_row", &I::contrast_in_one_row},
              {"contrast_in_one_row_under_surface", &I::contrast_in_one_row_under_surface},
              {"under_surface", &I::under_surface},
              {"in_3d", &I::in_3d},
              {"classic_schedule", &I::classic_schedule},
              {"short_factors", &I::short_factors}},
             sample_iterations(comm));
}
