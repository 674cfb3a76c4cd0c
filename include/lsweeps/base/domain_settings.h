#pragma once

#include <lsweeps/base/choices.h>
#include <lsweeps/base/geometry.h>

#include <map>
#include <optional>
#include <vector>

namespace lsweeps
{
/// The parameters of the subsection Domain.
struct DomainSettings
{
  std::vector<double> lower_corner;
  std::vector<double> upper_corner;
  bool free_surface = false;
  std::optional<int> absorbing_cells;
  std::optional<double> absorbing_strength;
  std::string mesh_file;
  std::vector<GroupId> sound_soft;
  std::vector<GroupId> sound_hard;
  /// The specific impedance Z in Pa s/m, by boundary id: (1/rho) du/dn = i omega u / Z.
  std::map<GroupId, Complex> impedances;
  std::optional<std::vector<GroupId>> round_boundaries;
  /// The PML's thickness in cells on each side, in place of the single `absorbing_cells`. The order is lower
  /// x, upper x, and so on for each axis.
  std::vector<int> absorbing_cells_by_side = {};
  /// The PML's strength ln(1/R) on each side, in the same order, in place of the single `absorbing_strength`.
  std::vector<double> absorbing_strength_by_side = {};
  /// Further impedances, by boundary id, whose real and imaginary parts are formulas in the frequency f.
  std::map<GroupId, std::array<std::string, 2>> impedance_formulas = {};
  /// The normal velocity into the medium, in m/s, by boundary id. It is the parameter Survey/Boundary
  /// velocities.
  std::map<GroupId, Complex> velocities = {};
  /// The boundaries that get a PML. It is the parameter Domain/Absorbing boundaries.
  std::vector<GroupId> absorbing = {};
  /// The depth of the top of the medium, and of the interfaces between its layers from the top down. Each is
  /// a formula, the path of a file, or points as in "(0, 200) (4000, 0)".
  std::string surface = {};
  std::vector<std::string> interfaces = {};
  /// The unit of length of the mesh file's coordinates. It is the metre if this is empty.
  std::string mesh_unit = {};

  bool has_ground() const { return !surface.empty() || !interfaces.empty(); }
};
} // namespace lsweeps
