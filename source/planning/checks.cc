#include <lsweeps/base/components.h>
#include <lsweeps/base/transverse.h>
#include <lsweeps/base/values.h>
#include <lsweeps/element/element.h>
#include <lsweeps/equations/equation.h>
#include <lsweeps/medium/formula.h>
#include <lsweeps/planning/checks.h>
#include <lsweeps/planning/layer_design.h>
#include <lsweeps/survey/sheet.h>

namespace lsweeps
{
namespace
{
constexpr int greatest_count = 1000000;
constexpr double greatest_local_refinement = 1000;

void check_per_axis(const std::vector<int> &values, const std::string &name, int dim, int least,
                    bool one_for_all)
{
  require(values.empty() || count(values) == dim || (one_for_all && values.size() == 1),
          text("Solver/", name, ": ", values.size(), " values are given, but a ", dim, "D run needs ",
               one_for_all ? "one or " : "", dim, "."));
  for (const int value : values)
    require(value >= least && value <= greatest_count,
            text("Solver/", name, ": ", value, " is out of range. The least is ", least, "."));
}

void check_ground(const Settings &settings)
{
  const DomainSettings &domain = settings.domain;
  const MediumSettings &medium = settings.medium;
  require(domain.mesh_unit.empty() || !domain.mesh_file.empty(),
          "Domain/Mesh unit: there is no Mesh file that it could belong to.");
  for (const auto &[name, is_set] :
       {std::pair("Domain/Mesh file", !domain.mesh_file.empty()),
        {"Medium/Sound-soft below", medium.soft_below > 0.},
        {"Discretization/Refinement = wavelength",
         settings.discretization.refinement == Refinement::wavelength},
        {"Solver/Operator = assembled", settings.solver.operator_kind == OperatorKind::assembled}})
    require(!is_set || !domain.has_ground(),
            text("Domain/", domain.surface.empty() ? "Interfaces do" : "Surface does", " not go with ", name,
                 ". Leave one of them out."));
  std::map<std::string, const PropertySettings *> properties{{"Wave speed", &medium.wave_speed},
                                                             {"Density", &medium.density},
                                                             {"Quality factor", &medium.quality_factor},
                                                             {"Attenuation", &medium.attenuation}};
  for (const auto &[name, property] : medium.further)
    properties[name] = &property;
  for (const auto &[name, property] : properties)
    if (!property->layers.empty() && domain.interfaces.empty())
      throw InputError(
          text("Medium/", name, "/Materials: ", excerpt(property->layers.begin()->second),
               " is not a number. Only the layers between Domain/Interfaces take a formula or a file."));
}

/// Returns whether the moment tensor of a source in a 2D problem changes when y is mirrored.
bool is_odd_in_y(const Firing &firing)
{
  return firing.moment && ((*firing.moment)[0][2] != 0 || (*firing.moment)[1][2] != 0);
}

void check_moment(const Firing &firing, int dim, Geometry geometry)
{
  const std::array<Point, 3> &moment = firing.moment.value();
  for (int row = 0; row < 3; ++row)
    for (int column = 0; column < 3; ++column)
      if (!std::isfinite(moment[row][column]) || moment[row][column] != moment[column][row])
        throw InputError("Survey/Moment tensor: it must be finite and symmetric.");
  if (firing.dipole && !firing.is_force)
    throw InputError("Survey: a source has both a dipole and a moment tensor. Give each a row, in one shot.");
  if (dim == 2 && geometry == Geometry::cartesian && moment[2] != Point{})
    throw InputError(
        "Survey/Moment tensor: in plane strain it has only the entries xx, zz and xz. The depth is z.");
  if (geometry == Geometry::axisymmetric && is_odd_in_y(firing))
    throw InputError("Survey: a moment tensor with the entry xy or yz does not go with Geometry = "
                     "axisymmetric. Use Dimension = 3.");
}

void check_components(const Survey &survey, int dim, bool has_three)
{
  require(survey.components.empty() || survey.components.size() == survey.receivers.size(),
          text("Survey: there are ", survey.receivers.size(), " receivers, but ", survey.components.size(),
               " components."));
  require(has_three || std::none_of(survey.components.begin(), survey.components.end(), is_along_y),
          "Survey/Components: in this geometry nothing moves along y. The depth is z, as in uz and vz.");
  for (std::size_t i = 0; i < survey.components.size(); ++i)
    if (is_of_fields_alone(survey.components[i]))
      throw InputError(text("Survey/Components: no receiver records ", word_for(survey.components[i]),
                            ". List it under Output/Field components."));
    else if (survey.components[i] == Component::strain)
    {
      const Fibre fibre = survey.fibres.size() == survey.components.size() ? survey.fibres[i] : Fibre();
      if (!(fibre.gauge_length > 0 && fibre.gauge_length < infinity))
        throw InputError("Survey/Gauge length: a receiver of strain needs a positive length, in metres.");
      if (!(length(fibre.direction) > 0 && length(fibre.direction) < infinity) ||
          (!has_three && fibre.direction[2] != 0))
        throw InputError(text("Survey/Fibre direction: the receiver of strain at ",
                              point_text(survey.receivers[i], dim), " needs one."));
    }
}

void require_feature(const Equation &equation, Feature feature, bool is_needed, const char *parameter)
{
  if (is_needed && !equation.has(feature))
    throw InputError(
        text(parameter, " does not go with the ", equation.name(), " equation, which this medium has."));
}
} // namespace

std::optional<std::string> setting_that_needs_factors(const SolverSettings &solver)
{
  for (const auto &[name, is_set] :
       {std::pair("Schedule = classic", solver.schedule == ScheduleKind::classic),
        {"Krylov vectors = seams", solver.krylov_vectors == KrylovVectors::seams},
        {"Factor bits = 16", solver.factor_bits == FactorBits::b16},
        {"Factor storage = disk", solver.factor_storage == FactorStorage::disk},
        {"Layer cells", !solver.layer_cells.empty()},
        {"Overlap cells", !solver.overlap_cells.empty()},
        {"Layer strength", solver.layer_strength.has_value()}})
    if (is_set)
      return name;
  return std::nullopt;
}

void check_settings(const Settings &settings)
{
  const int dim = settings.dimension;
  const DomainSettings &domain = settings.domain;
  const SolverSettings &solver = settings.solver;
  require(dim == 2 || dim == 3, text("Dimension: ", dim, " is neither 2 nor 3."));
  require(dim == 2 || settings.geometry != Geometry::two_and_a_half,
          "Geometry: a 2.5d problem has Dimension = 2, since its medium does not vary along y.");
  require(dim == 2 || settings.geometry != Geometry::axisymmetric,
          "Geometry: an axisymmetric problem has Dimension = 2, with x as the radius and z as the axis.");
  require(settings.geometry == Geometry::cartesian || solver.patch_solver != PatchSolverKind::diagonalisation,
          "Solver/Patch solver: diagonalisation needs Geometry = cartesian. Use auto.");
  require(solver.groups.value_or(1) >= 1, "Solver/Groups: it must be at least 1.");
  require(settings.discretization.degree >= 1 && settings.discretization.degree <= highest_degree,
          text("Discretization/Degree: ", settings.discretization.degree, " is not between 1 and ",
               highest_degree, "."));
  require(settings.discretization.points_per_wavelength >= 2,
          "Discretization/Points per wavelength: fewer than 2 cannot hold a wave. Use 6 or more.");
  require(domain.absorbing_cells.value_or(1) >= 1,
          "Domain/Absorbing cells: the PML needs at least one cell.");
  for (const auto &[name, size] : {std::pair("cells", domain.absorbing_cells_by_side.size()),
                                   {"strength", domain.absorbing_strength_by_side.size()}})
    require(size == 0 || int(size) == 2 * dim,
            text("Domain/Absorbing ", name, ": ", size, " values are given, but a ", dim,
                 "D run needs one, or ", 2 * dim, " for its sides."));
  for (const int cells : domain.absorbing_cells_by_side)
    require(cells >= 1 && cells <= greatest_count,
            text("Domain/Absorbing cells: ", cells, " is out of range. The least is 1."));
  std::vector<double> strengths = domain.absorbing_strength_by_side;
  strengths.push_back(domain.absorbing_strength.value_or(1));
  for (const double strength : strengths)
    require(strength > 0 && strength <= greatest_strength,
            "Domain/Absorbing strength: it must be positive, and at most 1e6.");
  const DiscretizationSettings &mesh = settings.discretization;
  require(mesh.accuracy.value_or(.1) > 0 && mesh.accuracy.value_or(.1) < 1,
          "Discretization/Accuracy: it is a relative error between 0 and 1, such as 0.01 for 1%.");
  require(mesh.cell_size.value_or(1) > 0 && mesh.cell_size.value_or(1) < infinity,
          "Discretization/Cell size: it must be positive.");
  require(mesh.local_refinement.value_or(0) >= 0 &&
              mesh.local_refinement.value_or(0) <= greatest_local_refinement,
          "Discretization/Local refinement: it must lie between 0 and 1000.");
  require(domain.mesh_file.empty() || (domain.lower_corner.empty() && domain.upper_corner.empty()),
          "Domain: a Mesh file sets the extent itself. Leave out Lower corner and Upper corner.");
  require(!domain.mesh_file.empty() || domain.round_boundaries.value_or(std::vector<GroupId>()).empty(),
          "Domain/Round boundaries: boundary ids need a Mesh file.");
  const double soft_below = settings.medium.soft_below.value_or(0);
  require(soft_below >= 0 && soft_below < infinity,
          "Medium/Sound-soft below: it must be a positive density, auto or none.");
  require(
      soft_below == 0 || domain.mesh_file.empty(),
      "Medium/Sound-soft below does not go with a Mesh file. Leave the region out of the mesh, and list its "
      "surface under Domain/Sound-soft boundaries.");
  check_ground(settings);
  check_per_axis(solver.patches, "Patches", dim, 1, false);
  check_per_axis(solver.layer_cells, "Layer cells", dim, 1, true);
  check_per_axis(solver.overlap_cells, "Overlap cells", dim, 0, true);
  require(solver.cuts.empty() || count(solver.cuts) == dim,
          text("Solver/Cuts: give ", dim, " lists, one per axis, separated by ';'."));
  require(solver.layer_strength.value_or(1) > 0 && solver.layer_strength.value_or(1) <= greatest_strength,
          "Solver/Layer strength: it must be positive, and at most 1e6.");
  require(solver.tolerance > 0 && solver.tolerance < 1, "Solver/Tolerance: it must lie between 0 and 1.");
  require(solver.receiver_tolerance.value_or(.1) > 0 && solver.receiver_tolerance.value_or(.1) < 1,
          "Solver/Receiver tolerance: it must lie between 0 and 1.");
  require(solver.maximum_iterations >= 1, "Solver/Maximum iterations: it must be at least 1.");
  require(solver.restart.value_or(1) >= 1, "Solver/Restart: it must be at least 1.");
  require(solver.sources_at_once.value_or(1) >= 1, "Solver/Sources at once: it must be at least 1.");
  require(solver.memory_limit.value_or(1) > 0, "Solver/Memory limit: it must be positive.");
  require(solver.low_rank_tolerance >= 0 && solver.low_rank_tolerance < 1,
          "Solver/Low-rank tolerance: it must lie between 0 and 1.");
  require(solver.low_rank_tolerance == 0 || solver.method == Method::direct,
          "Solver/Low-rank tolerance: it needs Method = direct.");
  require(solver.threads.value_or(1) >= 1, "Solver/Threads: it must be at least 1.");
  if (const auto name = setting_that_needs_factors(solver))
    require(
        solver.patch_solver != PatchSolverKind::diagonalisation,
        text("Solver/Patch solver: diagonalisation does not go with ", *name, ". Leave one of them out."));
  require(solver.factor_storage != FactorStorage::disk ||
              (solver.patch_solver != PatchSolverKind::mumps && solver.method != Method::direct),
          "Solver/Factor storage: 'disk' does not go with MUMPS.");
  require(solver.factor_bits != FactorBits::b16 || (solver.patch_solver != PatchSolverKind::mumps &&
                                                    solver.krylov_vectors != KrylovVectors::seams),
          "Solver/Factor bits: 16 bits need Patch solver = condensation and Krylov vectors = full.");
  require(solver.krylov_vectors != KrylovVectors::seams ||
              (solver.krylov_method == KrylovMethod::gmres && solver.residual == Residual::true_residual),
          "Solver/Krylov vectors: 'seams' needs Krylov method = gmres and Residual = true.");
}

void check_features(const Equation &equation, const Settings &settings)
{
  const MediumSettings &medium = settings.medium;
  const DomainSettings &domain = settings.domain;
  require_feature(equation, Feature::three_dimensions, settings.dimension == 3, "Dimension = 3");
  require_feature(equation, Feature::axisymmetry, settings.geometry == Geometry::axisymmetric,
                  "Geometry = axisymmetric");
  require_feature(equation, Feature::transverse_wavenumbers, settings.geometry == Geometry::two_and_a_half,
                  "Geometry = 2.5d");
  require_feature(equation, Feature::density, medium.density.is_stated(), "Medium/Density");
  require_feature(equation, Feature::soft_regions, medium.soft_below > 0., "Medium/Sound-soft below");
  require_feature(equation, Feature::loss, medium.quality_factor.is_stated(), "Medium/Quality factor");
  require_feature(equation, Feature::loss, medium.attenuation.is_stated(), "Medium/Attenuation");
  require_feature(equation, Feature::impedances,
                  !domain.impedances.empty() || !domain.impedance_formulas.empty(),
                  "Domain/Impedance boundaries");
  require_feature(equation, Feature::mapped_cells, !domain.mesh_file.empty(), "Domain/Mesh file");
  require_feature(equation, Feature::mapped_cells, !domain.surface.empty(), "Domain/Surface");
  require_feature(equation, Feature::mapped_cells, !domain.interfaces.empty(), "Domain/Interfaces");
  require_feature(equation, Feature::mapped_cells, settings.discretization.refinement == Refinement::fitted,
                  "Discretization/Refinement = fitted");
  require_feature(equation, Feature::assembled_operator,
                  settings.solver.operator_kind == OperatorKind::assembled, "Solver/Operator = assembled");
}

void check_features(const Equation &equation, const Survey &survey)
{
  require(equation.has(Feature::moment_tensors) || !has_moments(survey),
          "Survey/Moment tensor: it needs a solid, and so a Medium/Shear speed.");
  require_feature(equation, Feature::motion, has_forces(survey), "Survey/Force");
  require_feature(equation, Feature::motion, records_motion(survey),
                  "Survey/Components: a displacement or a velocity");
  for (const Source &source : survey.sources)
  {
    for (const Firing &firing : source.firings)
      require_feature(equation, Feature::dipoles, firing.dipole.has_value(), "Survey: a dipole");
    require_feature(equation, Feature::source_terms, source.density || !source.expression.empty(),
                    "Survey/Source expression");
    require_feature(equation, Feature::transducers, !source.transducers.empty(), "Survey/Transducer");
    require_feature(equation, Feature::moving_boundaries, source.moves_boundaries,
                    "Survey/Boundary velocities");
    require_feature(equation, Feature::plane_waves, source.plane_wave.has_value(), "Survey/Plane waves");
  }
}

void check_plane_waves(const Survey &survey, const Medium &medium, Geometry geometry)
{
  const Ground *ground = medium.ground();
  if (ground == nullptr || std::none_of(survey.sources.begin(), survey.sources.end(),
                                        [](const Source &source) { return source.plane_wave.has_value(); }))
    return;
  require(ground->range(0).width() == 0,
          "Survey/Plane waves do not go with a Domain/Surface that is not flat.");
  // A step of this share of the domain's depth reflects nothing that counts.
  constexpr double harmless_step = 1e-5;
  const Box &domain = medium.domain();
  for (int face = 1; face < ground->layers() && geometry != Geometry::axisymmetric; ++face)
  {
    Range depths;
    for (int axis = 0; axis < ground->dim - 1; ++axis)
      for (Point point : {domain.lower, domain.upper})
        for (const double place : ground->places(1 - axis))
        {
          point[1 - axis] = place;
          depths.extend(ground->depth(face, point));
        }
    require(
        depths.width() <= harmless_step * domain.extent(ground->dim - 1),
        text("Survey/Plane waves need the same flat layers all round the domain's edge, but there interface ",
             face, " of Domain/Interfaces lies at depths from ", rounded(depths.low, 6), " to ",
             rounded(depths.high, 6), " m."));
  }
}

void check_field_component(Component component, int dim, const std::string &parameter)
{
  require(component != Component::strain, parameter + ": only a receiver has a fibre, and so a strain.");
  require(
      dim == 3 || !(is_along_y(component) || component == Component::curlx || component == Component::curlz),
      text(
          parameter, ": ", word_for(component),
          " is zero in the plane of a 2D problem. The motion there is along x and z, and its curl along y."));
}

void check_frequency(double frequency, const Settings &settings)
{
  require(settings.damping >= 0 && settings.damping < infinity,
          text("Survey/Damping: ", settings.damping, " would make waves grow. It must not be negative."));
  require((frequency > 0 || (frequency == 0 && settings.damping > 0)) && frequency < infinity,
          text("Survey/Frequencies: ", frequency, " is not a positive frequency."));
}

void check_geometry(Geometry geometry, const Survey &survey)
{
  if (geometry != Geometry::two_and_a_half)
    return;
  const auto refuse = [](bool is_given, const char *what)
  {
    if (is_given)
      throw InputError(text(what, " does not go with Geometry = 2.5d. Use Dimension = 3."));
  };
  for (const Source &source : survey.sources)
  {
    refuse(source.density || !source.expression.empty(), "Survey/Source expression");
    refuse(!source.transducers.empty(), "Survey/Transducer");
    refuse(source.moves_boundaries, "Survey/Boundary velocities");
    refuse(source.plane_wave.has_value(), "Survey/Plane waves");
    for (const Firing &firing : source.firings)
    {
      refuse(firing.dipole.value_or(Point{})[2] != 0, "Survey: a dipole or a force with a part along y");
      refuse(is_odd_in_y(firing), "Survey: a moment tensor with the entry xy or yz");
    }
    for (const Point &point : source.points)
      if (point[2] != y_of(source))
        throw InputError(
            "Survey: with Geometry = 2.5d, sources that fire together must have the same y. Fire them "
            "one by one, and add their data.");
  }
  refuse(std::any_of(survey.fibres.begin(), survey.fibres.end(),
                     [](const Fibre &fibre) { return fibre.direction[2] != 0; }),
         "Survey: a fibre with a part along y");
  refuse(survey.finds_focus, "Output: the search for a focus");
}

void check_survey(const Survey &survey, int dim, Geometry geometry)
{
  const bool has_three = dim == 3 || geometry == Geometry::two_and_a_half;
  const auto check_point = [&](const Point &point, const char *noun)
  {
    if (std::isfinite(length(point)) && (has_three || point[2] == 0))
      return;
    require(std::isfinite(length(point)),
            text("Survey: the ", noun, " ", point_text(point, dim), " is not finite."));
    require(has_three || point[2] == 0, text("Survey: the ", noun, " ", point_text(point, 3),
                                             " has a third coordinate, but in 2D a point is (x, z, 0)."));
  };
  for (const Source &source : survey.sources)
  {
    for (const Point &point : source.points)
      check_point(point, "source at");
    require(source.firings.empty() || source.firings.size() == source.points.size(),
            text("Survey: a source has ", source.points.size(), " points, but ", source.firings.size(),
                 " firings."));
    for (const Firing &firing : source.firings)
    {
      if (!std::isfinite(std::abs(firing.weight) + firing.delay))
        throw InputError("Survey: a source's weight or delay is not finite.");
      check_point(firing.dipole.value_or(Point{}), firing.is_force ? "force" : "dipole");
      if (firing.moment)
        check_moment(firing, dim, geometry);
      if (firing.is_force && !firing.dipole)
        throw InputError("Survey: a force needs its vector, in Firing::dipole.");
    }
    for (const int receiver : source.receivers ? Span<const int>(*source.receivers) : Span<const int>())
      if (receiver < 0 || receiver >= count(survey.receivers))
        throw InputError(text("Survey: a source is recorded by receiver ", receiver, ", but there are ",
                              survey.receivers.size(), ", counted from 0."));
    for (const Transducer &transducer : source.transducers)
      check_transducer(transducer, dim);
    if (source.plane_wave)
      check_point(*source.plane_wave, "plane wave towards");
    if (!source.expression.empty())
      static_cast<void>(Formula(source.expression, dim, "Survey/Source expression"));
  }
  for (const Point &point : survey.receivers)
    check_point(point, "receiver at");
  check_components(survey, dim, has_three);
  for (const Point &direction : survey.far_field_directions)
    check_point(direction, "far field towards");
}
} // namespace lsweeps
