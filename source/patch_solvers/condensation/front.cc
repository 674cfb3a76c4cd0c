#include <lsweeps/base/blas.h>
#include <lsweeps/base/interruption.h>
#include <lsweeps/base/simd.h>
#include <lsweeps/patch_solvers/condensation/front.h>

namespace lsweeps
{
namespace
{
using Scalar = std::complex<float>;

constexpr Index vector_start(Index row)
{
  return row & ~7;
}

constexpr Index line_start(Index row)
{
  return row & ~15;
}

/// The least update that BLAS does faster than our AVX2 kernel, and the columns that it takes at a time.
struct BlasSizes
{
  Index pivots;
  Index rows;
  Index columns;
  Index block;
};

/// Blocked right-looking elimination. Refused columns ride along at the end of the current block, where all
/// columns have had the same updates, so that swaps need no bookkeeping.
template <bool is_complex>
class Elimination
{
public:
  Elimination(const Front &front, float threshold, std::optional<float> growth, std::vector<float> &scratch)
      : front(front), n(front.size), stride(front.stride()), column_stride(front.column_stride()),
        threshold(threshold), growth(growth), scratch(scratch)
  {
  }

  Index run(Index first, Index candidates)
  {
    return in_blocks(first, candidates, n, 192,
                     [&](Index outer, Index outer_end)
                     {
                       return in_blocks(outer, outer_end, outer_end, 32,
                                        [&](Index inner, Index inner_end)
                                        {
                                          return in_blocks(inner, inner_end, inner_end, 8,
                                                           [&](Index begin, Index end)
                                                           { return by_columns(begin, end); });
                                        });
                     });
  }

private:
  float *column(Index j) const { return front.values + column_stride * j; }
  Scalar entry(Index i, Index j) const { return {column(j)[i], is_complex ? column(j)[stride + i] : 0.F}; }

  static Scalar inverse(Scalar z)
  {
    return is_complex ? std::conj(z) * (1 / (z.real() * z.real() + z.imag() * z.imag())) : 1 / z.real();
  }

  /// Eliminates among the columns [begin, end), and keeps the columns up to `updated_end` up to date.
  template <typename Step>
  Index in_blocks(Index begin, Index end, Index updated_end, Index block, const Step &step)
  {
    Index done = begin;
    for (Index next = begin; next < end;)
    {
      // A short tail joins the last block.
      next = end - next < block + block / 2 ? end : next + block;
      const Index reached = step(done, next);
      update(done, reached, next, updated_end);
      done = reached;
    }
    return done;
  }

  Index by_columns(Index begin, Index end)
  {
    Index j = begin;
    for (Index untried = j + 1; j < end;)
      if (is_stable(j))
      {
        eliminate_column(j, end);
        untried = ++j + 1;
      }
      else if (untried < end)
        swap(j, untried++);
      else
        break;
    return j;
  }

  /// Also zeroes what lies above the diagonal in the column's first vector.
  bool is_stable(Index j) const
  {
    float *values = column(j);
    const Index start = vector_start(j);
    const Integers lower = Integers{0, 1, 2, 3, 4, 5, 6, 7} >= j - start;
    for (std::size_t part = 0; part < column_stride; part += stride)
      store(values + part + start, load<Integers>(values + part + start) & lower);
    const double pivot_square = std::norm(std::complex<double>(entry(j, j)));
    const float bound = std::min(pivot_square / (threshold * threshold),
                                 growth ? *growth * std::sqrt(pivot_square) : infinity);
    Integers within = Integers{} - 1;
    for (Index i = start; i < n; i += 8)
    {
      Floats square = load<Floats>(values + i) * load<Floats>(values + i);
      if constexpr (is_complex)
        square += load<Floats>(values + stride + i) * load<Floats>(values + stride + i);
      within &= square < bound;
    }
    std::array<std::int64_t, 4> all{};
    store(all.data(), within);
    return (all[0] & all[1] & all[2] & all[3]) == -1;
  }

  void swap(Index a, Index b) const
  {
    std::swap(front.dofs[a], front.dofs[b]);
    for (std::size_t part = 0; part < column_stride; part += stride)
    {
      const auto at = [&](Index i, Index j) -> float & { return column(j)[part + i]; };
      for (Index j = 0; j < a; ++j)
        std::swap(at(a, j), at(b, j));
      std::swap(at(a, a), at(b, b));
      for (Index i = a + 1; i < b; ++i)
        std::swap(at(i, a), at(b, i));
      for (Index i = b + 1; i < n; ++i)
        std::swap(at(i, a), at(i, b));
    }
  }

  /// Updates the columns before `end` by column j, and divides it by its pivot.
  void eliminate_column(Index j, Index end) const
  {
    float *source = column(j);
    const Scalar reciprocal = inverse(entry(j, j));
    for (Index k = j + 1; k < end; ++k)
    {
      const Scalar w = entry(k, j) * reciprocal;
      float *target = column(k);
      for (Index i = vector_start(k); i < n; i += 8)
        if constexpr (is_complex)
        {
          const auto re = load<Floats>(source + i);
          const auto im = load<Floats>(source + stride + i);
          store(target + i, load<Floats>(target + i) - re * w.real() + im * w.imag());
          store(target + stride + i, load<Floats>(target + stride + i) - re * w.imag() - im * w.real());
        }
        else
          store(target + i, load<Floats>(target + i) - load<Floats>(source + i) * w.real());
    }
    scale(source, source, vector_start(j), n, reciprocal, stride);
    source[j] = reciprocal.real();
    if constexpr (is_complex)
      source[stride + j] = reciprocal.imag();
  }

  /// to = factor * from on the rows [begin, end); the imaginary parts of `to` lie `to_stride` after the real
  /// ones.
  void scale(float *to, const float *from, Index begin, Index end, Scalar factor, std::size_t to_stride) const
  {
    for (Index i = begin; i < end; i += 8)
    {
      const auto re = load<Floats>(from + i);
      if constexpr (is_complex)
      {
        const auto im = load<Floats>(from + stride + i);
        store(to + i, re * factor.real() - im * factor.imag());
        store(to + to_stride + i, re * factor.imag() + im * factor.real());
      }
      else
        store(to + i, re * factor.real());
    }
  }

  /// Subtracts L D L^T of the pivots [first, last) from the columns [begin, end).
  void update(Index first, Index last, Index begin, Index end)
  {
    if (first == last || begin >= end)
      return;
    const bool large = last - first >= blas.pivots && n - begin >= blas.rows && end - begin >= blas.columns;
    const Index block = large ? blas.block : 96;
    for (Index j = begin; j < end; j += block)
      if (large)
        update_by_blas(first, last, j, std::min(end, j + block));
      else
        update_in_registers(first, last, j, std::min(end, j + block));
  }

  /// With columns as (real, imaginary) pairs, a complex product is a real one with two-by-two blocks.
  void update_by_blas(Index first, Index last, Index begin, Index end)
  {
    Interruption::check();
    constexpr int parts = is_complex ? 2 : 1;
    const int depth = parts * (last - first);
    const int width = parts * (end - begin);
    scratch.resize(std::max(scratch.size(), std::size_t(depth) * width));
    for (Index c = first; c < last; ++c)
    {
      const Scalar pivot = inverse(entry(c, c));
      float *w = &scratch[std::size_t(parts) * (c - first) * width];
      for (Index j = begin; j < end; ++j, w += parts)
      {
        const Scalar value = entry(j, c) * pivot;
        w[0] = value.real();
        if constexpr (is_complex)
        {
          w[1] = value.imag();
          w[width] = -value.imag();
          w[width + 1] = value.real();
        }
      }
    }
    const auto subtract = [&](Index top, Index bottom, Index left, Index right)
    {
      subtract_product(bottom - top, parts * (right - left), depth, {column(first) + top, int(stride)},
                       {&scratch[parts * std::size_t(left - begin)], width},
                       {column(left) + top, int(stride)});
    };
    // Narrow strips cover the triangle, so that little is computed above the diagonal. What is, does not
    // count, so each product starts on a cache line.
    constexpr Index strip = 48;
    const Index below = end - begin <= strip ? line_start(begin) : std::min(n, line_start(end + 15));
    for (Index j = begin; j < end && j < below; j += strip)
      subtract(line_start(j), below, j, std::min(end, j + strip));
    if (below < n)
      subtract(below, n, begin, end);
  }

  void update_in_registers(Index first, Index last, Index begin, Index end)
  {
    constexpr std::size_t w_stride = 104;
    const Index start = vector_start(begin);
    scratch.resize(std::max(scratch.size(), 2 * w_stride * (last - first)));
    for (Index c = first; c < last; ++c)
      scale(&scratch[2 * w_stride * (c - first)], column(c) + start, 0, end - start, inverse(entry(c, c)),
            w_stride);
    constexpr int wide = is_complex ? 6 : 8;
    Index j = begin;
    for (; j + wide <= end; j += wide)
      update_columns<wide, w_stride>(first, last, j, &scratch[j - start]);
    for (; j + 2 <= end; j += 2)
      update_columns<2, w_stride>(first, last, j, &scratch[j - start]);
    if (j < end)
      update_columns<1, w_stride>(first, last, j, &scratch[j - start]);
  }

  /// `weights` holds the rows of L D that belong to the `width` columns from j.
  template <int width, std::size_t w_stride>
  void update_columns(Index first, Index last, Index j, const float *weights) const
  {
    const std::size_t imag = stride;
    const std::size_t next = column_stride;
    for (Index i = vector_start(j); i < n; i += 8)
    {
      float *target = column(j) + i;
      std::array<Floats, width> re;
      std::array<Floats, width> im;
#pragma GCC unroll 8
      for (int k = 0; k < width; ++k)
      {
        re[k] = load<Floats>(target + k * next);
        if constexpr (is_complex)
          im[k] = load<Floats>(target + k * next + imag);
      }
      const float *l = column(first) + i;
      for (const float *w = weights, *end = w + 2 * w_stride * (last - first); w != end;
           w += 2 * w_stride, l += next)
      {
        const auto l_re = load<Floats>(l);
        const auto l_im = is_complex ? load<Floats>(l + imag) : Floats{};
#pragma GCC unroll 8
        for (int k = 0; k < width; ++k)
        {
          re[k] -= l_re * w[k];
          if constexpr (is_complex)
          {
            im[k] -= l_im * w[k];
            re[k] += l_im * w[w_stride + k];
            im[k] -= l_re * w[w_stride + k];
          }
        }
      }
#pragma GCC unroll 8
      for (int k = 0; k < width; ++k)
      {
        store(target + k * next, re[k]);
        if constexpr (is_complex)
          store(target + k * next + imag, im[k]);
      }
    }
  }

  const Front front;
  const Index n;
  const std::size_t stride;
  const std::size_t column_stride;
  const float threshold;
  const std::optional<float> growth;
  std::vector<float> &scratch;
  const BlasSizes blas = has_avx512() ? BlasSizes{8, 100, 16, 240} : BlasSizes{24, 200, 64, 120};
};

/// The lower triangle of the columns [begin, end), and what the kernels' vectors reach above it.
void clear_columns(const Front &front, Index begin, Index end)
{
  if (front.size <= 96)
    std::fill(front.column(begin), front.column(end), 0.F);
  else
    for (Index j = begin; j < end; ++j)
      for (std::size_t part = 0; part < front.column_stride(); part += front.stride())
        std::fill(front.column(j) + part + vector_start(std::max(0, j - 8)),
                  front.column(j) + part + front.stride(), 0.F);
}

/// Adds the child's next columns, as far as they lie before the parent's column `end`.
void add_columns(const Front parent, Complement &complement, Index end)
{
  const Front child = complement.front;
  const Index first = complement.first;
  const Index n = count(complement.rows);
  const Index *rows = complement.rows.data();
  const Index *run = complement.runs.data();
  Index j = complement.next;
  for (; j < n && rows[j] < end; ++j)
    for (std::size_t part = 0; part < (child.is_real ? 1U : 2U); ++part)
    {
      const float *from = child.column(first + j) + part * child.stride() + first;
      float *to = parent.column(rows[j]) + part * parent.stride();
      Index i = j;
      while (n > 48 && i < n)
      {
        const Index run_end = i + run[i];
        float *shifted = to + (rows[i] - i);
        for (; i + 8 <= run_end; i += 8)
        {
          __builtin_prefetch(from + i + 2 * child.column_stride(), 0, 2);
          __builtin_prefetch(shifted + i + 2 * parent.column_stride(), 1, 2);
          store(shifted + i, load<Floats>(shifted + i) + load<Floats>(from + i));
        }
        for (; i < run_end; ++i)
          shifted[i] += from[i];
      }
      for (; i < n; ++i)
        to[rows[i]] += from[i];
    }
  complement.next = j;
}
} // namespace

void Front::clear() const
{
  clear_columns(*this, 0, size);
}

void Front::assemble(Span<Complement> children) const
{
  for (Complement &child : children)
  {
    const Index n = count(child.rows);
    child.next = 0;
    child.runs.resize(n);
    for (Index i = n - 1; i >= 0; --i)
      child.runs[i] = i + 1 < n && child.rows[i + 1] == child.rows[i] + 1 ? child.runs[i + 1] + 1 : 1;
  }
  // A few columns at a time, so that they stay in the cache from their zeroing to their last term.
  const Index step = 1 + 4096 / Index(column_stride() + 1);
  vectorised(
      [&]
      {
        for (Index begin = 0; begin < size; begin += step)
        {
          const Index end = std::min(size, begin + step);
          clear_columns(*this, begin, end);
          for (Complement &child : children)
            add_columns(*this, child, end);
        }
      });
}

float Front::largest_diagonal(Index first) const
{
  float largest = 0;
  for (Index j = first; j < size; ++j)
    largest = std::max(largest, std::abs(Scalar(column(j)[j], is_real ? 0 : column(j)[stride() + j])));
  return largest;
}

Index Front::eliminate(Index first, Index candidates, float threshold, std::vector<float> &scratch,
                       std::optional<float> growth) const
{
  Index pivots = first;
  if (is_real)
    vectorised([&]
               { pivots = Elimination<false>(*this, threshold, growth, scratch).run(first, candidates); });
  else
    vectorised([&] { pivots = Elimination<true>(*this, threshold, growth, scratch).run(first, candidates); });
  return pivots;
}
} // namespace lsweeps
