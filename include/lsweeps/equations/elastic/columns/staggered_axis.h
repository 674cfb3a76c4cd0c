#pragma once

#include <lsweeps/element/staggering.h>
#include <lsweeps/equations/acoustic/diagonalisation/brick.h>
#include <lsweeps/medium/bounds.h>
#include <lsweeps/mesh/layer.h>

#include <optional>

namespace lsweeps
{
/// The absorbing layer on one side of a column: a staggered grid of a few complex steps. Its impedance is the
/// continued fraction that is exact for as many normal wavenumbers as it has steps.
struct StaggeredTail
{
  /// Chooses the steps for waves whose wavenumbers lie in `wavenumbers` times `phase`, and for the evanescent
  /// fields of nodes that lie `spacing` apart.
  StaggeredTail(Range wavenumbers, Complex phase, double spacing);

  /// Returns the number of its nodes, without the one on the cut and the fixed one at its end.
  int nodes() const { return count(masses); }

  /// From the cut outwards: the lengths of the elements, and the lengths for which the nodes between them
  /// stand. The node on the cut has no mass from the tail.
  std::vector<Complex> lengths;
  std::vector<Complex> masses;
};

/// The cells of a core along one horizontal axis, and its tails. There is none on a side where the mesh ends.
struct StaggeredLine
{
  const Element &element;
  const Stretch &stretch;
  int axis;
  /// The coordinates of the cells' faces.
  Span<const double> faces;
  std::array<std::optional<StaggeredTail>, 2> tails;
};

/// What a cut reads of a field: its value and its normal derivative.
enum class Moment
{
  value,
  slope
};

/// The Moments on the lower side come first, and then those on the upper side.
inline constexpr int moments_per_axis = 4;

inline int moment_number(int side, Moment moment)
{
  return 2 * side + int(moment);
}

/// The maps along one axis of a column, for the fields of one Role. They act between the nodes of the closed
/// core and three kinds of functions, which together span the elements.
///
/// - The modes. Those of the role `along` are the eigenfunctions v of -v'' = k^2 v on the core and the tails.
///   Those of the other role are w = v' / k, for which w' = -k v, and a constant.
/// - A jump for each cut, which follows the modes in their numbering. It is the top (see Tops)
/// that is 1
///   on the cut and has the least energy, and carries the step of the field between the tail and the core.
/// - The other tops. They have no mass, so a load on them has only a local and static effect.
struct RoleMaps
{
  /// These take a load to the modes and the jumps, and those to nodal values. On a cut the upper column takes
  /// the load and the lower one gives the value, so that the sweeps leave a residual of whole traces.
  AxisMap of_loads;
  AxisMap to_values;
  /// These take the modes to the Moments on the cuts, and loads on those to the modes.
  AxisMap to_moments;
  AxisMap of_moment_loads;
  /// Entry [a][b] is the slope that the modes show on side a if the field steps by 1 on side b.
  std::array<std::array<Complex, 2>, 2> slopes_of_steps{};

  /// The number of tops.
  int tops = 0;
  /// These two apply the inverse stiffness of the tops that vanish on the cuts.
  AxisMap solve_inner_tops;
  AxisMap inner_tops;
  AxisMap inverse_mass;
};

/// All that the columns in one row share along their horizontal axis.
struct StaggeredAxis
{
  explicit StaggeredAxis(const StaggeredLine &line);

  /// Returns the number of the jump on a side, if that is a cut.
  std::optional<int> jump_on(int side) const
  {
    return has_cut[side] ? std::optional(modes + (side == 1 && has_cut[0] ? 1 : 0)) : std::nullopt;
  }

  std::array<bool, 2> has_cut;
  int nodes;
  int modes = 0;
  /// The wavenumber k of each mode, and a zero for each jump.
  std::vector<std::complex<float>> wavenumbers;
  ByRole<RoleMaps> maps;
};
} // namespace lsweeps
