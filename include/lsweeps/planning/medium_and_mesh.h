#pragma once

#include <lsweeps/medium/medium.h>
#include <lsweeps/mesh/coarse_mesh.h>
#include <lsweeps/mesh/corners.h>

namespace lsweeps
{
/// What all frequencies share: the medium and, if there is one, the mesh from a file.
struct MediumAndMesh
{
  /// Collective. Refuses settings that make no sense, and logs what it reads.
  MediumAndMesh(const Settings &settings, const Communicator &comm, const Log &log);

  /// That from which the cells of these settings are refined; null for the lines of a box. Refuses a fitted
  /// one that there is not.
  const CoarseMesh *coarse_mesh(const Settings &settings) const;

  std::optional<CoarseMesh> mesh;
  Medium medium;
  std::vector<Corner> corners;
  /// Without a mesh file, one that follows the medium, if there is such a one.
  std::optional<CoarseMesh> fitted;
};

/// The settings with the values of their impedances' formulas.
DomainSettings with_impedances_at(DomainSettings domain, double frequency);
inline std::map<GroupId, BoundaryCondition> conditions_at(const DomainSettings &domain, double frequency)
{
  return conditions_of(with_impedances_at(domain, frequency));
}

/// An impedance in Pa s/m means something else without the true density.
void warn_of_impedances(const DomainSettings &domain, const Medium &medium, const Log &log);
} // namespace lsweeps
