#pragma once

#include <lsweeps/mesh/added_cell_table.h>
#include <lsweeps/mesh/coarse_mesh.h>
#include <lsweeps/mesh/layer.h>
#include <lsweeps/mesh/local_refinement.h>

namespace lsweeps
{
/// The absorbing layer on one side of the domain.
struct SideLayer
{
  int cells = 0;
  double strength = 0;
  LayerShape shape;
};

/// Returns |omega| / (2 pi) for the complex omega that includes the damping. A damped field varies as fast as
/// an undamped one of this frequency, so the mesh is planned for it.
inline double planned_frequency(double frequency, const Settings &settings)
{
  return std::hypot(frequency, settings.damping / (2 * pi));
}

/// A description of the mesh for one frequency, made before any of it is built. It is the same on every rank.
/// The base cells are the cells of the tensor product of `lines`, before any of them is halved.
struct MeshPlan
{
  /// Makes a plan that has no cells yet. Here, as in all planning, `frequency` is that of
  /// planned_frequency().
  MeshPlan(const Settings &settings, const Medium &medium, double frequency);

  /// Returns the largest cell size that keeps the points per wavelength for waves of `speed`.
  double cell_size_for(double speed) const { return std::min(largest_cell, speed * cell_size_per_speed); }
  double unknowns() const;
  /// Returns whether the mesh is a lattice: a box in which all cells are base cells, so that it is a tensor
  /// product.
  bool is_lattice() const
  {
    return is_box && wavelength_levels == 0 && (local.fineness == 0 || refines_by_lines);
  }
  /// Returns the wavelength at the geometric mean of the slowest and the fastest speed. PML strengths refer
  /// to it.
  double middle_wavelength() const { return 2 * pi * std::sqrt(speed_range[0] * speed_range[1]) / omega; }

  /// Returns the wavelength for which smooth PMLs are designed. It is middle_wavelength(), rounded to a power
  /// of two times the cell size if that is stated.
  double layer_wavelength() const;
  Complex damped_omega() const { return omega * phase; }
  /// Returns whether the domain has no PML, so that waves cannot leave.
  bool is_closed() const;
  /// Returns whether a box has a side without a Dirichlet condition: a sound-hard wall, an impedance or the
  /// axis.
  bool has_free_side() const;
  /// Returns the real frequency in Hz, without the damping.
  double frequency() const { return omega * phase.real() / (2 * pi); }

  /// These return the number of base cells along `axis`, with and without the PMLs.
  int cells_along(int axis) const { return count(lines[axis]) - 1; }
  int inner_cells(int axis) const
  {
    return cells_along(axis) - layers[2 * axis].cells - layers[2 * axis + 1].cells;
  }
  double base_cells() const { return double(cells_along(0)) * cells_along(1) * cells_along(2); }
  /// These convert between a position along `axis` and its number, which is the fractional count of base
  /// cells before it. Beyond the mesh, the outermost cells' size continues.
  double position(int axis, double number) const;
  double number(int axis, double position) const;
  /// Converts a box from such numbers to positions.
  Box box_at(const Box &numbers) const;

  /// Returns whether the cells are large enough for diagonalisation. Far below a wavelength, the eigenmodes
  /// of the PMLs are too much alike for single precision.
  bool has_distinct_modes() const;
  /// Returns the distance from a source, along each axis, within which receivers get the NearField
  /// correction. Receivers within two cells get it in any case.
  double near_field_reach() const { return 1.5 * cell_size_for(speed_range[0]); }
  /// Returns the first and one past the last base cell along `axis` on which that correction is computed. The
  /// window has at least `least_cells` cells on either side of the source's cell, as far as the mesh reaches.
  std::array<int, 2> near_field_window(const Medium &medium, const Point &source, int axis,
                                       int least_cells = 3) const;
  /// Returns whether the correction can be used at `distance` from `source`. Above all, the medium round the
  /// source must be uniform enough for a uniform medium to predict the error.
  bool near_field_is_known(const Medium &medium, const Point &source, double distance) const;

  /// Returns the coordinate stretch of the domain's PMLs.
  Stretch stretch() const;
  /// Returns the profile of a smooth PML, which may start anywhere within a cell, as a patch's does.
  LayerShape smooth_shape(int layer_cells, double cell_size) const;
  /// Returns the strength of a smooth PML, for the middle wavelength.
  double smooth_strength(int layer_cells) const;
  /// Returns the number of further cells that a smooth PML needs if the cells are far smaller than the
  /// wavelength.
  int growth_cells(double cell_size) const;

  int dim;
  int degree;
  /// The modulus of the complex angular frequency, and the unit complex number that gives its phase.
  double omega;
  Complex phase;
  /// Whether the settings state the cell size. If so, the PMLs do not follow small changes of the medium
  /// either.
  bool is_fixed;
  bool free_surface;
  /// The medium's slowest and fastest speed.
  std::array<double, 2> speed_range;
  double cell_size_per_speed;
  double largest_cell;
  Region domain;
  /// The bounding box of the domain and its PMLs.
  Box outer;
  /// The PML of each side, indexed by 2 * axis + side.
  std::array<SideLayer, 6> layers{};
  /// The radial PML that replaces `layers` if the domain is a ball, and its thickness.
  SideLayer round_layer;
  double round_width = 0;
  /// The boundary conditions on the sides of a box mesh, indexed by 2 * axis + side.
  std::array<BoundaryCondition, 6> sides{};
  /// The azimuthal order, which is set only in an axisymmetric problem (see Stretch::order).
  std::optional<int> order;
  /// Whether the order is a term in the sum for a point source off the axis, which acts as a ring source in
  /// each order. It is passed to AcousticSystem::set_order().
  bool has_rings = false;

  /// The coordinates of the base cells' faces along each axis, including the PMLs. A mesh that is not a box
  /// gets the lines of a box mesh with about as many cells.
  std::array<std::vector<double>, 3> lines{{{0, 0}, {0, 0}, {0, 0}}};
  /// The coarse mesh with its PML. It is empty for a box mesh.
  std::optional<CoarseMesh> coarse;
  bool is_box = true;
  /// The number of times that every coarse cell is halved, and the greatest number of further halvings that
  /// follow the local wavelength.
  int uniform_levels = 0;
  int wavelength_levels = 0;
  /// For a mesh file, the longest edge after the uniform halvings.
  double longest_edge = 0;
  /// The fineness for which local refinement was planned. Unlike `local.fineness`, it is kept even if no cell
  /// needs refining.
  double fineness = 0;
  LocalRefinement local;
  /// Whether local refinement has inserted whole mesh lines into `lines`, instead of halving single cells.
  bool refines_by_lines = false;
  /// Whether receivers next to a source get the NearField correction instead of local refinement, wherever
  /// near_field_is_known() holds.
  bool corrects_near_fields = false;
  AddedCellTable added;
  /// The number of cells, including the PMLs. It is an estimate unless the refinement is uniform.
  double cells = 0;
};
} // namespace lsweeps
