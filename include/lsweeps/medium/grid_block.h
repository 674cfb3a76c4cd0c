#pragma once

#include <lsweeps/base/types.h>

namespace lsweeps
{
/// Values at the nodes of a grid round one box, with multilinear interpolation as a linear map and its
/// transpose.
class GridBlock
{
public:
  GridBlock() = default;
  /// Of zeros.
  GridBlock(const Lattice &grid, const Box &box);

  bool empty() const { return values.empty(); }
  /// `whole` has a value for each node of the grid, the first axis fastest.
  void take_from(Span<const double> whole);
  void add_to(Span<double> whole) const;

  std::vector<double> interpolate(const TensorPoints &points) const;
  /// Adds the transpose of that, applied to a weight for each point.
  void spread(const TensorPoints &points, std::vector<double> weights);

private:
  /// Between nodes and points along one axis of an array whose faster axes have `stride` entries in all.
  std::vector<double> along(int axis, const std::vector<double> &points, std::size_t stride,
                            const std::vector<double> &input, bool to_nodes) const;
  std::size_t start_of_line(std::size_t line) const;

  Lattice grid;
  MultiIndex first{};
  MultiIndex shape{};
  std::vector<double> values;
};
} // namespace lsweeps
