#pragma once

#include <lsweeps/element/cell.h>
#include <lsweeps/element/element.h>
#include <lsweeps/medium/ground.h>
#include <lsweeps/mesh/base_cells.h>

#include <vector>

namespace lsweeps
{
/// Bends the cells of a box mesh, so that their faces follow the surface and the interfaces of the ground.
///
/// The box's last coordinate becomes a level. Each face of the ground lies on one level, and so does a flat
/// floor under them all. Between two of these the depth is linear in the level, and below the floor it is the
/// level itself. Over each column of cells a face is a polynomial of the elements' degree (see ColumnFit).
/// Where a layer is absent, its cells remain as slivers of a neighbour's material.
class Terrain
{
public:
  /// `levels` are those of the faces and then of the floor, and must be among the lines of `base`. No cell is
  /// made thinner than `thinnest`.
  Terrain(Ground ground, BaseCells base, std::vector<double> levels, int degree, double thinnest);

  /// Turns `cell.box` from levels into depths, and sets the cell's material. Unless the cell remains a box,
  /// its quadrature points are stored in `points`, to which it then refers.
  void bend(Cell &cell, const Element &element, std::vector<Point> &points) const;

  /// Returns `point` with its level in place of its depth.
  Point level_of(Point point) const;
  /// Returns where a point of the ground lies in the mesh. One next to the surface keeps its depth below it,
  /// since the field there is in proportion to that depth.
  Point onto_mesh(Point point) const;
  /// Returns the depth that is nearest to a point's, and lies within the cells of the layer that holds the
  /// point.
  double depth_in_its_layer(const Point &point) const;

  /// Returns whether a point lies within `reach` of a kink of the surface of a 2D ground.
  bool has_kink_at(const Point &point, double reach) const;

  /// Returns the levels between which the cells are bent. The range is empty if none is.
  Range bent_levels() const { return is_flat ? Range() : Range{levels.front(), levels.back()}; }

private:
  /// The column over a horizontal position, and the values there of the polynomials of its nodes.
  struct Place
  {
    MultiIndex column;
    std::array<Rule::Values, 2> factors;
  };
  Place place_of(const Point &point) const;
  Place place_in(const MultiIndex &column, const Point &point) const;
  /// Returns a position in a column, from its reference coordinates.
  Point position_in(const MultiIndex &column, const Point &reference) const;
  double depth_of(int face, const Place &place) const;
  double depth_at(double level, const Place &place) const;
  /// Returns the index of the last face at or above a level, which is that of the floor below it, and -1
  /// above the top.
  int face_above(double level) const;

  std::vector<double> fitted(int face) const;
  /// Moves `face` away from `other` by a continuous, multilinear amount, until it is `gap` from it
  /// everywhere.
  void separate(int face, int other, double gap);
  /// Returns the layer that a band of cells between two faces holds in a column.
  GroupId material_of(int face, const MultiIndex &column) const;

  Ground ground;
  BaseCells base;
  std::vector<double> levels;
  Rule nodes;
  int degree;
  int z;
  bool is_flat;
  /// The numbers of columns, and of their nodes, along the horizontal axes.
  MultiIndex columns{1, 1, 1};
  MultiIndex node_shape{1, 1, 1};
  /// For each face and then the floor, the depth at each node.
  std::vector<std::vector<double>> depths;
};
} // namespace lsweeps
