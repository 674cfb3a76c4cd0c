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

/// A visit makes hundreds of small bricks of a few sizes, and malloc is slow to align them. So each thread
/// keeps the last that were freed.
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

/// Single-precision complex values on a small lattice. A row, along the first axis, is padded with zeros to
/// whole octets.
class Brick
{
public:
  Brick() = default;
  static Brick zeros(const MultiIndex &shape);
  /// With no values yet, not even in the padding.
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

  Brick operator()(int axis, const Brick &input) const;
  /// An empty `sum` counts as zeros.
  void add(int axis, const Brick &input, Brick &sum) const;
  std::size_t bytes() const { return by_rows.bytes() + by_columns.bytes(); }

private:
  friend Brick apply(const std::array<AxisMap, 3> &map, const Brick &input, bool first_axis_last);

  /// Of `input`, which has this `shape`, into `output`.
  struct BrickProduct product(int axis, const MultiIndex &shape, const Octet *input, Octet *output) const;

  Brick by_rows;
  Brick by_columns;
};

/// One map per axis.
using TensorMap = std::array<AxisMap, 3>;
/// The first axis comes last where the brick shrinks, since it costs no more to read padding than to skip it.
Brick apply(const TensorMap &map, const Brick &input, bool first_axis_last);

/// sum += factor * term. An empty `sum` counts as zeros.
void add_multiple(Brick &sum, std::complex<float> factor, const Brick &term);
/// With `a` conjugated.
Complex inner_product(const Brick &a, const Brick &b);
double norm(const Brick &brick);
/// Node by node.
void multiply(Brick &brick, const Brick &factors);
/// The first nodes along each axis: along the first, all or whole octets.
Brick corner(const Brick &brick, const MultiIndex &shape);
/// With the first two axes exchanged.
Brick swapped(const Brick &brick);

/// Per axis, a value for each node, or none for zeros. Together they stand for their sums.
using AxisValues = std::array<Span<const std::complex<float>>, 3>;
void multiply_by_sums(Brick &brick, const AxisValues &values);
void divide_by_sums(Brick &brick, const AxisValues &values);
} // namespace lsweeps
