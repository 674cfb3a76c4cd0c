#pragma once

#include <lsweeps/formats/array_file.h>
#include <lsweeps/medium/bounds.h>

namespace lsweeps
{
/// A model file with its axes named and its geometry settled. Parameters win over the file's header.
class GridFile
{
public:
  /// `domain`, unless empty, stands in for a Spacing that nobody gives.
  GridFile(const ArrayRequest &settings, int dim, const Box &domain);

  const Lattice &lattice() const { return grid; }
  /// The axes, from the slowest in the file to the fastest.
  const MultiIndex &axis_order() const { return order; }
  const ArrayFile &array() const { return *file; }

  /// Calls visit(node, axis, values) for each line of the nodes from `first` to `last`, in the file's order.
  /// The values start at `node` and run along `axis`.
  void for_each_line(const MultiIndex &first, const MultiIndex &last,
                     const std::function<void(const MultiIndex &, int, Span<double>)> &visit) const;

private:
  void name_axes(const ArrayRequest &settings);

  int dim;
  std::unique_ptr<ArrayFile> file;
  /// From the file's slowest axis to its fastest; in 2D the unused axis comes first.
  MultiIndex order{};
  Lattice grid;
};

/// The nodes of a grid that cover a box, interpolated multilinearly and continued outwards by the nearest
/// value.
class GridWindow
{
public:
  /// The nodes of `lattice` that the points of `box` need: the first and the last.
  static std::pair<MultiIndex, MultiIndex> nodes_for(const Lattice &lattice, const Box &box);

  GridWindow() = default;
  GridWindow(const Lattice &lattice, std::vector<float> node_values);
  GridWindow(const GridFile &file, const Box &box, const std::function<double(double)> &to_si);

  const Lattice &lattice() const { return nodes; }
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
