#include <lsweeps/equations/acoustic/diagonalisation/brick_product.h>

#include <utility>

namespace lsweeps
{
namespace
{
using Registers = OctetRegisters<8>;

struct SpareOctets
{
  using Entry = std::pair<std::size_t, Octet *>;
  static constexpr std::size_t largest = 1024;

  SpareOctets() = default;
  SpareOctets(const SpareOctets &) = delete;
  SpareOctets &operator=(const SpareOctets &) = delete;
  ~SpareOctets()
  {
    for (std::array<Entry, 4> &entries : by_size)
      for (Entry &entry : entries)
        free(std::exchange(entry, {}));
  }
  static void free(const Entry &entry) { std::allocator<Octet>().deallocate(entry.second, entry.first); }
  std::array<Entry, 4> &entries_for(std::size_t size) { return by_size[size % by_size.size()]; }

  std::array<std::array<Entry, 4>, 61> by_size{};
};
thread_local SpareOctets spare;

/// Replaces each octet by change(octet, re, im), with the sums of `values` there.
template <typename Change>
void change_by_sums(Brick &brick, const AxisValues &values, const Change &change)
{
  // The padding is zero, and stays so if its sums are not.
  constexpr float far_from_zero = 1e15F;
  Brick first = Brick::zeros({8 * brick.row_octets(), 1, 1});
  for (int i = 0; i < first.shape[0] && !values[0].empty(); ++i)
    first.set({i, 0, 0}, i < brick.shape[0] ? values[0][i] : far_from_zero);
  vectorised(
      [&]
      {
        Octet *next = brick.octets.data();
        for (int k = 0; k < brick.shape[2]; ++k)
          for (int j = 0; j < brick.shape[1]; ++j)
          {
            const std::complex<float> rest =
                (values[1].empty() ? 0 : values[1][j]) + (values[2].empty() ? 0 : values[2][k]);
            for (const Octet &octet : first.octets)
            {
              const Registers own = Registers::read(octet);
              change(Registers::read(*next), own.re + rest.real(), own.im + rest.imag()).write(*next);
              ++next;
            }
          }
      });
}

template <typename AnyBrick>
auto *plane(AnyBrick &brick, int k)
{
  return &brick.octets[std::size_t(k) * brick.shape[1] * brick.row_octets()];
}

Brick stored(const ComplexMatrix &matrix, bool by_columns)
{
  Brick brick = Brick::zeros(by_columns ? MultiIndex{matrix.rows, matrix.columns, 1}
                                        : MultiIndex{matrix.columns, matrix.rows, 1});
  for (int j = 0; j < matrix.columns; ++j)
    for (int i = 0; i < matrix.rows; ++i)
      brick.set(by_columns ? MultiIndex{i, j, 0} : MultiIndex{j, i, 0}, std::complex<float>(matrix(i, j)));
  return brick;
}

void run(const BrickProduct &product)
{
  widely_vectorised([&](auto width) { product.run<decltype(width)::value>(); });
}

Registers times(const Registers &value, Floats re, Floats im)
{
  Registers result{};
  result.add(re, im, value);
  return result;
}
} // namespace

Octet *OctetAllocator::allocate(std::size_t size)
{
  for (SpareOctets::Entry &entry : spare.entries_for(size))
    if (entry.first == size)
      return std::exchange(entry, {}).second;
  return std::allocator<Octet>().allocate(size);
}

void OctetAllocator::deallocate(Octet *octets, std::size_t size)
{
  // The newest goes first, and the oldest drops out.
  SpareOctets::Entry moved{size, octets};
  for (SpareOctets::Entry &entry : spare.entries_for(size))
    if (size <= SpareOctets::largest && moved.second != nullptr)
      std::swap(moved, entry);
  SpareOctets::free(moved);
}

Brick Brick::unset(const MultiIndex &shape)
{
  Brick brick;
  brick.shape = shape;
  brick.octets.resize(product({brick.row_octets(), shape[1], shape[2]}));
  return brick;
}

Brick Brick::zeros(const MultiIndex &shape)
{
  Brick brick = unset(shape);
  std::fill(brick.floats().begin(), brick.floats().end(), 0.F);
  return brick;
}

AxisMap::AxisMap(const ComplexMatrix &matrix)
    : rows(matrix.rows), by_rows(stored(matrix, false)), by_columns(stored(matrix, true))
{
}

AxisMap::AxisMap(const ComplexMatrix &matrix, int axis) : rows(matrix.rows)
{
  (axis == 0 ? by_columns : by_rows) = stored(matrix, axis == 0);
}

Brick AxisMap::operator()(int axis, const Brick &input) const
{
  Brick result;
  add(axis, input, result);
  return result;
}

BrickProduct AxisMap::product(int axis, const MultiIndex &shape, const Octet *input, Octet *output) const
{
  LSWEEPS_DEBUG_ASSERT(!(axis == 0 ? by_columns : by_rows).empty());
  if (axis == 0)
    return {shape[1] * shape[2],
            shape[0],
            by_columns.row_octets(),
            input,
            by_columns.octets.data(),
            output,
            false};
  return {rows,   shape[axis], (shape[0] + 7) / 8 * (axis == 2 ? shape[1] : 1), by_rows.octets.data(), input,
          output, false};
}

void AxisMap::add(int axis, const Brick &input, Brick &sum) const
{
  MultiIndex shape = input.shape;
  shape[axis] = rows;
  const bool adds = !sum.empty();
  if (!adds)
    sum = Brick::unset(shape);
  for (int k = 0; k < (axis == 1 ? shape[2] : 1); ++k)
  {
    BrickProduct part = product(axis, input.shape, plane(input, k), plane(sum, k));
    part.adds = adds;
    run(part);
  }
}

Brick apply(const TensorMap &map, const Brick &input, bool first_axis_last)
{
  // Plane by plane along the first two axes, so that what lies between them stays in the first cache.
  const auto within_planes = [&](const Brick &from, int first, int second)
  {
    MultiIndex shape{from.shape[0], from.shape[1], 1};
    const MultiIndex before = shape;
    shape[first] = map[first].rows;
    Brick between = Brick::unset(shape);
    shape[second] = map[second].rows;
    Brick to = Brick::unset({shape[0], shape[1], from.shape[2]});
    for (int k = 0; k < from.shape[2]; ++k)
    {
      run(map[first].product(first, before, plane(from, k), plane(between, 0)));
      run(map[second].product(second, between.shape, plane(between, 0), plane(to, k)));
    }
    return to;
  };
  return first_axis_last ? within_planes(map[2](2, input), 1, 0) : map[2](2, within_planes(input, 0, 1));
}

void add_multiple(Brick &sum, std::complex<float> factor, const Brick &term)
{
  if (sum.empty())
    sum = Brick::zeros(term.shape);
  vectorised(
      [size = sum.octets.size(), to = sum.octets.data(), from = term.octets.data(), factor]
      {
        const float re = factor.real();
        const float im = factor.imag();
        for (std::size_t i = 0; i < size; ++i)
        {
          Registers value = Registers::read(to[i]);
          value.add(re, im, Registers::read(from[i]));
          value.write(to[i]);
        }
      });
}

Complex inner_product(const Brick &a, const Brick &b)
{
  Complex sum = 0;
  vectorised(
      [&]
      {
        Registers of_real{};
        Registers of_imaginary{};
        for (std::size_t i = 0; i < a.octets.size(); ++i)
        {
          const Registers left = Registers::read(a.octets[i]);
          const Registers right = Registers::read(b.octets[i]);
          of_real = {of_real.re + left.re * right.re, of_real.im + left.re * right.im};
          of_imaginary = {of_imaginary.re + left.im * right.im, of_imaginary.im - left.im * right.re};
        }
        sum = {lane_sum(of_real.re + of_imaginary.re), lane_sum(of_real.im + of_imaginary.im)};
      });
  return sum;
}

double norm(const Brick &brick)
{
  return std::sqrt(inner_product(brick, brick).real());
}

void multiply(Brick &brick, const Brick &factors)
{
  vectorised(
      [size = brick.octets.size(), to = brick.octets.data(), from = factors.octets.data()]
      {
        for (std::size_t i = 0; i < size; ++i)
        {
          const Registers factor = Registers::read(from[i]);
          times(Registers::read(to[i]), factor.re, factor.im).write(to[i]);
        }
      });
}

Brick corner(const Brick &brick, const MultiIndex &shape)
{
  Brick result = Brick::unset(shape);
  for_each_node({1, shape[1], shape[2]},
                [&, next = result.octets.data()](const MultiIndex &at)
                {
                  std::copy_n(
                      &brick.octets[brick.row_octets() * (at[1] + std::size_t(brick.shape[1]) * at[2])],
                      result.row_octets(),
                      next + result.row_octets() * (at[1] + std::size_t(shape[1]) * at[2]));
                });
  return result;
}

Brick swapped(const Brick &brick)
{
  Brick result = Brick::zeros({brick.shape[1], brick.shape[0], brick.shape[2]});
  for_each_node(brick.shape, [&](const MultiIndex &at) { result.set({at[1], at[0], at[2]}, brick[at]); });
  return result;
}

void multiply_by_sums(Brick &brick, const AxisValues &values)
{
  change_by_sums(brick, values,
                 [](const Registers &value, Floats re, Floats im) { return times(value, re, im); });
}

void divide_by_sums(Brick &brick, const AxisValues &values)
{
  change_by_sums(brick, values,
                 [](const Registers &value, Floats re, Floats im)
                 {
                   const Floats scale = 1 / (re * re + im * im);
                   return times(value, scale * re, -scale * im);
                 });
}
} // namespace lsweeps
