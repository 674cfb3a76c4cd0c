#pragma once

#include <lsweeps/medium/bounds.h>
#include <lsweeps/mesh/added_cell_table.h>
#include <lsweeps/mesh/base_cells.h>
#include <lsweeps/mesh/coarse_mesh.h>
#include <lsweeps/mesh/local_refinement.h>
#include <lsweeps/mesh/rim.h>
#include <lsweeps/mesh/wave_scale.h>

#include <memory>

namespace lsweeps
{
class SolidRegion;
class Terrain;

/// Says how the cells of a coarse mesh, or the base cells of a box, are halved.
struct RefinementPlan
{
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
  /// Whether local refinement has inserted whole mesh lines among the base cells, instead of halving single
  /// cells.
  bool refines_by_lines = false;
  /// Whether receivers next to a source get the equation's near-field correction instead of local refinement,
  /// wherever Equation::knows_near_field() holds.
  bool corrects_near_fields = false;
  AddedCellTable added;
  /// A place at which a thin layer of solid or fluid cuts cells that are not refined for it; see
  /// SolidRegion::has_thin_layer().
  std::optional<Point> thin_layer;
};

/// A description of the mesh for one frequency, made before any of it is built. It is the same on every rank.
struct MeshPlan
{
  double unknowns() const;

  /// Returns the degree that the settings state.
  int stated_degree() const { return is_staggered ? degree - 1 : degree; }

  /// Returns this mesh with staggered elements, or with nodal ones.
  MeshPlan with_staggering(bool staggers) const;

  /// Returns the mean number of unknowns per node, in a box of numbers of base cells or else in the whole
  /// mesh.
  double components_in(const Box &numbers) const;
  double mean_components() const;
  /// Returns whether the mesh is a lattice: a box in which all cells are base cells, so that it is a tensor
  /// product.
  bool is_lattice() const
  {
    return is_box && refinement.wavelength_levels == 0 &&
           (refinement.local.fineness == 0 || refinement.refines_by_lines);
  }
  /// Returns whether the domain has no PML, so that waves cannot leave.
  bool is_closed() const;
  bool is_axisymmetric() const { return geometry == Geometry::axisymmetric; }
  /// Returns the number of base cells along `axis`, without the PMLs.
  int inner_cells(int axis) const
  {
    return base.cells_along(axis) - rim.layers[2 * axis].cells - rim.layers[2 * axis + 1].cells;
  }
  /// Returns the number of those cells, from the first on, that no cut between patches may pass, since they
  /// are bent or would lie in the PML of a patch next to bent ones.
  int uncut_cells(int axis, bool has_factors) const;
  /// Returns the number of rows of base cells that the terrain bends.
  int bent_rows() const;
  /// Returns a box that holds whatever lies within the levels of `box`.
  Box depths_of(Box box) const;
  /// Converts a box from numbers of base cells (see BaseCells::number()) to positions.
  Box box_at(const Box &numbers) const;
  /// Returns whether the cells are large enough for diagonalisation. Far below a wavelength, the eigenmodes
  /// of the PMLs are too much alike for single precision.
  bool has_distinct_modes() const;

  /// Returns the coordinate stretch of the domain's PMLs.
  Stretch stretch() const;
  /// Returns the profile of a smooth PML, which may start anywhere within a cell, as a patch's does.
  LayerShape smooth_shape(int layer_cells, double cell_size) const;
  /// Returns the strength of a smooth PML, for the middle wavelength.
  double smooth_strength(int layer_cells) const;
  /// Returns the number of further cells that a smooth PML needs if the cells are far smaller than the
  /// wavelength.
  int growth_cells(double cell_size) const;

  int dim = 2;
  Geometry geometry = Geometry::cartesian;
  int degree = 1;
  /// Whether the elements are staggered (see Role), which lets a 3D lattice of solids do without factors.
  /// Their `degree` is then one more than the order of their accuracy, for which the cells and the PMLs were
  /// made.
  bool is_staggered = false;
  /// The number of unknowns at each node.
  int components = 1;
  /// The planned medium's solid region, or null. With one, a node has only some of the components: as many as
  /// `unknowns_per_node` says near its place.
  const SolidRegion *solids = nullptr;
  const GridWindow *unknowns_per_node = nullptr;
  /// For each axis of a lattice, the numbers of the base lines between which all solids lie, with a cell to
  /// spare. No diagonalised patch may end between them, since its tails are fluid.
  std::array<Range, 3> enclosure{};
  WaveScale waves;
  Region domain;
  Rim rim;
  /// A mesh that is not a box gets the base cells of a box mesh with about as many cells.
  BaseCells base;
  /// The coarse mesh with its PML. It is empty for a box mesh.
  std::optional<CoarseMesh> coarse;
  bool is_box = true;
  /// If the medium has a surface or layers, this bends the box's cells to follow them; otherwise it is null.
  /// The last coordinate of `base` and of the local refinement is then a level, and not a depth.
  std::shared_ptr<const Terrain> terrain;
  /// The levels between which it does. The range is empty if no cell is bent.
  Range bent_levels;
  RefinementPlan refinement;
  /// The density below which the medium is sound-soft, or zero.
  double soft_below = 0;
  /// The number of cells, including the PMLs. It is an estimate unless the refinement is uniform.
  double cells = 0;
};
} // namespace lsweeps
