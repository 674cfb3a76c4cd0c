#pragma once

#include <lsweeps/equations/equation.h>
#include <lsweeps/medium/medium.h>
#include <lsweeps/mesh/coarse_mesh.h>
#include <lsweeps/mesh/corners.h>

namespace lsweeps
{
struct Settings;

/// What all frequencies share: the equation, the medium and, if there is one, the mesh from a file.
struct MediumAndMesh
{
  /// Reads the medium and the mesh, and logs what it reads. Throws an InputError for invalid settings.
  /// Collective. The equation is the first of `equations` that suits the medium.
  MediumAndMesh(const Settings &settings, const Communicator &comm, const Log &log,
                const std::vector<const Equation *> &equations = all_equations());

  /// Returns the coarse mesh that is refined under these settings, or null if the mesh is a box of
  /// tensor-product lines. Throws an InputError if the settings ask for a fitted mesh and there is none.
  const CoarseMesh *coarse_mesh(const Settings &settings) const;

  const Equation &equation;
  std::optional<CoarseMesh> mesh;
  Medium medium;
  std::vector<Corner> corners;
  /// A mesh whose faces follow the medium's circular interfaces. It exists only if there is no mesh file and
  /// mesh_fitted_to() finds one.
  std::optional<CoarseMesh> fitted;
};

/// Returns `domain` with each impedance formula replaced by its value at `frequency`.
DomainSettings with_impedances_at(DomainSettings domain, double frequency);
/// Returns the boundary conditions at that frequency.
std::map<GroupId, BoundaryCondition> conditions_at(const DomainSettings &domain, double frequency);

/// Warns if an impedance is given but no density. The density is then 1 kg/m^3, so an impedance in Pa s/m
/// does not have its intended effect.
void warn_of_impedances(const DomainSettings &domain, const Medium &medium, const Log &log);
} // namespace lsweeps
