#pragma once

#include <lsweeps/base/complex_matrix.h>

namespace lsweeps
{
/// Eight complex numbers: their real parts, then their imaginary parts.
struct alignas(64) Octet
{
  Octet() {} // NOLINT(modernize-use-equals-default): a vector would then zero them
  std::array<float, 16> parts;
};

/// An allocator with which each thread keeps its most recently freed blocks for reuse. One local solve makes
/// hundreds of small bricks of a few sizes, and aligned allocation by malloc is slow.
struct OctetAllocator
{
  using value_type = Octet;
  template <typename>
  struct rebind
  {
    using other = OctetAllocator;
  };

  static Octet *allocate(std::size_t size);
  static void deallocate(Octet *octets, std::size_t size);
  bool operator==(const OctetAllocator & /*other*/) const { return true; }
  bool operator!=(const OctetAllocator & /*other*/) const { return false; }
};

/// A brick is a small three-dimensional array of single-precision complex values. Each row, which runs along
/// the first axis, is padded with zeros to whole octets.
class Brick
{
public:
  Brick() = default;
  static Brick zeros(const MultiIndex &shape);
  /// Returns a brick whose values are uninitialised, including the padding.
  static Brick unset(const MultiIndex &shape);

  bool empty() const { return octets.empty(); }
  int row_octets() const { return (shape[0] + 7) / 8; }
  std::size_t bytes() const { return octets.size() * sizeof(Octet); }
  Span<float> floats() { return {octets.data()->parts.data(), 16 * octets.size()}; }
  Span<const float> floats() const { return {octets.data()->parts.data(), 16 * octets.size()}; }

  std::complex<float> operator[](const MultiIndex &node) const
  {
    const std::array<float, 16> &parts = octets[octet_of(node)].parts;
    return {parts[node[0] & 7], parts[8 + (node[0] & 7)]};
  }
  void set(const MultiIndex &node, std::complex<float> value)
  {
    std::array<float, 16> &parts = octets[octet_of(node)].parts;
    parts[node[0] & 7] = value.real();
    parts[8 + (node[0] & 7)] = value.imag();
  }

  MultiIndex shape{};
  std::vector<Octet, OctetAllocator> octets;

private:
  std::size_t octet_of(const MultiIndex &node) const
  {
    return (node[0] >> 3) + row_octets() * (node[1] + std::size_t(shape[1]) * node[2]);
  }
};

/// Calls visit(node) for each node of a lattice, the first axis fastest.
template <typename Visit>
void for_each_node(const MultiIndex &shape, const Visit &visit)
{
  for (int k = 0; k < shape[2]; ++k)
    for (int j = 0; j < shape[1]; ++j)
      for (int i = 0; i < shape[0]; ++i)
        visit(MultiIndex{i, j, k});
}

/// A matrix that acts along one axis of a brick.
class AxisMap
{
public:
  AxisMap() = default;
  explicit AxisMap(const ComplexMatrix &matrix);
  /// Makes a map that serves only along `axis`, in half the memory.
  AxisMap(const ComplexMatrix &matrix, int axis);

  Brick operator()(int axis, const Brick &input) const;
  /// Adds the matrix, applied along `axis` of `input`, to `sum`. An empty `sum` counts as zeros.
  void add(int axis, const Brick &input, Brick &sum) const;
  std::size_t bytes() const { return by_rows.bytes() + by_columns.bytes(); }

private:
  friend Brick apply(const std::array<AxisMap, 3> &map, const Brick &input, bool first_axis_last);

  /// Returns the matrix product that applies the map along `axis` of `input`, which has this `shape`, and
  /// writes to `output`. For axis 1 it covers a single plane.
  struct BrickProduct product(int axis, const MultiIndex &shape, const Octet *input, Octet *output) const;

  int rows = 0;
  /// The first axis needs the matrix by columns, and the others by rows.
  Brick by_rows;
  Brick by_columns;
};

/// One map per axis.
using TensorMap = std::array<AxisMap, 3>;
/// Applies map[axis] along each axis of `input`. Set `first_axis_last` where the brick shrinks, since it
/// costs no more to read the padding than to skip it.
Brick apply(const TensorMap &map, const Brick &input, bool first_axis_last);

/// sum += factor * term. An empty `sum` counts as zeros.
void add_multiple(Brick &sum, std::complex<float> factor, const Brick &term);
/// Returns the sum over the nodes of conj(a) b.
Complex inner_product(const Brick &a, const Brick &b);
double norm(const Brick &brick);
/// Multiplies `brick` by `factors`, node by node.
void multiply(Brick &brick, const Brick &factors);
/// Returns the first shape[axis] nodes along each axis. shape[0] must be the brick's own, or a multiple of
/// eight.
Brick corner(const Brick &brick, const MultiIndex &shape);
/// Returns the brick with its first two axes exchanged.
Brick swapped(const Brick &brick);

/// For each axis, one value per node along it; an empty span counts as zeros. The two functions below
/// multiply or divide node (i, j, k) by values[0][i] + values[1][j] + values[2][k].
using AxisValues = std::array<Span<const std::complex<float>>, 3>;
void multiply_by_sums(Brick &brick, const AxisValues &values);
void divide_by_sums(Brick &brick, const AxisValues &values);
} // namespace lsweeps
