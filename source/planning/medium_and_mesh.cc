#include <lsweeps/planning/checks.h>
#include <lsweeps/planning/medium_and_mesh.h>
#include <lsweeps/planning/resolution.h>

namespace lsweeps
{
namespace
{
std::optional<CoarseMesh> read_mesh(const Settings &settings, const Communicator &comm, const Log &log)
{
  check_settings(settings);
  std::optional<CoarseMesh> mesh;
  if (!settings.domain.mesh_file.empty())
    comm.together([&] { mesh.emplace(settings.domain, settings.dimension, log); });
  return mesh;
}
} // namespace

MediumAndMesh::MediumAndMesh(const Settings &settings, const Communicator &comm, const Log &log)
    : mesh(read_mesh(settings, comm, log)),
      medium(settings.medium, settings.dimension, mesh ? mesh->domain : Box(), settings.domain, comm, log)
{
  std::vector<GroupId> groups;
  for (std::size_t cell = 0; mesh && cell < mesh->cells.size(); ++cell)
    groups.push_back(mesh->cells[cell].group);
  sort_unique(groups);
  for (const Property *property : medium.properties())
  {
    for (const auto &[material, value] : property->materials())
      require(std::binary_search(groups.begin(), groups.end(), material),
              text(property->parameter(), "/Materials: ",
                   mesh ? text("the mesh has no material ", material, ". It has: ", join(groups, ", "), ".")
                        : "materials need a Mesh file."));
    // Without a quality factor a material is lossless; the other two have no such default once they are
    // given.
    for (const GroupId group : groups)
      require(property->has_value_for(group) || !property->is_given() ||
                  property == medium.properties().back(),
              text(property->parameter(), "/Materials: material ", group,
                   " has no value. Add it, or give an Expression for the rest."));
  }

  // The least that keeps the phase error over ten wavelengths near ten percent.
  const DiscretizationSettings &discretization = settings.discretization;
  const double advised = discretization.degree == 1   ? 10
                         : discretization.degree == 2 ? 7
                         : discretization.degree < 6  ? 5
                                                      : 4.5;
  const bool has_points = !chooses_points(discretization);
  if (discretization.cell_size && discretization.chooses_points == false)
    log.warn("Discretization/Cell size sets the mesh, so Points per wavelength is not used.");
  if (!discretization.cell_size && discretization.points_per_wavelength < advised &&
      (has_points || (!discretization.accuracy && discretization.chooses_degree == false)))
    log.warn(discretization.points_per_wavelength, " points per wavelength are too few for degree ",
             discretization.degree, ": the field will be inaccurate, and the sweeps may not converge. Use ",
             advised, " or more.");
}
} // namespace lsweeps
