#pragma once

#include <lsweeps/base/types.h>

namespace lsweeps
{
/// Holds values at the nodes of a grid round one box, and applies multilinear interpolation and its transpose
/// to them.
class GridBlock
{
public:
  GridBlock() = default;
  /// Makes a block of zeros that covers `box`. Unless `originals` is empty, it says from which node of the
  /// whole each node has its value; see Property::original_nodes().
  GridBlock(const Lattice &grid, const Box &box, Span<const Index> originals = {});

  bool empty() const { return values.empty(); }
  /// take_from() copies the block's values from `whole`, and add_to() adds them to it. `whole` has a value
  /// for each node of the grid, with the first axis running fastest.
  void take_from(Span<const double> whole);
  void add_to(Span<double> whole) const;

  std::vector<double> interpolate(const TensorPoints &points) const;
  /// Applies the transpose of interpolate() to `weights`, which has one entry per point, and adds the result
  /// to the block.
  void spread(const TensorPoints &points, std::vector<double> weights);

private:
  /// Interpolates `input` from the nodes to `points` along one axis, or applies the transpose if `to_nodes`
  /// is set. `stride` is the product of the lengths of the faster axes.
  std::vector<double> along(int axis, const std::vector<double> &points, std::size_t stride,
                            const std::vector<double> &input, bool to_nodes) const;
  /// Calls visit(entry of `values`, node of the whole grid) for all entries.
  template <typename Visit>
  void for_each_entry(const Visit &visit) const;

  Lattice grid;
  Span<const Index> originals;
  MultiIndex first{};
  MultiIndex shape{};
  std::vector<double> values;
};
} // namespace lsweeps
