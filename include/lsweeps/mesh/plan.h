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

/// A damped field changes as fast as an undamped one of this frequency.
inline double planned_frequency(double frequency, const Settings &settings)
{
  return std::hypot(frequency, settings.damping / (2 * pi));
}

/// The mesh for one frequency, in figures, before any of it is built. It is the same on every rank.
struct MeshPlan
{
  /// With no cells yet. Here, as in all planning, `frequency` is that of planned_frequency().
  MeshPlan(const Settings &settings, const Medium &medium, double frequency);

  /// The largest cell that keeps the points per wavelength at `speed`.
  double cell_size_for(double speed) const { return std::min(largest_cell, speed * cell_size_per_speed); }
  double unknowns() const;
  /// Whether all its cells are base cells.
  bool is_lattice() const
  {
    return is_box && wavelength_levels == 0 && (local.fineness == 0 || refines_by_lines);
  }
  /// At the geometric mean of the slowest and the fastest speed. Strengths of layers are stated for it.
  double middle_wavelength() const { return 2 * pi * std::sqrt(speed_range[0] * speed_range[1]) / omega; }

  /// That for which smooth layers are made: the middle one, rounded for a fixed mesh.
  double layer_wavelength() const;
  Complex damped_omega() const { return omega * phase; }
  /// Whether waves cannot leave.
  bool is_closed() const;
  /// Whether a box has a side on which the field is not fixed.
  bool has_free_side() const;
  /// In Hz, without the damping.
  double frequency() const { return omega * phase.real() / (2 * pi); }

  /// The base cells along an axis, with the layer and without.
  int cells_along(int axis) const { return count(lines[axis]) - 1; }
  int inner_cells(int axis) const
  {
    return cells_along(axis) - layers[2 * axis].cells - layers[2 * axis + 1].cells;
  }
  double base_cells() const { return double(cells_along(0)) * cells_along(1) * cells_along(2); }
  /// Between a position and the number of base cells before it. The outermost cells' size continues beyond.
  double position(int axis, double number) const;
  double number(int axis, double position) const;
  /// A box whose corners are given as such numbers.
  Box box_at(const Box &numbers) const;

  /// Far below a wavelength, the layers' modes are too much alike for single precision.
  bool has_distinct_modes() const;
  /// Along each axis, receivers this near to a source, or within two cells of it, get its field corrected.
  double near_field_reach() const { return 1.5 * cell_size_for(speed_range[0]); }
  /// The first of the cells on which that is computed, and their end: at least `least_cells` on either side
  /// of the source's.
  std::array<int, 2> near_field_window(const Medium &medium, const Point &source, int axis,
                                       int least_cells = 3) const;
  /// Whether the medium round a source is even enough for a uniform one to tell the error at this distance.
  bool near_field_is_known(const Medium &medium, const Point &source, double distance) const;

  /// The domain's layers.
  Stretch stretch() const;
  /// A layer that may start anywhere, as a patch's does.
  LayerShape smooth_shape(int layer_cells, double cell_size) const;
  /// Its strength. Waves graze it, the more so the more wavelengths the domain spans, so the strength grows
  /// with that number, as far as the layer's steps can resolve it.
  double smooth_strength(int layer_cells) const;
  /// The cells that it needs beyond its usual ones where the cells are far smaller than the wavelength.
  int growth_cells(double cell_size) const;

  int dim;
  int degree;
  /// The size of the complex omega, and its direction.
  double omega;
  Complex phase;
  /// Whether the cells' size is stated. Then the layers do not follow small changes of the medium either.
  bool is_fixed;
  bool free_surface;
  /// The medium's slowest and fastest speed.
  std::array<double, 2> speed_range;
  double cell_size_per_speed;
  double largest_cell;
  Region domain;
  /// The domain and its layer.
  Box outer;
  /// By 2 * axis + side.
  std::array<SideLayer, 6> layers{};
  /// In their place round a ball, with its width.
  SideLayer round_layer;
  double round_width = 0;
  /// Of a box.
  std::array<BoundaryCondition, 6> sides{};
  /// As Stretch::order.
  std::optional<int> order;
  /// As for DiscreteSystem::set_order().
  bool has_rings = false;

  /// The faces of the base cells, which are those before any refinement, with the layer. Any other mesh than
  /// a box has the lines of a box with about as many cells.
  std::array<std::vector<double>, 3> lines{{{0, 0}, {0, 0}, {0, 0}}};
  /// The coarse mesh with its layer, unless the domain is a box.
  std::optional<CoarseMesh> coarse;
  bool is_box = true;
  /// How often every coarse cell is halved, and how often more, at most, to follow the wavelength.
  int uniform_levels = 0;
  int wavelength_levels = 0;
  /// Of a mesh file: the longest edge after the uniform levels.
  double longest_edge = 0;
  /// That for which local refinement was planned, whether or not any cell needs it.
  double fineness = 0;
  LocalRefinement local;
  /// Whether that has added whole lines to the base cells, in place of halving single ones.
  bool refines_by_lines = false;
  /// Whether receivers next to a source get a correction in place of that refinement, where it is known.
  bool corrects_near_fields = false;
  AddedCellTable added;
  /// With the layer; an estimate unless the refinement is uniform.
  double cells = 0;
};
} // namespace lsweeps
