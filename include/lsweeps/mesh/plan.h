#pragma once

#include <lsweeps/medium/medium.h>
#include <lsweeps/mesh/coarse_mesh.h>
#include <lsweeps/mesh/layer.h>

namespace lsweeps
{
/// The mesh for one frequency, in figures, before any of it is built. It is the same on every rank.
struct MeshPlan
{
  /// `file`, if given, is the mesh of the domain; otherwise the domain is a box.
  MeshPlan(const Settings &settings, const Medium &medium, const std::optional<CoarseMesh> &file,
           double frequency);
  /// For a mesh that is built already, with `cells` of about `cell_size` that fill `outer`.
  MeshPlan(const Settings &settings, const Medium &medium, double frequency, const Box &outer, double cells,
           double cell_size);

  /// The largest cell that keeps the points per wavelength at `speed`.
  double cell_size_for(double speed) const { return std::min(largest_cell, speed * cell_size_per_speed); }
  double unknowns() const;
  /// At the geometric mean of the slowest and the fastest speed.
  double middle_wavelength() const;
  /// A layer that has `strength` for the geometric mean of the slowest and the fastest speed.
  LayerProfile layer(int layer_cells, double cell_size, double strength) const;
  /// Waves graze the layers, the more so the more wavelengths the domain spans, so the strength grows with
  /// that number, as far as the layer's steps can resolve it.
  double usual_strength(int layer_cells) const;
  /// The cells that a layer needs beyond its usual ones where the cells are far smaller than the wavelength.
  int growth_cells(double cell_size) const;

  int dim;
  int degree;
  double omega;
  bool free_surface;
  /// The medium's slowest and fastest speed.
  std::array<double, 2> speed_range;
  Box domain;
  /// The domain and its layer.
  Box outer;
  Stretch stretch;
  int absorbing_cells = 0;
  double absorbing_strength = 0;

  /// The cells before any refinement by wavelength: their size, and how many cover the domain. A mesh from a
  /// file has the figures of a box mesh with as many cells.
  Point base_size{};
  std::array<double, 3> base_cells{1, 1, 1};
  /// The coarse mesh with its layer, unless the domain is a box.
  std::optional<CoarseMesh> coarse;
  bool is_box = true;
  /// How often every coarse cell is halved, and how often more, at most, to follow the wavelength.
  int uniform_levels = 0;
  int wavelength_levels = 0;
  /// With the layer; an estimate unless the refinement is uniform.
  double cells = 0;

  /// The base cells along an axis, with the layer.
  double cells_along(int axis) const
  {
    return axis < dim ? std::round(outer.extent(axis) / base_size[axis]) : 1;
  }

private:
  MeshPlan(const Settings &settings, const Medium &medium, double frequency);
  void lay_out_box(std::optional<int> layer_cells, const Overview &speed, double size, int levels);
  double refined_cells(const Overview &speed, const Box &cell, int levels) const;
  void plan_box(const Settings &settings, const Overview &speed);
  void plan_file(const Settings &settings, const Medium &medium);
  int usual_absorbing_cells(double size) const;

  void add_stretch(const Settings &settings);

  double cell_size_per_speed;
  double largest_cell;
};
} // namespace lsweeps
