#include <lsweeps/element/element.h>
#include <lsweeps/krylov/receiver_watch.h>
#include <lsweeps/planning/absorbing_layers.h>
#include <lsweeps/planning/error_model.h>
#include <lsweeps/planning/resolution.h>

namespace lsweeps
{
namespace
{

/// The coefficients are in single precision, so no finer mesh would help.
constexpr double finest_accuracy = 1e-6;

/// Of the accuracy. The errors add about as squares do.
namespace share
{
constexpr double mesh = .65;
constexpr double interfaces = .5;
/// A layer is cheap in 2D.
constexpr std::array<double, 2> layer{.2, .55};
/// A residual makes up to its own size in error in 2D, and up to 0.6 of it in 3D, where it spreads more.
constexpr std::array<double, 2> tolerance{.5, .7};
/// The error that a solve may leave at receivers which it watches.
constexpr double at_receivers = .7;
/// The tolerance stays between these.
constexpr Range tolerances{1e-10, 1e-2};
/// It is tighter by these factors next to a source in a small 3D domain, and where the density varies by
/// more than `great_density_ratio`, since the residual then hardly weighs the denser part.
constexpr double tighter_near_source = 10 * slack_of_watched_solves;
constexpr double tighter_with_density = 20;
constexpr double great_density_ratio = 20;
/// It is tighter by this factor for the strains in columns.
constexpr double tighter_with_strains = 10;
/// Without an Accuracy no mesh is refined to make up for it, so the residual must add hardly any error.
constexpr double tighter_without_accuracy = 3;
} // namespace share

/// The error that local refinement leaves at a fineness of 1; it falls as the square of the cells' size.
constexpr double error_at_usual_fineness = .01;
constexpr double greatest_fineness = 32;
/// With an Accuracy, local refinement may add this many cells per base cell, and without it one.
constexpr double refinement_allowance = 30;
/// No layer is designed for a smaller error than this, unless an Accuracy asks for it.
constexpr double least_layer_error = 1e-5;
/// The grid steps across a layer that the choice of the degree reckons with.
constexpr int usual_layer_steps = 6;
constexpr int lowest_chosen_degree = 3;

/// No layer is designed to reflect less than this share of the mesh's own error.
constexpr double least_layer_share = .25;

/// The time per unknown of each degree, relative to degree 4: with factors in 2D and 3D, and without.
constexpr std::array<std::array<double, highest_degree + 1>, 3> time_per_unknown{
    {{0, 2.5, 1.5, 1.2, 1, 1, 1.15, 1.3, 1.4},
     {0, 2, 1.3, 1.1, 1, 1.3, 2.1, 3.5, 5},
     {0, 2, 1.3, 1.1, 1, 1, 1, 1, 1}}};

template <typename Number>
bool is_open(std::optional<bool> chooses, bool has_accuracy, Number value, Number initial)
{
  return chooses.value_or(has_accuracy && value == initial);
}

/// Returns first_missing() for the slowest waves on a resolved mesh.
double sampling_error(const DiscretizationSettings &mesh)
{
  return first_missing(mesh.degree, 2 * pi * mesh.degree / mesh.points_per_wavelength);
}

double fineness_for(const ErrorBudget &budget)
{
  return std::min(std::sqrt(error_at_usual_fineness / budget.interfaces), greatest_fineness);
}

/// Returns a number that is proportional to the time of a run on such a mesh.
double relative_time(const Settings &settings, const MediumAndMesh &model, int degree, double size,
                     Patching patching)
{
  const int dim = settings.dimension;
  const bool has_columns = patching == Patching::columns;
  const bool has_factors = patching == Patching::factors;
  double unknowns =
      (has_columns ? std::pow((degree + 1.) / degree, dim) : 1) *
      time_per_unknown[has_factors || (model.medium.solids() != nullptr && !has_columns) ? dim - 2 : 2]
                      [degree];
  if (const CoarseMesh *mesh = model.coarse_mesh(settings))
  {
    double longest = 0;
    for (const MeshElement &cell : mesh->cells)
      longest = std::max(longest, mesh->longest_edge(cell));
    return unknowns * std::pow(std::ldexp(degree, halvings(longest, size)), dim);
  }
  const double layer_steps =
      has_factors ? std::max(degree, usual_layer_steps)
                  : degree * settings.domain.absorbing_cells.value_or((usual_layer_steps + degree) / degree);
  // Half a cell is lost to rounding, and each side has a layer.
  for (int axis = 0; axis < dim; ++axis)
    unknowns *= degree * (model.medium.domain().extent(axis) / size + .5) + 2 * layer_steps;
  return unknowns;
}
} // namespace

ErrorBudget::ErrorBudget(const Settings &settings, const Medium &medium, double frequency,
                         const SurveyOutline &survey)
    : mesh(share::mesh), interfaces(share::interfaces), layer(share::layer[settings.dimension - 2]),
      tolerance(share::tolerance[settings.dimension - 2]), at_receivers(share::at_receivers)
{
  // A residual radiates in all directions alike, and so counts for more where a surface mutes the source.
  const Overview &density = medium.mass_density().overview();
  if (settings.domain.free_surface || !settings.domain.surface.empty())
    tolerance /=
        survey.ghost_ratio(medium.domain(), settings.dimension, 2 * pi * frequency / medium.speeds().least);
  // In 3D the discrete field is far larger than the true one on the axes through a source, the more so the
  // shorter the cells are against the waves. What a residual leaves of that is not corrected, and the watch
  // on the receivers would measure it against the large values.
  constexpr double few_wavelengths = 2.5;
  if (settings.dimension == 3 && !survey.near_sources.empty() &&
      medium.domain().longest_extent() * frequency < few_wavelengths * medium.speeds().least)
    tolerance /= share::tighter_near_source;
  if (density.greatest > share::great_density_ratio * density.least)
    tolerance /= share::tighter_with_density;
  if (OpenChoices(settings).loose_tolerance)
    for (double *part : {&tolerance, &at_receivers})
      *part /= share::tighter_without_accuracy;
  *this = times(std::max(settings.discretization.accuracy.value_or(usual_accuracy), finest_accuracy));
}

ErrorBudget ErrorBudget::times(double factor) const
{
  ErrorBudget result = *this;
  for (double *part :
       {&result.mesh, &result.interfaces, &result.layer, &result.tolerance, &result.at_receivers})
    *part *= factor;
  return result;
}

bool chooses_points(const DiscretizationSettings &settings)
{
  return is_open(settings.chooses_points, settings.accuracy.has_value(), settings.points_per_wavelength,
                 DiscretizationSettings().points_per_wavelength);
}

OpenChoices::OpenChoices(const Settings &settings)
{
  const DiscretizationSettings &mesh = settings.discretization;
  const DomainSettings &domain = settings.domain;
  const bool has_accuracy = mesh.accuracy.has_value();
  degree = is_open(mesh.chooses_degree, has_accuracy, mesh.degree, DiscretizationSettings().degree);
  cells = chooses_points(mesh) && !mesh.cell_size;
  local_refinement = !mesh.local_refinement && !mesh.cell_size;
  layer_cells = !domain.absorbing_cells && domain.absorbing_cells_by_side.empty();
  layer_strength = !domain.absorbing_strength && domain.absorbing_strength_by_side.empty();
  tolerance = is_open(settings.solver.chooses_tolerance, has_accuracy, settings.solver.tolerance,
                      SolverSettings().tolerance);
  loose_tolerance = tolerance && !has_accuracy && settings.dimension == 3 && degree && cells &&
                    settings.solver.method == Method::sweeps;
}

Settings resolve(Settings settings, const MediumAndMesh &model, double frequency, const SurveyOutline &survey,
                 const ErrorBudget &budget, Patching patching)
{
  DiscretizationSettings &chosen = settings.discretization;
  const bool has_accuracy = chosen.accuracy.has_value();
  const OpenChoices open(settings);
  if (!model.mesh && model.coarse_mesh(settings) != nullptr)
    chosen.refinement = Refinement::fitted;
  const bool chooses_degree = open.degree;
  const bool has_points = !chooses_points(chosen);
  const ErrorModel expected(settings, model.medium, frequency, survey, fineness_for(budget),
                            patching == Patching::columns);
  const auto points_at = [&](int degree)
  {
    return chosen.cell_size                 ? degree * expected.wavelength / *chosen.cell_size
           : has_points                     ? chosen.points_per_wavelength
           : has_accuracy || chooses_degree ? expected.points_for(degree, budget.mesh)
                                            : DiscretizationSettings().points_per_wavelength;
  };

  // Without an accuracy, a stated mesh keeps the degree that its author had in mind.
  if (chooses_degree && !has_accuracy && (chosen.cell_size || has_points))
    chosen.degree = DiscretizationSettings().degree;
  else if (chooses_degree)
  {
    std::pair<double, double> best{infinity, infinity};
    // Staggered elements have one degree more than is stated.
    const int highest = highest_degree - (patching == Patching::columns ? 1 : 0);
    for (int degree = lowest_chosen_degree; degree <= highest; ++degree)
      if (const std::pair score(std::max(expected.error(degree, points_at(degree)), budget.mesh),
                                relative_time(settings, model, degree,
                                              degree * expected.wavelength / points_at(degree), patching));
          score < best)
        best = score, chosen.degree = degree;
  }
  if (!chosen.cell_size)
    chosen.points_per_wavelength =
        points_at(chosen.degree) *
        (has_points ? 1 : surface_wave_shortening(settings.domain, model.medium, frequency));
  if (chosen.refinement == Refinement::automatic)
    chosen.refinement =
        has_points || chosen.cell_size || model.mesh ? Refinement::uniform : Refinement::graded;

  SolverSettings &solver = settings.solver;
  if (open.tolerance)
    solver.tolerance = has_accuracy || open.loose_tolerance
                           ? std::clamp(budget.tolerance, share::tolerances.low, share::tolerances.high)
                           : SolverSettings().tolerance;
  // Columns leave a residual of short waves, which a strain feels far more than the watched displacements do.
  if (open.tolerance && patching == Patching::columns && survey.has_strains &&
      (has_accuracy || open.loose_tolerance))
    solver.tolerance /= share::tighter_with_strains;
  // In 2D an iteration gains so much that watching would not save one.
  if (open.tolerance && (has_accuracy || open.loose_tolerance) && settings.dimension == 3 &&
      solver.method == Method::sweeps && !solver.receiver_tolerance)
  {
    solver.tolerance *= slack_of_watched_solves;
    solver.receiver_tolerance =
        std::min(budget.at_receivers, share::tolerances.high * slack_of_watched_solves);
  }
  chosen.chooses_degree = chosen.chooses_points = solver.chooses_tolerance = false;
  return settings;
}

double points_at_lower_degree(const Settings &settings, const MediumAndMesh &model, double frequency,
                              const SurveyOutline &survey, bool is_staggered, double ratio)
{
  const DiscretizationSettings &mesh = settings.discretization;
  const ErrorModel expected(settings, model.medium, frequency, survey, 1, is_staggered);
  return expected.points_for(mesh.degree - 1,
                             ratio * expected.error(mesh.degree, mesh.points_per_wavelength));
}

MeshAims mesh_aims(const Settings &settings, bool has_points, const ErrorBudget &budget)
{
  // No layer does better than its cells allow, and a stated fine mesh should not be spoilt by its layer.
  const DiscretizationSettings &mesh = settings.discretization;
  const double own_error = sampling_error(mesh);
  const double layer_error = mesh.accuracy || !has_points
                                 ? std::max(budget.layer, least_layer_share * own_error)
                                 : std::clamp(own_error * share::layer[settings.dimension - 2] / share::mesh,
                                              least_layer_error, budget.layer);
  const double local = mesh.local_refinement.value_or(mesh.cell_size ? 0 : fineness_for(budget));
  return {layer_error, std::max(fineness_for(budget), local), local,
          mesh.local_refinement ? infinity
          : mesh.accuracy       ? refinement_allowance
                                : 1.};
}

double matching_tolerance(const Settings &settings, bool has_points, const ErrorBudget &budget)
{
  const DiscretizationSettings &mesh = settings.discretization;
  constexpr double least_share = 1e-3;
  return budget.tolerance *
         (has_points || mesh.cell_size ? std::clamp(sampling_error(mesh) / budget.mesh, least_share, 1.) : 1);
}
} // namespace lsweeps
