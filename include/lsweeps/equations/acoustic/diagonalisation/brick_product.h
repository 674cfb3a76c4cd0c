#pragma once

#include <lsweeps/base/simd.h>
#include <lsweeps/equations/acoustic/diagonalisation/brick.h>

namespace lsweeps
{
/// An Octet held in SIMD registers of `width` floats.
template <int width>
struct OctetRegisters;

template <>
struct OctetRegisters<8>
{
  /// Twelve sums and four operands fill the registers of AVX2.
  static constexpr int tile_rows = 6;

  static OctetRegisters read(const Octet &octet)
  {
    return {load<Floats>(octet.parts.data()), load<Floats>(octet.parts.data() + 8)};
  }
  void write(Octet &octet) const
  {
    store(octet.parts.data(), re);
    store(octet.parts.data() + 8, im);
  }
  template <typename Factor>
  void add(Factor real, Factor imaginary, const OctetRegisters &term)
  {
    re += real * term.re;
    im += real * term.im;
    re -= imaginary * term.im;
    im += imaginary * term.re;
  }

  Floats re;
  Floats im;
};

template <>
struct OctetRegisters<16>
{
  static constexpr int tile_rows = 10;
  using Vector = float __attribute__((vector_size(64)));

  static OctetRegisters read(const Octet &octet) { return {load<Vector>(octet.parts.data())}; }
  void write(Octet &octet) const { store(octet.parts.data(), all); }
  void add(float real, float imaginary, const OctetRegisters &term)
  {
    const Vector times_i =
        __builtin_shufflevector(term.all, -term.all, 24, 25, 26, 27, 28, 29, 30, 31, 0, 1, 2, 3, 4, 5, 6, 7);
    all += real * term.all;
    all += imaginary * times_i;
  }

  Vector all;
};

/// Computes c = a b, or c += a b if `adds`, for complex matrices that are stored by rows of whole octets.
/// This layout needs no shuffles. BLAS does not support it, and would first copy operands this small.
struct BrickProduct
{
  template <int width>
  void run() const
  {
    // Even tiles: one of a few rows would wait for its own sums.
    constexpr int most = OctetRegisters<width>::tile_rows;
    const int tiles = (rows + most - 1) / most;
    const int least = rows / tiles;
    const int longer = rows % tiles;
    const auto run_tile = [&](int t, int octet)
    { tile<width, most>(least + (t < longer ? 1 : 0), t * least + std::min(t, longer), octet); };
    // The inner loop runs over the smaller operand, which stays in the cache.
    const bool a_is_smaller = rows < 8 * row_octets;
    for (int outer = 0; outer < (a_is_smaller ? row_octets : tiles); ++outer)
      for (int inner = 0; inner < (a_is_smaller ? tiles : row_octets); ++inner)
        run_tile(a_is_smaller ? inner : outer, a_is_smaller ? outer : inner);
  }

  template <int width, int size>
  void tile(int wanted, int first, int octet) const
  {
    if constexpr (size > 1)
      if (wanted < size)
        return tile<width, size - 1>(wanted, first, octet);
    using Registers = OctetRegisters<width>;
    const std::size_t a_octets = (depth + 7) / 8;
    const std::size_t stride = row_octets;
    const float *factors = a[first * a_octets].parts.data();
    const Octet *terms = b + octet;
    Octet *target = c + first * stride + octet;
    std::array<Registers, size> sums;
#pragma GCC unroll 16
    for (int i = 0; i < size; ++i)
      sums[i] = adds ? Registers::read(target[i * stride]) : Registers{};
    for (int left = depth; left > 0; left -= 8, factors += 8)
#pragma GCC unroll 1
      for (const float *end = factors + std::min(left, 8); factors != end; ++factors, terms += stride)
      {
        const Registers term = Registers::read(*terms);
#pragma GCC unroll 16
        for (int i = 0; i < size; ++i)
          sums[i].add(factors[16 * a_octets * i], factors[16 * a_octets * i + 8], term);
      }
#pragma GCC unroll 16
    for (int i = 0; i < size; ++i)
      sums[i].write(target[i * stride]);
  }

  int rows;
  int depth;
  /// The number of octets in a row of b and of c.
  int row_octets;
  const Octet *a;
  const Octet *b;
  Octet *c;
  bool adds;
};
} // namespace lsweeps
