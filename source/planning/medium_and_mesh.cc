#include <lsweeps/base/boundary_ids.h>
#include <lsweeps/mesh/fitted_mesh.h>
#include <lsweeps/mesh/mesh_file.h>
#include <lsweeps/planning/checks.h>
#include <lsweeps/planning/medium_and_mesh.h>
#include <lsweeps/planning/plates.h>
#include <lsweeps/planning/resolution.h>

#include <utility>

namespace lsweeps
{
namespace
{
/// For each degree, the fewest points per wavelength that keep the phase error over ten wavelengths near 10%.
constexpr std::array<double, highest_degree + 1> advised_points{0, 10, 7, 5, 5, 5, 4.5, 4.5, 4.5};
/// A formula that has another value here than at the origin depends on the position.
constexpr Point elsewhere{.3, .7, 0};

std::optional<CoarseMesh> read_mesh(const Settings &settings, const Equation &equation,
                                    const Communicator &comm, const Log &log)
{
  check_settings(settings);
  check_features(equation, settings);
  if (&equation != all_equations().front())
    log.line("Equation: ", equation.name());
  std::optional<CoarseMesh> mesh;
  if (!settings.domain.mesh_file.empty())
    comm.together([&]
                  { mesh = read_coarse_mesh(settings.domain, settings.dimension, log, settings.geometry); });
  return mesh;
}

/// From values by physical group to values by material. Of two groups that give a cell a value, the smaller
/// wins.
void assign_materials(const CoarseMesh &mesh, const std::string &name, std::map<GroupId, double> &values,
                      const Log &log)
{
  std::map<GroupId, int> sizes;
  for (const MeshElement &cell : mesh.cells)
    for (const GroupId group : mesh.groups_of.at(cell.group))
      ++sizes[group];
  std::vector<GroupId> known(sizes.size());
  std::transform(sizes.begin(), sizes.end(), known.begin(), [](const auto &size) { return size.first; });
  const std::map<GroupId, double> given = std::exchange(values, {});
  for (const auto &[group, value] : given)
    require(sizes.count(group) > 0, text("Medium/", name, "/Materials: the mesh has no material ", group,
                                         ". It has: ", join(known, ", "), "."));
  for (const auto &[material, all_groups] : mesh.groups_of)
  {
    std::vector<GroupId> groups;
    std::copy_if(all_groups.begin(), all_groups.end(), std::back_inserter(groups),
                 [&](GroupId group) { return given.count(group) > 0; });
    std::stable_sort(groups.begin(), groups.end(), [&](GroupId a, GroupId b) { return sizes[a] < sizes[b]; });
    if (groups.empty())
      continue;
    const double value = values[material] = given.at(groups[0]);
    const auto rival =
        std::find_if(groups.begin(), groups.end(), [&](GroupId group) { return given.at(group) != value; });
    if (rival == groups.end())
      continue;
    const std::string both =
        text("Medium/", name, "/Materials: some cells are in both group ", groups[0], " and group ", *rival);
    require(sizes[groups[0]] < sizes[*rival], both + ", whose values differ. Keep one of them.");
    log.warn(both, ". They take the value of the smaller group, ", groups[0], ".");
  }
}

MediumSettings by_material(MediumSettings medium, const std::optional<CoarseMesh> &mesh, const Log &log)
{
  for (const auto &[name, property] : {std::pair("Wave speed", &medium.wave_speed),
                                       {"Density", &medium.density},
                                       {"Quality factor", &medium.quality_factor},
                                       {"Attenuation", &medium.attenuation}})
    if (mesh)
      assign_materials(*mesh, name, property->materials, log);
  for (auto &[name, property] : medium.further)
    if (mesh)
      assign_materials(*mesh, name, property.materials, log);
  return medium;
}
} // namespace

std::map<GroupId, BoundaryCondition> conditions_at(const DomainSettings &domain, double frequency)
{
  return conditions_of(with_impedances_at(domain, frequency));
}

DomainSettings with_impedances_at(DomainSettings domain, double frequency)
{
  for (const auto &[id, formulas] : std::exchange(domain.impedance_formulas, {}))
  {
    std::array<double, 2> parts{};
    for (const int part : {0, 1})
    {
      const std::string name = "Domain/Impedance boundaries, at " + exact(frequency) + " Hz";
      const Formula formula(at_frequency(formulas[part], frequency), 2, name);
      parts[part] = formula({});
      require(!(std::abs(formula(elsewhere) - parts[part]) > 0),
              text(name, ": ", excerpt(formulas[part]), " may depend on f, but not on the position."));
    }
    require(parts[0] >= 0 && std::isfinite(parts[0] + parts[1]),
            text("Domain/Impedance boundaries: at ", frequency, " Hz the impedance of ", boundary_text(id),
                 " is ", parts[0], ", ", parts[1], ", but it must be finite, with no negative real part."));
    domain.impedances[id] = {parts[0], parts[1]};
  }
  return domain;
}

void warn_of_impedances(const DomainSettings &domain, const Medium &medium, const Log &log)
{
  if (domain.impedances.size() + domain.impedance_formulas.size() > 0 && !medium.mass_density().is_given())
    log.warn("an impedance is given but no Medium/Density, so the density is 1 kg/m^3, and a wall of Z = c "
             "absorbs a wave that comes head-on.");
}

const CoarseMesh *MediumAndMesh::coarse_mesh(const Settings &settings) const
{
  const DiscretizationSettings &chosen = settings.discretization;
  if (chosen.refinement == Refinement::fitted)
    require(
        fitted.has_value(),
        "Discretization/Refinement: 'fitted' needs a 2D formula that is uniform but for circles round one "
        "centre, well within an open box that is not far longer than wide. Use auto.");
  // A jump this strong converges too slowly within cells.
  constexpr double strong_jump = 20;
  const Overview &density = medium.mass_density().overview();
  const bool is_open = chosen.refinement == Refinement::automatic && OpenChoices(settings).cells &&
                       !chosen.local_refinement && settings.solver.patches.empty() &&
                       settings.solver.cuts.empty() &&
                       settings.solver.patch_solver != PatchSolverKind::diagonalisation;
  if (fitted && (chosen.refinement == Refinement::fitted ||
                 (is_open && (density.greatest > strong_jump * density.least || medium.solids() != nullptr))))
    return &*fitted;
  return mesh ? &*mesh : nullptr;
}

MediumAndMesh::MediumAndMesh(const Settings &settings, const Communicator &comm, const Log &log,
                             const std::vector<const Equation *> &equations)
    : equation(equation_for(settings.medium, equations)), mesh(read_mesh(settings, equation, comm, log)),
      medium(by_material(settings.medium, mesh, log),
             mesh || !settings.domain.interfaces.empty() ? MaterialsOf::cells : MaterialsOf::mask,
             settings.dimension, mesh ? mesh->domain : Box(), settings.domain, comm, log,
             equation.further_properties())
{
  medium.geometry = settings.geometry;
  equation.check(medium, settings.dimension, settings.geometry, log);
  comm.together(
      [&]
      {
        std::optional<Waves> waves = equation.waves(medium, settings.dimension);
        if (waves && waves->in_solids)
          add_plates(*waves->in_solids, medium, mesh ? &*mesh : nullptr, settings.domain, settings.dimension);
        medium.set_waves(std::move(waves));
      });
  warn_of_impedances(settings.domain, medium, log);
  if (!mesh)
  {
    const std::array<BoundaryCondition, 6> sides =
        conditions_on_box(settings.domain, settings.dimension, settings.geometry, medium.domain());
    if (settings.dimension == 2 && equation.has(Feature::mapped_cells) && medium.soft_region() == nullptr &&
        medium.ground() == nullptr)
      comm.together([&] { fitted = mesh_fitted_to(medium, sides); });
  }
  for (const Property *property : medium.properties())
  {
    require(mesh || medium.ground() != nullptr || property->materials().empty(),
            property->parameter() + "/Materials: materials need a Mesh file, Domain/Interfaces, or a File "
                                    "that is a mask of their labels.");
    // Without a value a material is lossless and isotropic. The speed and the density have no such default
    // once they are given.
    for (const auto &[material, groups] : mesh ? mesh->groups_of : decltype(mesh->groups_of)())
      require(property->has_value_for(material) || !property->is_given() || property->has_default(),
              text(property->parameter(), "/Materials: material ", join(groups, " or "),
                   " has no value. Add it, or give an Expression for the rest."));
  }

  if (medium.ground() == nullptr)
    comm.together(
        [&] { corners = mesh ? corners_of(*mesh, medium) : corners_of_box(medium, settings.dimension); });

  const DiscretizationSettings &discretization = settings.discretization;
  const bool is_any_degree = discretization.accuracy && OpenChoices(settings).degree;
  const int degree = is_any_degree ? highest_degree : discretization.degree;
  const double advised = advised_points[degree];
  const bool has_points = !chooses_points(discretization);
  if (discretization.cell_size && discretization.chooses_points == false)
    log.warn("Discretization/Cell size sets the mesh, so Points per wavelength is not used.");
  if (!discretization.cell_size && discretization.points_per_wavelength < advised &&
      (has_points || (!discretization.accuracy && discretization.chooses_degree == false)))
    log.warn(discretization.points_per_wavelength, " points per wavelength are too few for ",
             is_any_degree ? "any degree" : text("degree ", degree),
             ": the field will be inaccurate, and the sweeps may not converge. Use ", advised, " or more.");
}
} // namespace lsweeps
