#pragma once

#include <lsweeps/base/simd.h>
#include <lsweeps/patch_solvers/condensation/front.h>

namespace lsweeps
{
/// The entries of a vector on the rows of one front, for `lanes` right-hand sides. With one lane, all real
/// parts come first and then all imaginary parts, so that a SIMD vector runs down the rows. With eight lanes,
/// a SIMD vector holds one row's real or imaginary parts.
template <int lanes>
struct FrontVector
{
  using Part = std::conditional_t<lanes == 1, float, Floats>;

  float *values;
  std::size_t length;

  float *re(Index i) const { return values + std::size_t(i) * (lanes == 1 ? 1 : 16); }
  float *im(Index i) const { return re(i) + (lanes == 1 ? length : 8); }

  void read(Index i, const float *row) const
  {
    store(re(i), load<Part>(row));
    store(im(i), load<Part>(row + lanes));
  }
  void write(Index i, float *row) const
  {
    store(row, load<Part>(re(i)));
    store(row + lanes, load<Part>(im(i)));
  }
  void add_to(Index i, float *row) const
  {
    store(row, load<Part>(row) + load<Part>(re(i)));
    store(row + lanes, load<Part>(row + lanes) + load<Part>(im(i)));
  }
  /// Zeroes the rows [begin, end). With one lane it also zeroes the rows beyond `end` that a SIMD load from
  /// among them can reach.
  void zero(Index begin, Index end) const
  {
    for (Index i = begin; i < end + (lanes == 1 ? 8 : 0); i += lanes == 1 ? 8 : 1)
    {
      store(re(i), Floats{});
      store(im(i), Floats{});
    }
  }
};

enum class Pass
{
  forward,
  backward
};

/// Prefetches the factors ahead of a substitution, a few cache lines at a time, so that the memory is never
/// idle. The hardware's prefetcher does not foresee these reads: panels are read backwards, and small ones in
/// jumps.
template <Pass pass>
struct Lookahead
{
  static constexpr std::ptrdiff_t sign = pass == Pass::forward ? 1 : -1;
  static constexpr std::ptrdiff_t distance = 8192;
  static constexpr int second_level = 2;

  template <std::size_t bytes, typename Entry>
  static void from(const Entry *entry)
  {
#pragma GCC unroll 10
    for (std::size_t byte = 0; byte < bytes; byte += 64)
      __builtin_prefetch(reinterpret_cast<const std::byte *>(entry) + byte + sign * distance, 0,
                         second_level);
  }
};

/// An entry of one front of a bundle (see Panels). The entries of the other seven fronts lie between it and
/// that front's next entry.
struct BundledEntry
{
  float value;
  std::array<float, 7> of_other_fronts;
};

/// The stored form of a front's L and 1/D, and the substitutions with it. The columns are grouped in panels
/// of four, of which the last may have fewer. A panel holds its triangle in floats (by rows, with 1/D on the
/// diagonal), then a scale factor if `Stored` is a 16-bit integer, and then the rows below the triangle in
/// chunks of eight, each as [column][real or imaginary part][row]. The last chunk is not padded: SIMD loads
/// run over into what follows, and the extra entries meet zeros or are dropped.
///
/// A bundle is eight fronts of one shape, with their floats interleaved. With `Stored` = Floats all eight are
/// read at once, one per SIMD lane; with BundledEntry one of them is read.
template <typename Stored, bool is_complex>
class Panels
{
public:
  /// Returns the size in bytes of the panels of the first `columns` columns of a front with `size` rows.
  static std::size_t offset(Index columns, Index size)
  {
    const std::size_t full = columns / 4;
    const int rest = columns % 4;
    const std::size_t rows_below = full * size - 2 * full * (full + 1);
    return full * head_bytes(4) + rows_below * 4 * parts * sizeof(Stored) +
           (rest == 0 ? 0
                      : head_bytes(rest) +
                            (std::size_t(size - columns) * rest * parts * sizeof(Stored) + 3) / 4 * 4);
  }

  static void pack(const Front &front, Index pivots, std::byte *panels)
  {
    for (Index j = 0; j < pivots; j += 4)
      with_width(pivots - j,
                 [&](auto width) { pack_panel<width>(front, j, panels + offset(j, front.size)); });
  }

  template <int lanes>
  static void forward(const std::byte *panels, Index pivots, Index size, FrontVector<lanes> x)
  {
    for (Index j = 0; j < pivots; j += 4)
      with_width(pivots - j, [&](auto width) { forward_panel<width>(panels + offset(j, size), j, size, x); });
  }

  template <int lanes>
  static void backward(const std::byte *panels, Index pivots, Index size, FrontVector<lanes> x)
  {
    for (Index j = (pivots + 3) / 4 * 4 - 4; j >= 0; j -= 4)
      with_width(pivots - j,
                 [&](auto width) { backward_panel<width>(panels + offset(j, size), j, size, x); });
  }

private:
  static constexpr int parts = is_complex ? 2 : 1;
  static constexpr bool narrow = std::is_same_v<Stored, std::int16_t>;
  /// `Wide` is the stored type of an entry at full precision, and `Factor` the type in which it is computed
  /// with.
  using Wide = std::conditional_t<narrow, float, Stored>;
  using Factor = std::conditional_t<std::is_same_v<Stored, Floats>, Floats, float>;
  using Shorts = std::int16_t __attribute__((vector_size(16)));

  template <typename Part>
  struct Value
  {
    Part re{};
    Part im{};

    /// Subtracts l x.
    template <typename Entry, typename Other>
    void subtract(const Value<Entry> &l, const Value<Other> &x)
    {
      re -= l.re * x.re;
      im -= l.re * x.im;
      if constexpr (is_complex)
      {
        re += l.im * x.im;
        im -= l.im * x.re;
      }
    }
  };

  static constexpr std::size_t head_bytes(int width)
  {
    return sizeof(Wide) * (parts * width * (width + 1) / 2 + (narrow ? 1 : 0));
  }
  static constexpr int in_triangle(int i, int j) { return parts * (i * (i + 1) / 2 + j); }
  static Value<Factor> factor_at(const Wide *entry, int step = 1)
  {
    return {load<Factor>(entry), is_complex ? load<Factor>(entry + step) : Factor{}};
  }
  static float scale_of(const Wide *head, int width)
  {
    return narrow ? load<float>(head + in_triangle(width, 0)) : 1;
  }

  template <typename Function>
  static void with_width(Index columns, const Function &function)
  {
    if (columns >= 4)
      function(std::integral_constant<int, 4>());
    else if (columns == 3)
      function(std::integral_constant<int, 3>());
    else if (columns == 2)
      function(std::integral_constant<int, 2>());
    else
      function(std::integral_constant<int, 1>());
  }

  static Floats widen(const Stored *entries)
  {
    if constexpr (narrow)
    {
      const auto s = load<Shorts>(entries);
      return __builtin_convertvector((Integers{s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7]}), Floats);
    }
    else
      return load<Floats>(entries);
  }

  /// Calls visit(first row, rows, entries) for each chunk of the rows [begin, end), in the order of a pass.
  template <Pass pass, int width, typename Entry, typename Visit>
  static void for_chunks(Entry *entries, Index begin, Index end, const Visit &visit)
  {
    const Index whole = (end - begin) / 8 * 8;
    const auto visit_rest = [&]
    {
      if (begin + whole < end)
        visit(begin + whole, end - begin - whole, entries + whole * width * parts);
    };
    if constexpr (pass == Pass::forward)
    {
      for (Index i = 0; i < whole; i += 8)
        visit(begin + i, 8, entries + i * width * parts);
      visit_rest();
    }
    else
    {
      visit_rest();
      for (Index i = whole - 8; i >= 0; i -= 8)
        visit(begin + i, 8, entries + i * width * parts);
    }
  }

  /// Returns the first `rows` of eight entries, followed by zeros.
  static Floats first_rows(Floats entries, int rows)
  {
    return rows == 8 ? entries : Floats(Integers(entries) & (Integers{0, 1, 2, 3, 4, 5, 6, 7} < rows));
  }

  template <int width>
  static void pack_panel(const Front &front, Index j, std::byte *panel)
  {
    const float *columns = front.column(j);
    const std::size_t stride = front.stride();
    auto *head = reinterpret_cast<float *>(panel);
    for (int i = 0; i < width; ++i)
      for (int c = 0; c < parts * (i + 1); ++c)
        *head++ = columns[c * stride + j + i];
    float scale = 1;
    if constexpr (narrow)
    {
      Floats largest = Floats{} + 1e-20F;
      for (int c = 0; c < parts * width; ++c)
        for (Index i = j + width; i < front.size; i += 8)
        {
          const Floats entries =
              first_rows(load<Floats>(columns + c * stride + i), std::min(8, front.size - i));
          largest = entries * entries > largest ? entries * entries : largest;
        }
      for (int lane = 1; lane < 8; ++lane)
        largest[0] = std::max(largest[0], largest[lane]);
      scale = 32766 / std::sqrt(largest[0]);
      *head++ = 1 / scale;
    }
    for_chunks<Pass::forward, width>(
        reinterpret_cast<Stored *>(head), j + width, front.size,
        [&](Index i, int rows, Stored *chunk)
        {
          for (int c = 0; c < parts * width; ++c)
          {
            const Floats entries = first_rows(load<Floats>(columns + c * stride + i), rows);
            if constexpr (narrow)
            {
              const Floats nearest = entries * scale + (entries < 0 ? -.5F : .5F);
              store(chunk + c * rows,
                    __builtin_convertvector(__builtin_convertvector(nearest, Integers), Shorts));
            }
            else
              store(chunk + c * rows, entries);
          }
        });
  }

  /// Calls visit(row, entries, step) for each row below a panel's triangle. The real (part = 0) or imaginary
  /// (part = 1) part of the row's entry in column c is entries[step * (parts * c + part)].
  template <Pass pass, int width, typename Visit>
  static void for_rows(const Stored *entries, Index begin, Index end, const Visit &visit)
  {
    constexpr std::size_t row_bytes = sizeof(Stored) * width * parts;
    for_chunks<pass, width>(entries, begin, end,
                            [&](Index i, int rows, const Stored *chunk)
                            {
                              if constexpr (sizeof(Stored) <= sizeof(float))
                                Lookahead<pass>::template from<8 * row_bytes>(chunk);
                              if constexpr (narrow)
                              {
                                std::array<float, 8 * width * parts> wide;
                                for (int c = 0; c < width * parts; ++c)
                                  store(&wide[8 * c], widen(chunk + c * rows));
                                for (int r = 0; r < rows; ++r)
                                  visit(i + r, &wide[r], 8);
                              }
                              else
                                for (int r = 0; r < rows; ++r)
                                {
                                  if constexpr (std::is_same_v<Stored, Floats>)
                                    Lookahead<pass>::template from<row_bytes>(
                                        chunk + (pass == Pass::forward ? r : rows - 1 - r) * width * parts);
                                  visit(i + r, chunk + r, rows);
                                }
                            });
  }

  /// Returns column c of a chunk. The entries past `rows` are masked, since the last chunk may be followed by
  /// arbitrary bits.
  static Value<Floats> chunk_column(const Stored *chunk, int c, int rows)
  {
    return {first_rows(widen(chunk + parts * c * rows), rows),
            is_complex ? first_rows(widen(chunk + (parts * c + 1) * rows), rows) : Floats{}};
  }

  template <int width, int lanes>
  static void forward_panel(const std::byte *panel, Index j, Index size, FrontVector<lanes> x)
  {
    using Part = typename FrontVector<lanes>::Part;
    const auto *head = reinterpret_cast<const Wide *>(panel);
    if constexpr (std::is_same_v<Stored, Floats>)
      Lookahead<Pass::forward>::from<head_bytes(width)>(head);
    const float scale = scale_of(head, width);
    std::array<Value<Part>, width> y;
#pragma GCC unroll 4
    for (int i = 0; i < width; ++i)
    {
      y[i] = {load<Part>(x.re(j + i)), load<Part>(x.im(j + i))};
#pragma GCC unroll 4
      for (int c = 0; c < i; ++c)
        y[i].subtract(factor_at(head + in_triangle(i, c)), y[c]);
      Value<Part> divided;
      divided.subtract(factor_at(head + in_triangle(i, i)), y[i]);
      store(x.re(j + i), -divided.re);
      store(x.im(j + i), -divided.im);
    }
#pragma GCC unroll 4
    for (Value<Part> &value : y)
      value = {value.re * scale, value.im * scale};

    const auto *below = reinterpret_cast<const Stored *>(panel + head_bytes(width));
    const auto update = [&](Index i, const auto &column)
    {
      Value<Floats> sum{load<Floats>(x.re(i)), load<Floats>(x.im(i))};
#pragma GCC unroll 4
      for (int c = 0; c < width; ++c)
        sum.subtract(column(c), y[c]);
      store(x.re(i), sum.re);
      store(x.im(i), sum.im);
    };
    if constexpr (lanes == 1)
      for_chunks<Pass::forward, width>(below, j + width, size,
                                       [&](Index i, int rows, const Stored *chunk)
                                       {
                                         Lookahead<Pass::forward>::from<sizeof(Stored) * 8 * width * parts>(
                                             chunk);
                                         update(i, [&](int c) { return chunk_column(chunk, c, rows); });
                                       });
    else
      for_rows<Pass::forward, width>(
          below, j + width, size,
          [&](Index i, const Wide *row, int step)
          { update(i, [&](int c) { return factor_at(row + parts * c * step, step); }); });
  }

  template <int width, int lanes>
  static void backward_panel(const std::byte *panel, Index j, Index size, FrontVector<lanes> x)
  {
    using Part = typename FrontVector<lanes>::Part;
    const auto *below = reinterpret_cast<const Stored *>(panel + head_bytes(width));
    std::array<Value<Floats>, width> sums;
    const auto accumulate = [&](Index i, const auto &column)
    {
      const Value<Floats> known{load<Floats>(x.re(i)), load<Floats>(x.im(i))};
#pragma GCC unroll 4
      for (int c = 0; c < width; ++c)
        sums[c].subtract(column(c), known);
    };
    if constexpr (lanes == 1)
      for_chunks<Pass::backward, width>(below, j + width, size,
                                        [&](Index i, int rows, const Stored *chunk)
                                        {
                                          Lookahead<Pass::backward>::from<sizeof(Stored) * 8 * width * parts>(
                                              chunk);
                                          accumulate(i, [&](int c) { return chunk_column(chunk, c, rows); });
                                        });
    else
      for_rows<Pass::backward, width>(
          below, j + width, size,
          [&](Index i, const Wide *row, int step)
          { accumulate(i, [&](int c) { return factor_at(row + parts * c * step, step); }); });

    const auto *head = reinterpret_cast<const Wide *>(panel);
    if constexpr (std::is_same_v<Stored, Floats>)
      Lookahead<Pass::backward>::from<head_bytes(width)>(head);
    const float scale = scale_of(head, width);
    std::array<Value<Part>, width> y;
#pragma GCC unroll 4
    for (int c = width - 1; c >= 0; --c)
    {
      if constexpr (lanes == 1)
        y[c] = {lane_sum(sums[c].re), lane_sum(sums[c].im)};
      else
        y[c] = sums[c];
      y[c] = {load<Part>(x.re(j + c)) + scale * y[c].re, load<Part>(x.im(j + c)) + scale * y[c].im};
#pragma GCC unroll 4
      for (int i = c + 1; i < width; ++i)
        y[c].subtract(factor_at(head + in_triangle(i, c)), y[i]);
      store(x.re(j + c), y[c].re);
      store(x.im(j + c), y[c].im);
    }
  }
};
} // namespace lsweeps
