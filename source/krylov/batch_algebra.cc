#include <lsweeps/base/simd.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/krylov/batch_algebra.h>

namespace lsweeps
{
namespace
{
using FourFloats = float __attribute__((vector_size(16)));
template <typename Number>
using Four = std::conditional_t<std::is_same_v<Number, float>, FourFloats, Doubles>;

/// A part of one block that stays in the cache while the basis streams past. Sixteen numbers are one row of
/// eight lanes, or eight rows of one; so the meaning of a number depends only on its place in its sixteen.
template <int lanes>
struct Piece
{
  std::size_t task;
  int block;
  std::size_t begin;
  std::size_t end;

  /// Calls visit(quarter, offset, length) for each four numbers; only the last of one lane can be short.
  template <typename Visit>
  void for_fours(const Visit &visit) const
  {
    std::size_t at = begin;
    for (; at + 16 <= end; at += 16)
#pragma GCC unroll 4
      for (std::size_t quarter = 0; quarter < 4; ++quarter)
        visit(quarter, at + 4 * quarter, std::size_t(4));
    for (; at < end; at += 2)
      visit(std::size_t(0), at, std::size_t(2));
  }

  int column(std::size_t quarter, int i) const
  {
    return block * lanes + int(4 * quarter + i) % lanes;
  }
  static bool is_imaginary(std::size_t quarter, int i)
  {
    return lanes == 1 ? i % 2 == 1 : quarter >= 2;
  }

  template <typename As, typename Number>
  static Four<As> read(const Number *x, std::size_t at, std::size_t length)
  {
    return Four<As>{As(x[at]), As(x[at + 1]), length == 4 ? As(x[at + 2]) : 0,
                    length == 4 ? As(x[at + 3]) : 0};
  }

  /// The imaginary parts in place of the real ones, and the reverse.
  template <typename As>
  static Four<As> read_crossed(const float *x, std::size_t quarter, std::size_t at, std::size_t length)
  {
    const Four<As> v = read<As>(x, lanes == 1 ? at : quarter < 2 ? at + 8 : at - 8, length);
    return lanes == 1 ? Four<As>{v[1], v[0], v[3], v[2]} : v;
  }

  template <typename Number, typename Vector>
  static void write(Number *x, std::size_t at, std::size_t length, Vector values)
  {
    const auto converted = __builtin_convertvector(values, Four<Number>);
    std::memcpy(x + at, &converted, length * sizeof(Number));
  }
};

constexpr std::size_t piece_length = 2048;
/// A thread takes this many numbers at once. Each such task has its own sums, so the order in which they are
/// added does not depend on the threads.
constexpr std::size_t task_length = 16 * piece_length;

std::size_t tasks_for(SourceBatch batch, std::size_t size)
{
  return batch.blocks * ((size / batch.blocks + task_length - 1) / task_length);
}

template <typename Visit>
void for_pieces(SourceBatch batch, std::size_t size, const Visit &visit)
{
  const std::size_t length = size / batch.blocks;
  parallel_for(tasks_for(batch, size),
               [&](std::size_t task)
               {
                 const auto block = int(task % batch.blocks);
                 const std::size_t first = block * length + task / batch.blocks * task_length;
                 const std::size_t end = std::min(first + task_length, (block + 1) * length);
                 vectorised(
                     [&]
                     {
                       for (std::size_t begin = first; begin < end; begin += piece_length)
                         if (batch.lanes == Lanes::one)
                           visit(Piece<1>{task, block, begin, std::min(end, begin + piece_length)});
                         else
                           visit(Piece<8>{task, block, begin, std::min(end, begin + piece_length)});
                     });
               });
}

/// The sums of `each` values for each task.
template <typename Value>
std::vector<Value> over_tasks(const std::vector<Value> &parts, std::size_t each)
{
  std::vector<Value> sums(each);
  for (std::size_t i = 0; i < parts.size(); ++i)
    sums[i % each] += parts[i];
  return sums;
}
} // namespace

template <typename Number>
std::vector<double> BatchAlgebra::norms(Span<const Number> x) const
{
  std::vector<double> sums(tasks_for(batch, x.size()) * batch.columns(), 0.);
  for_pieces(batch, x.size(),
             [&](auto piece)
             {
               std::array<Doubles, 4> squares{};
               piece.for_fours(
                   [&](std::size_t quarter, std::size_t at, std::size_t length)
                   {
                     const Doubles v = piece.template read<double>(x.data(), at, length);
                     squares[quarter] += v * v;
                   });
               for (int i = 0; i < 16; ++i)
                 sums[piece.task * batch.columns() + piece.column(i / 4, i % 4)] += squares[i / 4][i % 4];
             });
  sums = over_tasks(sums, batch.columns());
  comm.reduce(sums, MPI_SUM);
  for (double &sum : sums)
    sum = std::sqrt(sum);
  return sums;
}

std::vector<Complex> BatchAlgebra::inner_products(const std::vector<LongVector<float>> &basis,
                                                  Span<const float> x) const
{
  std::vector<Complex> sums(tasks_for(batch, x.size()) * basis.size() * batch.columns(), 0.);
  for_pieces(batch, x.size(),
             [&](auto piece)
             {
               for (std::size_t j = 0; j < basis.size(); ++j)
               {
                 std::array<FourFloats, 4> straight{};
                 std::array<FourFloats, 4> crossed{};
                 piece.for_fours(
                     [&](std::size_t quarter, std::size_t at, std::size_t length)
                     {
                       const FourFloats v = piece.template read<float>(basis[j].data(), at, length);
                       straight[quarter] += v * piece.template read<float>(x.data(), at, length);
                       crossed[quarter] +=
                           v * piece.template read_crossed<float>(x.data(), quarter, at, length);
                     });
                 for (int i = 0; i < 16; ++i)
                   sums[(piece.task * basis.size() + j) * batch.columns() + piece.column(i / 4, i % 4)] +=
                       Complex(straight[i / 4][i % 4],
                               (piece.is_imaginary(i / 4, i % 4) ? -1. : 1.) * crossed[i / 4][i % 4]);
               }
             });
  sums = over_tasks(sums, basis.size() * batch.columns());
  comm.reduce({reinterpret_cast<double *>(sums.data()), 2 * sums.size()}, MPI_SUM);
  return sums;
}

template <typename Number>
void BatchAlgebra::add_combination(Span<const LongVector<float>> basis, const std::vector<Complex> &weights,
                                   Span<Number> y) const
{
  for_pieces(batch, y.size(),
             [&](auto piece)
             {
               for (std::size_t j = 0; j < basis.size(); ++j)
               {
                 std::array<Four<Number>, 4> straight{};
                 std::array<Four<Number>, 4> crossed{};
                 for (int i = 0; i < 16; ++i)
                 {
                   const Complex weight = weights[j * batch.columns() + piece.column(i / 4, i % 4)];
                   straight[i / 4][i % 4] = Number(weight.real());
                   crossed[i / 4][i % 4] =
                       Number(piece.is_imaginary(i / 4, i % 4) ? weight.imag() : -weight.imag());
                 }
                 piece.for_fours(
                     [&, v = basis[j].data(), target = y.data()](std::size_t quarter, std::size_t at,
                                                                 std::size_t length)
                     {
                       piece.write(target, at, length,
                                   piece.template read<Number>(target, at, length) +
                                       straight[quarter] * piece.template read<Number>(v, at, length) +
                                       crossed[quarter] *
                                           piece.template read_crossed<Number>(v, quarter, at, length));
                     });
               }
             });
}

template <typename From, typename To>
void BatchAlgebra::scale(Span<const From> x, const std::vector<double> &factors, Span<To> y, bool add) const
{
  for_pieces(
      batch, y.size(),
      [&](auto piece)
      {
        std::array<Doubles, 4> factor{};
        for (int i = 0; i < 16; ++i)
          factor[i / 4][i % 4] = factors[piece.column(i / 4, i % 4)];
        piece.for_fours(
            [&, from = x.data(), to = y.data()](std::size_t quarter, std::size_t at, std::size_t length)
            {
              piece.write(to, at, length,
                          factor[quarter] * piece.template read<double>(from, at, length) +
                              (add ? piece.template read<double>(to, at, length) : Doubles{}));
            });
      });
}

template std::vector<double> BatchAlgebra::norms(Span<const float>) const;
template std::vector<double> BatchAlgebra::norms(Span<const double>) const;
template void BatchAlgebra::add_combination(Span<const LongVector<float>>, const std::vector<Complex> &,
                                            Span<float>) const;
template void BatchAlgebra::add_combination(Span<const LongVector<float>>, const std::vector<Complex> &,
                                            Span<double>) const;
template void BatchAlgebra::scale(Span<const float>, const std::vector<double> &, Span<float>, bool) const;
template void BatchAlgebra::scale(Span<const float>, const std::vector<double> &, Span<double>, bool) const;
template void BatchAlgebra::scale(Span<const double>, const std::vector<double> &, Span<float>, bool) const;
} // namespace lsweeps
