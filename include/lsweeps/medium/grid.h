#pragma once

#include <lsweeps/medium/bounds.h>
#include <lsweeps/medium/grid_file.h>

namespace lsweeps
{
/// The part of a grid that covers a box. Its values are interpolated multilinearly, and are continued
/// outwards by the nearest value.
class GridWindow
{
public:
  /// Returns the first and the last node of `lattice` that interpolation within `box` needs.
  static std::pair<MultiIndex, MultiIndex> nodes_for(const Lattice &lattice, const Box &box);

  GridWindow() = default;
  GridWindow(const Lattice &lattice, std::vector<float> node_values);
  GridWindow(const GridFile &file, const Box &box, const GridFile::Convert &to_si);

  const Lattice &lattice() const { return nodes; }
  const std::vector<float> &all_values() const { return values; }
  float at(const MultiIndex &node) const { return values[flatten(node, nodes.shape)]; }
  double value(const Point &point) const;
  void sample(const TensorPoints &points, std::vector<float> &result) const;
  /// Returns the range of the values at the nodes that interpolation within `box` needs.
  Range range(const Box &box) const;
  /// Returns the greatest ratio between the values at two such nodes that lie on one line along `axis`.
  double contrast_along(int axis, const Box &box) const;

private:
  Lattice nodes;
  Point inverse_spacing{};
  std::vector<float> values;
};
} // namespace lsweeps
