#pragma once

#include <lsweeps/base/geometry.h>

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <vector>

namespace lsweeps
{
/// A position in an array of one rank.
using Index = std::int32_t;
inline constexpr Index no_index = -1;

/// The number of a DoF among all.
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
  T &operator[](std::size_t i) const { return first[i]; }
  Span part(std::size_t offset, std::size_t size) const { return {first + offset, size}; }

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

/// The place of `value` in an ascending list, or `no_index`.
inline Index find_sorted(const std::vector<Index> &list, Index value)
{
  const auto found = std::lower_bound(list.begin(), list.end(), value);
  return found != list.end() && *found == value ? Index(found - list.begin()) : no_index;
}

/// Gives a vector's memory back.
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

/// The position of `index` in an array of `shape` whose first axis runs fastest.
inline std::size_t flatten(const MultiIndex &index, const MultiIndex &shape)
{
  return index[0] + shape[0] * (index[1] + std::size_t(shape[1]) * index[2]);
}

inline MultiIndex unflatten(std::size_t i, const MultiIndex &shape)
{
  return {int(i % shape[0]), int(i / shape[0] % shape[1]), int(i / shape[0] / shape[1])};
}

/// Coordinates along each axis, which stand for all their combinations, the first axis fastest.
using TensorPoints = std::array<std::vector<double>, 3>;

/// The lowest and highest centre, per axis, of the cells that touch a DoF, from the domain's lower corner.
/// It tells on which sides of any plane the DoF is needed, on any mesh.
struct Support
{
  std::array<float, 3> low;
  std::array<float, 3> high;
};

/// How many right-hand sides share a row of a vector. A row holds their real parts, then their imaginary
/// parts, so one lane is an array of std::complex.
enum class Lanes
{
  one = 1,
  eight = 8
};

constexpr std::size_t row_size(Lanes lanes)
{
  return 2 * std::size_t(lanes);
}

/// The right-hand sides that are solved together: `blocks` vectors, one after the other, of `lanes` each.
/// A block shares each pass over the factors; blocks follow each other through the wavefronts.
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

/// One right-hand side or solution within the vector of a batch.
template <typename Number>
class Column
{
public:
  Column(Span<Number> vector, SourceBatch batch, int column)
      : first(batch.block(vector, column / batch.width()).data() + column % batch.width()),
        width(batch.width())
  {
  }

  Complex operator[](Index row) const { return {first[2 * width * row], first[2 * width * row + width]}; }
  void set(Index row, Complex value) const
  {
    first[2 * width * row] = Number(value.real());
    first[2 * width * row + width] = Number(value.imag());
  }
  void add(Index row, Complex value) const { set(row, (*this)[row] + value); }

private:
  Number *first;
  std::size_t width;
};
} // namespace lsweeps
