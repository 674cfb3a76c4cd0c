#include <lsweeps/equations/acoustic/diagonalisation/brick_product.h>
#include <lsweeps/equations/elastic/columns/depth_solver.h>

namespace lsweeps
{
namespace
{
using namespace field_of;

/// `width` complex numbers, with their real parts in one SIMD vector and their imaginary parts in another.
/// They are read from one or two consecutive entries of a list of octets, each shifted by `offset`.
template <int width>
struct SplitLanes;

template <>
struct SplitLanes<8>
{
  using Vector = Floats;

  static SplitLanes read(const Octet *const *octets, std::ptrdiff_t offset)
  {
    const auto [re, im] = OctetRegisters<8>::read(octets[0][offset]);
    return {re, im};
  }
  void write(Octet *const *octets, std::ptrdiff_t offset) const
  {
    OctetRegisters<8>{re, im}.write(octets[0][offset]);
  }

  Vector re;
  Vector im;
};

template <>
struct SplitLanes<16>
{
  using Vector = OctetRegisters<16>::Vector;

  static SplitLanes read(const Octet *const *octets, std::ptrdiff_t offset)
  {
    return exchanged(OctetRegisters<16>::read(octets[0][offset]).all,
                     OctetRegisters<16>::read(octets[1][offset]).all);
  }
  void write(Octet *const *octets, std::ptrdiff_t offset) const
  {
    const auto [first, second] = exchanged(re, im);
    OctetRegisters<16>{first}.write(octets[0][offset]);
    OctetRegisters<16>{second}.write(octets[1][offset]);
  }
  /// Swaps the upper half of `a` with the lower half of `b`.
  static SplitLanes exchanged(const Vector &a, const Vector &b)
  {
    return {__builtin_shufflevector(a, b, 0, 1, 2, 3, 4, 5, 6, 7, 16, 17, 18, 19, 20, 21, 22, 23),
            __builtin_shufflevector(a, b, 8, 9, 10, 11, 12, 13, 14, 15, 24, 25, 26, 27, 28, 29, 30, 31)};
  }

  Vector re;
  Vector im;
};

/// A complex number for each of the pairs of modes that are solved for together. Two vectors side by side
/// hide the latency of the short sums.
template <int width>
struct alignas(Octet) ModeLanes
{
  static constexpr int halves = 2;
  static constexpr int octets_per_half = width / 8;
  static constexpr int octets = halves * octets_per_half;
  using Half = SplitLanes<width>;

  template <typename OfHalf>
  static ModeLanes of(const OfHalf &of_half)
  {
    return {{of_half(0), of_half(1)}};
  }
  template <typename Pointer>
  static ModeLanes read(const std::array<Pointer, octets> &starts, std::ptrdiff_t offset)
  {
    return of([&](int h) { return Half::read(&starts[h * octets_per_half], offset); });
  }
  void write(const std::array<Octet *, octets> &starts, std::ptrdiff_t offset) const
  {
    parts[0].write(starts.data(), offset);
    parts[1].write(&starts[octets_per_half], offset);
  }

  ModeLanes operator-() const
  {
    return of([&](int h) { return Half{-parts[h].re, -parts[h].im}; });
  }
  ModeLanes operator*(const ModeLanes &other) const
  {
    return of(
        [&](int h)
        {
          const Half &a = parts[h];
          const Half &b = other.parts[h];
          return Half{a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
        });
  }
  /// Returns this less the product of two others.
  ModeLanes less(const ModeLanes &one, const ModeLanes &other) const
  {
    return of(
        [&](int h)
        {
          const Half &a = one.parts[h];
          const Half &b = other.parts[h];
          return Half{parts[h].re - a.re * b.re + a.im * b.im, parts[h].im - a.re * b.im - a.im * b.re};
        });
  }
  /// Returns `constant` plus `factor` times this.
  ModeLanes affine(const std::complex<float> &constant, const std::complex<float> &factor) const
  {
    return of(
        [&](int h)
        {
          const Half &a = parts[h];
          return Half{constant.real() + factor.real() * a.re - factor.imag() * a.im,
                      constant.imag() + factor.real() * a.im + factor.imag() * a.re};
        });
  }
  ModeLanes inverse() const
  {
    return of(
        [&](int h)
        {
          const Half &a = parts[h];
          const auto scale = 1 / (a.re * a.re + a.im * a.im + std::numeric_limits<float>::min());
          return Half{scale * a.re, -scale * a.im};
        });
  }
  /// Copies vector by vector. The compiler would copy the whole through memory, in narrower pieces.
  void copy_to(ModeLanes &other) const
  {
    other.parts[0].re = parts[0].re;
    other.parts[0].im = parts[0].im;
    other.parts[1].re = parts[1].re;
    other.parts[1].im = parts[1].im;
  }

  std::array<Half, halves> parts;
};
} // namespace

DepthSolver::Skyline::Skyline(const DepthFit &fit, const Planes &planes, std::initializer_list<int> fields)
{
  for (int node = fit.nodes - 1; node >= 0; --node)
    for (const int field : fields)
      if (const Index plane = find_sorted(planes.of(field), node); plane != no_index)
        unknowns.push_back({field, plane, 0});

  const auto entry_for = [&](Unknown row, Unknown column) -> Entry
  {
    if (row.field > column.field)
      std::swap(row, column);
    const int i = planes.of(row.field)[row.plane];
    const int j = planes.of(column.field)[column.plane];
    const auto entry = [](Complex constant, Complex factor, bool is_odd = false) {
      return Entry{std::complex<float>(constant), std::complex<float>(factor), is_odd};
    };
    if (row.field == pressure)
      return column.field == pressure ? entry(fit.fluid_wave(i, j), fit.fluid_mass(i, j))
                                      : entry(column.field == uz ? fit.contact(i, j) : 0, 0);
    if (row.field != column.field)
      return entry(0, fit.mixed_13(i, j) - fit.mixed_44(j, i), true);
    return row.field == uz
               ? entry(fit.wave_33(i, j), fit.mass_44(i, j))
               : entry(fit.wave_44(i, j), row.field == ux ? fit.mass_11(i, j) : fit.mass_66(i, j));
  };
  for (int i = 0; i < count(unknowns); ++i)
  {
    int &first = unknowns[i].first_column = std::max(0, i - count(fields) * (fit.degree + 1));
    const auto is_zero = [](const Entry &entry) { return entry.constant == 0.F && entry.factor == 0.F; };
    while (first < i && is_zero(entry_for(unknowns[i], unknowns[first])))
      ++first;
    for (int j = first; j <= i; ++j)
      entries.push_back(entry_for(unknowns[i], unknowns[j]));
  }
}

/// Solves for the pairs of modes in a few octets of the bricks, by the factorisation L D L^T.
template <int width>
class DepthSolver::Kernel
{
public:
  using Values = ModeLanes<width>;

  Kernel(const DepthSolver &solver, ColumnBricks &modes)
      : solver(solver), modes(modes), factors(solver.coupled.entries.size()),
        rows(solver.coupled.unknowns.size()), line(rows.size()), values(rows.size())
  {
  }

  void run()
  {
    const int per_row = (solver.modes_along[0] + 7) / 8;
    const int all = per_row * solver.modes_along[1];
    for (int first = 0; first < all; first += Values::octets)
    {
      for (int i = 0; i < Values::octets; ++i)
      {
        // Where the octets run out, the last is solved for several times, side by side.
        const int octet = std::min(first + i, all - 1);
        const auto offset_in = [&](const Brick &brick)
        { return std::size_t(octet / per_row) * brick.shape[1] * stride + octet % per_row; };
        directions[i] = &solver.directions.octets[offset_in(solver.directions)];
        for (int field = 0; field < column_fields; ++field)
          fields[field][i] = modes[field].empty() ? nullptr : &modes[field].octets[offset_in(modes[field])];
      }
      solve_octets();
    }
  }

private:
  Values read(int field, int plane) const { return Values::read(fields[field], plane * stride); }
  void write(int field, int plane, const Values &value) const { value.write(fields[field], plane * stride); }

  void solve_octets()
  {
    const Values cosine = Values::read(directions, stride);
    const Values sine = Values::read(directions, 2 * stride);
    turn(cosine, sine);
    for (const Skyline *matrix : {&solver.coupled, &solver.transverse})
    {
      eliminate(*matrix, Values::read(directions, 0));
      substitute(*matrix);
    }
    turn(cosine, -sine);
  }

  /// Replaces the horizontal displacements by those along and across a direction.
  void turn(const Values &cosine, const Values &sine) const
  {
    for (int plane = 0; plane < modes[ux].shape[1]; ++plane)
    {
      const Values a = read(ux, plane);
      const Values b = read(uy, plane);
      write(ux, plane, (cosine * a).less(-sine, b));
      write(uy, plane, (cosine * b).less(sine, a));
    }
  }

  /// Computes the factors row by row, and leaves L^-1 times the load in `values`.
  void eliminate(const Skyline &matrix, const Values &k)
  {
    const std::array<Values, 2> powers{k * k, k};
    const auto value_of = [&](const Skyline::Entry &entry)
    { return powers[entry.is_odd ? 1 : 0].affine(entry.constant, entry.factor); };
    const Skyline::Entry *entries = matrix.entries.data();
    Values *next = factors.data();
    for (int i = 0; i < count(matrix.unknowns); ++i)
    {
      // The row of L D goes to `line`, that of L to the factors, and 1 / D after it.
      const auto [field, plane, first] = matrix.unknowns[i];
      Values *row = rows[i] = next - first;
      for (int j = first; j < i; ++j)
      {
        Values scaled = value_of(entries[j - first]);
        const Values *above = rows[j];
        for (int l = std::max(first, matrix.unknowns[j].first_column); l < j; ++l)
          scaled = scaled.less(line[l], above[l]);
        scaled.copy_to(line[j]);
      }
      Values pivot = value_of(entries[i - first]);
      Values load = read(field, plane);
      for (int j = first; j < i; ++j)
      {
        const Values lower = line[j] * rows[j][j];
        lower.copy_to(row[j]);
        pivot = pivot.less(line[j], lower);
        load = load.less(lower, values[j]);
      }
      pivot.inverse().copy_to(row[i]);
      load.copy_to(values[i]);
      entries += i - first + 1;
      next += i - first + 1;
    }
  }

  void substitute(const Skyline &matrix)
  {
    for (int i = 0; i < count(matrix.unknowns); ++i)
      (values[i] * rows[i][i]).copy_to(values[i]);
    for (int i = count(matrix.unknowns) - 1; i >= 0; --i)
    {
      const auto [field, plane, first] = matrix.unknowns[i];
      Values solution;
      values[i].copy_to(solution);
      write(field, plane, solution);
      const Values *row = rows[i];
      for (int j = i - 1; j >= first; --j)
        values[j].less(row[j], solution).copy_to(values[j]);
    }
  }

  const DepthSolver &solver;
  ColumnBricks &modes;
  /// The octets from one plane of a brick to the next.
  std::ptrdiff_t stride = modes[uz].row_octets();
  /// The present octets in the first plane of each brick.
  std::array<const Octet *, Values::octets> directions{};
  std::array<std::array<Octet *, Values::octets>, column_fields> fields{};
  std::vector<Values> factors;
  /// Entry [i][j] is that of the factors in row i and column j.
  std::vector<Values *> rows;
  std::vector<Values> line;
  std::vector<Values> values;
};

DepthSolver::DepthSolver(const DepthFit &fit, const Planes &planes, const StaggeredAxis &x,
                         const StaggeredAxis &y)
    : coupled(fit, planes, {ux, uz, pressure}), transverse(fit, planes, {uy}), modes_along{x.modes, y.modes},
      directions(Brick::zeros({8 * ((count(x.wavenumbers) + 7) / 8), 3, y.modes}))
{
  for (int n = 0; n < y.modes; ++n)
    for (int m = 0; m < directions.shape[0]; ++m)
    {
      // The two constants have no horizontal displacement, so any direction serves them.
      const std::complex<float> kx = x.wavenumbers[std::min(m, x.modes - 1)];
      const std::complex<float> ky = y.wavenumbers[n];
      const std::complex<float> k = std::sqrt(kx * kx + ky * ky);
      directions.set({m, 0, n}, k);
      directions.set({m, 1, n}, k == 0.F ? 1 : kx / k);
      directions.set({m, 2, n}, k == 0.F ? 0 : ky / k);
    }
}

void DepthSolver::solve(ColumnBricks &modes) const
{
  widely_vectorised([&](auto width) { Kernel<decltype(width)::value>(*this, modes).run(); });

  for (Brick &brick : modes)
    for (int n = 0; n < brick.shape[2]; ++n)
      for (int plane = 0; plane < brick.shape[1]; ++plane)
        for (int m = n < modes_along[1] ? modes_along[0] : 0; m < brick.shape[0]; ++m)
          brick.set({m, plane, n}, 0);
}
} // namespace lsweeps
