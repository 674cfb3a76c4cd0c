#include <lsweeps/element/element.h>
#include <lsweeps/planning/absorbing_layers.h>
#include <lsweeps/planning/grid_lines.h>
#include <lsweeps/planning/resolution.h>

namespace lsweeps
{
namespace
{
/// What a run without an Accuracy aims at.
constexpr double usual_accuracy = .02;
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
/// The tolerance stays between these.
constexpr Range tolerances{1e-10, 1e-2};
/// It is tighter by these factors next to a source in a small 3D domain, and where the density varies by
/// more than `great_density_ratio`, since the residual then hardly weighs the denser part.
constexpr double tighter_near_source = 10;
constexpr double tighter_with_density = 20;
constexpr double great_density_ratio = 20;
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

/// A model of the mesh's error, fitted to the exact solutions and to Marmousi.
namespace error_of
{
/// Sources and receivers: times the first term that a plane wave's Chebyshev series on a cell lacks. Next to
/// a free surface they feel the slope, which is less accurate; and on an axis they are not sharpened.
constexpr double sampling = .5;
constexpr double sampling_under_surface = 1.1;
constexpr double sampling_of_dipoles = 2;
/// A rough medium scatters into shorter waves: times that term for a wave `shortening` times shorter, and the
/// root of the summed squares of the relative steps along the way, up to a limit.
constexpr double medium = .06;
constexpr double shortening = 1.4;
constexpr double roughest = 3;
/// That sum for a formula, at a contrast of e or more.
constexpr double steps_of_formula = .3;
/// Flat layers that are too many to have lines scatter in phase.
constexpr double unfitted_layers = 4;
/// Fewer points than this per wavelength leave the sweeps' layers unresolved.
constexpr std::array<double, highest_degree + 1> least_points{0, 10, 7, 6, 5, 4.7, 4.4, 4.2, 4};
} // namespace error_of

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

/// The relative error of the wavenumber, by Ainsworth and Wajid (2010).
double phase_error(int p, double kh, Quadrature quadrature)
{
  const auto plain = [&](int n)
  { return std::pow(std::tgamma(n + 1) / std::tgamma(2 * n + 1), 2) * std::pow(kh, 2 * n) / (2 * n + 1); };
  return quadrature == Quadrature::blended ? 4 * plain(p + 1) / (2 * p - 1)
                                           : plain(p) / (quadrature == Quadrature::gauss ? 2 : 2 * p);
}

/// The first term that a cell's Chebyshev series lacks, for a plane wave that turns by `phase` across it.
double first_missing(int degree, double phase)
{
  return 2 * std::abs(std::cyl_bessel_j(degree + 1, phase / 2));
}

/// The same for the slowest waves on a resolved mesh.
double sampling_error(const DiscretizationSettings &mesh)
{
  return first_missing(mesh.degree, 2 * pi * mesh.degree / mesh.points_per_wavelength);
}

double fineness_for(const ErrorBudget &budget)
{
  return std::min(std::sqrt(error_at_usual_fineness / budget.interfaces), greatest_fineness);
}

double roughness_of(const Medium &medium, int dim, double path, double wavelength, double fineness)
{
  double squares = 0;
  bool is_fitted = true;
  for (const Property *property : {&medium.wave_speed(), &medium.mass_density()})
  {
    const Overview &overview = property->overview();
    double greatest = property->grid()
                          ? 0
                          : error_of::steps_of_formula *
                                std::min(1., std::pow(std::log(overview.greatest / overview.least), 2));
    // Samples further apart than a wavelength make a smooth medium.
    for (int axis = 0; axis < 3 && property->grid(); ++axis)
    {
      const double spacing = property->grid()->spacing[axis];
      greatest = std::max(greatest, std::pow(overview.texture[axis] * std::min(1., wavelength / spacing), 2) *
                                        4 * path / spacing);
    }
    squares += greatest;
    for (int axis = 0; axis < dim; ++axis)
      is_fitted = is_fitted && count(overview.interfaces[axis]) <=
                                   most_interfaces(dim, medium.domain().extent(axis) / wavelength, fineness);
  }
  return std::min(std::sqrt(squares), error_of::roughest) * (is_fitted ? 1 : error_of::unfitted_layers);
}

class ErrorModel
{
public:
  ErrorModel(const Settings &settings, const MediumAndMesh &model, double frequency,
             const SurveyOutline &survey, double fineness)
      : settings(settings), model(model), speed(model.medium.wave_speed().overview()),
        wavelength(speed.least / frequency),
        // Waves spend part of their way in faster media, where the mesh is finer than they need.
        radians(2 * pi * survey.longest_path() / wavelength * std::sqrt(speed.least / speed.greatest)),
        roughness(
            roughness_of(model.medium, settings.dimension, survey.longest_path(), wavelength, fineness)),
        sampling(
            survey.has_dipoles ? error_of::sampling_of_dipoles
            : settings.geometry == Geometry::axisymmetric ||
                    (settings.domain.free_surface &&
                     survey.ghost_ratio(model.medium.domain(), settings.dimension, 2 * pi / wavelength) > 2)
                ? error_of::sampling_under_surface
                : error_of::sampling)
  {
  }

  double error(int degree, double points) const
  {
    const double kh = 2 * pi * degree / points;
    return std::hypot(radians * phase_error(degree, kh, settings.discretization.quadrature),
                      sampling * first_missing(degree, kh),
                      error_of::medium * roughness * first_missing(degree, error_of::shortening * kh));
  }

  double points_for(int degree, double allowed) const
  {
    constexpr double most = 400;
    constexpr double step = 1.01;
    constexpr double tenths = 10;
    double points = error_of::least_points[degree];
    while (points < most && error(degree, points) > allowed)
      points *= step;
    return std::ceil(tenths * points) / tenths;
  }

  double time(int degree, double points, bool has_factors) const
  {
    const int dim = settings.dimension;
    const double size = degree * wavelength / points;
    double unknowns = time_per_unknown[has_factors ? dim - 2 : 2][degree];
    if (const CoarseMesh *mesh = model.coarse_mesh(settings))
    {
      double longest = 0;
      for (const MeshElement &cell : mesh->cells)
        longest = std::max(longest, mesh->longest_edge(cell));
      return unknowns * std::pow(std::ldexp(degree, halvings(longest, size)), dim);
    }
    const double layer_steps =
        has_factors
            ? std::max(degree, usual_layer_steps)
            : degree * settings.domain.absorbing_cells.value_or((usual_layer_steps + degree) / degree);
    // Half a cell is lost to rounding, and each side has a layer.
    for (int axis = 0; axis < dim; ++axis)
      unknowns *= degree * (model.medium.domain().extent(axis) / size + .5) + 2 * layer_steps;
    return unknowns;
  }

  double slowest_wavelength() const { return wavelength; }

private:
  const Settings &settings;
  const MediumAndMesh &model;
  const Overview &speed;
  double wavelength;
  double radians;
  double roughness;
  double sampling;
};
} // namespace

ErrorBudget::ErrorBudget(const Settings &settings, const Medium &medium, double frequency,
                         const SurveyOutline &survey)
    : mesh(share::mesh), interfaces(share::interfaces), layer(share::layer[settings.dimension - 2]),
      tolerance(share::tolerance[settings.dimension - 2])
{
  // A residual radiates in all directions alike, and so counts for more where a surface mutes the source.
  const Overview &density = medium.mass_density().overview();
  if (settings.domain.free_surface)
    tolerance /= survey.ghost_ratio(medium.domain(), settings.dimension,
                                    2 * pi * frequency / medium.wave_speed().overview().least);
  // In 3D the discrete field is far larger than the true one on the axes through a source, the more so the
  // shorter the cells are against the waves. What a residual leaves of that is not corrected.
  constexpr double few_wavelengths = 2.5;
  if (settings.dimension == 3 && !survey.near_sources.empty() &&
      medium.domain().longest_extent() * frequency < few_wavelengths * medium.wave_speed().overview().least)
    tolerance /= share::tighter_near_source;
  if (density.greatest > share::great_density_ratio * density.least)
    tolerance /= share::tighter_with_density;
  *this = times(std::max(settings.discretization.accuracy.value_or(usual_accuracy), finest_accuracy));
}

ErrorBudget ErrorBudget::times(double factor) const
{
  ErrorBudget result = *this;
  for (double *part : {&result.mesh, &result.interfaces, &result.layer, &result.tolerance})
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
}

Settings resolve(Settings settings, const MediumAndMesh &model, double frequency, const SurveyOutline &survey,
                 const ErrorBudget &budget, bool has_factors)
{
  DiscretizationSettings &chosen = settings.discretization;
  const bool has_accuracy = chosen.accuracy.has_value();
  const OpenChoices open(settings);
  if (!model.mesh && model.coarse_mesh(settings) != nullptr)
    chosen.refinement = Refinement::fitted;
  const bool chooses_degree = open.degree;
  const bool has_points = !chooses_points(chosen);
  const ErrorModel expected(settings, model, frequency, survey, fineness_for(budget));
  const auto points_at = [&](int degree)
  {
    return chosen.cell_size                 ? degree * expected.slowest_wavelength() / *chosen.cell_size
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
    for (int degree = lowest_chosen_degree; degree <= highest_degree; ++degree)
      if (const std::pair score(std::max(expected.error(degree, points_at(degree)), budget.mesh),
                                expected.time(degree, points_at(degree), has_factors));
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
    solver.tolerance = has_accuracy
                           ? std::clamp(budget.tolerance, share::tolerances.low, share::tolerances.high)
                           : SolverSettings().tolerance;
  chosen.chooses_degree = chosen.chooses_points = solver.chooses_tolerance = false;
  return settings;
}

double points_at_lower_degree(const Settings &settings, const MediumAndMesh &model, double frequency,
                              const SurveyOutline &survey, double ratio)
{
  const DiscretizationSettings &mesh = settings.discretization;
  const ErrorModel expected(settings, model, frequency, survey, 1);
  return expected.points_for(mesh.degree - 1,
                             ratio * expected.error(mesh.degree, mesh.points_per_wavelength));
}

MeshAims mesh_aims(const Settings &settings, bool has_points, const ErrorBudget &budget)
{
  // No layer does better than its cells allow, and a stated fine mesh should not be spoilt by its layer.
  const DiscretizationSettings &mesh = settings.discretization;
  const double own_error = sampling_error(mesh);
  const double layer_error = mesh.accuracy || !has_points
                                 ? std::max(budget.layer, own_error / 4)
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
