#pragma once

#include <lsweeps/medium/bounds.h>
#include <lsweeps/medium/grid_file.h>

namespace lsweeps
{
/// The nodes of a grid that cover a box, interpolated multilinearly and continued outwards by the nearest
/// value.
class GridWindow
{
public:
  /// The nodes of `lattice` that the points of `box` need: the first and the last.
  static std::pair<MultiIndex, MultiIndex> nodes_for(const Lattice &lattice, const Box &box);

  GridWindow() = default;
  GridWindow(const Lattice &lattice, std::vector<float> node_values);
  GridWindow(const GridFile &file, const Box &box, const GridFile::Convert &to_si);

  const Lattice &lattice() const { return nodes; }
  const std::vector<float> &all_values() const { return values; }
  float at(const MultiIndex &node) const { return values[flatten(node, nodes.shape)]; }
  double value(const Point &point) const;
  void sample(const TensorPoints &points, std::vector<float> &result) const;
  /// Of the values at the nodes that the points of `box` need.
  Range range(const Box &box) const;
  /// The greatest ratio between two of those nodes on one line along `axis`.
  double contrast_along(int axis, const Box &box) const;

private:
  Lattice nodes;
  Point inverse_spacing{};
  std::vector<float> values;
};
} // namespace lsweeps
