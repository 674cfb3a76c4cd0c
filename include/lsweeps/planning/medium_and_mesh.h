#pragma once

#include <lsweeps/medium/medium.h>
#include <lsweeps/mesh/coarse_mesh.h>

namespace lsweeps
{
/// What all frequencies share: the medium and, if there is one, the mesh from a file.
struct MediumAndMesh
{
  /// Collective. Refuses settings that make no sense, and logs what it reads.
  MediumAndMesh(const Settings &settings, const Communicator &comm, const Log &log);

  std::optional<CoarseMesh> mesh;
  Medium medium;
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
