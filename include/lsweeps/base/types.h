#pragma once

#include <lsweeps/base/assert.h>
#include <lsweeps/base/geometry.h>

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <vector>

namespace lsweeps
{
/// An index into an array that is local to one rank.
using Index = std::int32_t;
inline constexpr Index no_index = -1;

/// The index of a DoF in the global numbering over all ranks.
using GlobalIndex = std::uint64_t;

/// A view of contiguous values.
template <typename T>
class Span
{
public:
  Span() = default;
  Span(T *data, std::size_t size) : first(data), count(size) {}
  template <typename Container, typename = std::enable_if_t<
                                    std::is_convertible_v<decltype(std::declval<Container &>().data()), T *>>>
  Span(Container &container) : first(container.data()), count(container.size())
  {
  }
  template <typename U, typename = std::enable_if_t<std::is_convertible_v<U *, T *>>>
  Span(const Span<U> &other) : first(other.data()), count(other.size())
  {
  }

  T *data() const { return first; }
  T *begin() const { return first; }
  T *end() const { return first + count; }
  std::size_t size() const { return count; }
  bool empty() const { return count == 0; }
  T &operator[](std::size_t i) const
  {
    LSWEEPS_DEBUG_ASSERT(i < count);
    return first[i];
  }
  Span part(std::size_t offset, std::size_t size) const
  {
    LSWEEPS_DEBUG_ASSERT(offset <= count && size <= count - offset);
    return {first + offset, size};
  }

private:
  T *first = nullptr;
  std::size_t count = 0;
};

template <typename Container>
Index count(const Container &container)
{
  return static_cast<Index>(container.size());
}

template <typename T>
void sort_unique(std::vector<T> &values)
{
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

/// Returns the index of `value` in an ascending list, or `no_index` if it is absent.
inline Index find_sorted(const std::vector<Index> &list, Index value)
{
  const auto found = std::lower_bound(list.begin(), list.end(), value);
  return found != list.end() && *found == value ? Index(found - list.begin()) : no_index;
}

/// Empties a vector and frees its memory.
template <typename T, typename Allocator>
void release(std::vector<T, Allocator> &values)
{
  std::vector<T, Allocator>().swap(values);
}

constexpr int power(int base, int exponent)
{
  return exponent == 0 ? 1 : base * power(base, exponent - 1);
}

inline std::size_t product(const MultiIndex &shape)
{
  return std::size_t(shape[0]) * shape[1] * shape[2];
}

/// Returns the offset of `index` in an array of `shape` whose first axis runs fastest.
inline std::size_t flatten(const MultiIndex &index, const MultiIndex &shape)
{
  LSWEEPS_DEBUG_ASSERT(index[0] >= 0 && index[0] < shape[0] && index[1] >= 0 && index[1] < shape[1] &&
                       index[2] >= 0 && index[2] < shape[2]);
  return index[0] + shape[0] * (index[1] + std::size_t(shape[1]) * index[2]);
}

inline MultiIndex unflatten(std::size_t i, const MultiIndex &shape)
{
  LSWEEPS_DEBUG_ASSERT(i < product(shape));
  return {int(i % shape[0]), int(i / shape[0] % shape[1]), int(i / shape[0] / shape[1])};
}

/// A tensor-product set of points, given by its coordinates along each axis. The points are ordered with the
/// first axis fastest.
using TensorPoints = std::array<std::vector<double>, 3>;

inline Point point_of(const TensorPoints &points, std::size_t i)
{
  const MultiIndex index = unflatten(i, {count(points[0]), count(points[1]), count(points[2])});
  return {points[0][index[0]], points[1][index[1]], points[2][index[2]]};
}

/// The bounding box of the centres of the cells that touch a DoF, relative to the domain's lower corner. On
/// any mesh, it tells on which sides of a cutting plane the DoF is needed.
struct Support
{
  std::array<float, 3> low;
  std::array<float, 3> high;
};

/// The number of right-hand sides, or lanes, that are interleaved in a vector so that SIMD instructions can
/// treat them together. Each DoF has one row, which holds the real parts of all lanes and then their
/// imaginary parts. A vector of one lane therefore has the layout of an array of std::complex.
enum class Lanes
{
  one = 1,
  eight = 8
};

constexpr std::size_t row_size(Lanes lanes)
{
  return 2 * std::size_t(lanes);
}

/// The layout of the right-hand sides that are solved together: `blocks` vectors, stored one after the other,
/// each with `lanes` right-hand sides. Those of one block share each pass over the factors, and the blocks
/// follow each other through the sweeps as in a pipeline.
struct SourceBatch
{
  Lanes lanes = Lanes::one;
  int blocks = 1;

  int width() const { return int(lanes); }
  int columns() const { return width() * blocks; }
  std::size_t size(std::size_t rows) const { return rows * row_size(lanes) * blocks; }

  template <typename T>
  Span<T> block(Span<T> vector, int b) const
  {
    return vector.part(vector.size() / blocks * b, vector.size() / blocks);
  }
};

/// A view of one right-hand side or solution within the vector of a SourceBatch.
template <typename Number>
class Column
{
public:
  Column(Span<Number> vector, SourceBatch batch, int column)
      : first(batch.block(vector, column / batch.width()).data() + column % batch.width()),
        width(batch.width()), rows(Index(vector.size() / batch.size(1)))
  {
    LSWEEPS_DEBUG_ASSERT(column >= 0 && column < batch.columns());
  }

  Complex operator[](Index row) const
  {
    LSWEEPS_DEBUG_ASSERT(row >= 0 && row < rows);
    return {first[2 * width * row], first[2 * width * row + width]};
  }
  void set(Index row, Complex value) const
  {
    LSWEEPS_DEBUG_ASSERT(row >= 0 && row < rows);
    first[2 * width * row] = Number(value.real());
    first[2 * width * row + width] = Number(value.imag());
  }
  void add(Index row, Complex value) const { set(row, (*this)[row] + value); }

private:
  Number *first;
  std::size_t width;
  Index rows;
};
} // namespace lsweeps
