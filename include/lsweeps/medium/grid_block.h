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
  /// Makes a block of zeros that covers `box`.
  GridBlock(const Lattice &grid, const Box &box);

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
  std::size_t start_of_line(std::size_t line) const;

  Lattice grid;
  MultiIndex first{};
  MultiIndex shape{};
  std::vector<double> values;
};
} // namespace lsweeps
