#include <lsweeps/equations/acoustic/diagonalisation/brick_product.h>
#include <lsweeps/equations/elastic/columns/depth_solver.h>

namespace lsweeps
{
namespace
{
using namespace field_of;

/// A complex number for each of the 16 pairs of modes that are solved for together. Two vectors side by side
/// hide the latency of the short sums.
struct ModeLanes
{
  static constexpr int halves = 2;
  using Half = OctetRegisters<8>;

  template <typename OfHalf>
  static ModeLanes of(const OfHalf &of_half)
  {
    return {{of_half(0), of_half(1)}};
  }
  static ModeLanes read(const std::array<Octet, halves> &octets)
  {
    return of([&](int h) { return Half::read(octets[h]); });
  }
  void write(std::array<Octet, halves> &octets) const
  {
    parts[0].write(octets[0]);
    parts[1].write(octets[1]);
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
  ModeLanes inverse() const
  {
    return of(
        [&](int h)
        {
          const Half &a = parts[h];
          const Floats scale = 1 / (a.re * a.re + a.im * a.im + std::numeric_limits<float>::min());
          return Half{scale * a.re, -scale * a.im};
        });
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

/// Solves for the pairs of modes in two octets of the bricks, by the factorisation L D L^T.
class DepthSolver::Kernel
{
public:
  /// For each of the two: the number of its octet within a row along x, and that of its mode along y.
  using Places = std::array<std::array<int, 2>, ModeLanes::halves>;

  Kernel(const Skyline &largest, ColumnBricks &modes)
      : modes(modes), octets(modes[uz].row_octets()), factors(largest.entries.size()),
        rows(largest.unknowns.size()), line(rows.size()), values(rows.size())
  {
  }

  /// `directions` has the length of each horizontal wave vector, and its cosine and sine, as its three
  /// planes.
  void run(const DepthSolver &solver, const Brick &directions, const Places &places)
  {
    const auto direction = [&](int part)
    {
      return ModeLanes::of(
          [&](int h) {
            return ModeLanes::Half::read(directions.octets[offset_of(directions, places[h]) + part * octets]);
          });
    };
    for (int field = 0; field < column_fields; ++field)
      for (int h = 0; h < ModeLanes::halves && !modes[field].empty(); ++h)
        fields[field][h] = &modes[field].octets[offset_of(modes[field], places[h])];
    turn(direction(1), direction(2));
    for (const Skyline *matrix : {&solver.coupled, &solver.transverse})
    {
      eliminate(*matrix, direction(0));
      substitute(*matrix);
    }
    turn(direction(1), -direction(2));
  }

private:
  using Stored = std::array<Octet, ModeLanes::halves>;

  std::size_t offset_of(const Brick &brick, const std::array<int, 2> &place) const
  {
    return std::size_t(place[1]) * brick.shape[1] * octets + place[0];
  }
  ModeLanes read(int field, int plane) const
  {
    return ModeLanes::of([&](int h) { return ModeLanes::Half::read(fields[field][h][plane * octets]); });
  }
  void write(int field, int plane, const ModeLanes &value) const
  {
    value.parts[0].write(fields[field][0][plane * octets]);
    value.parts[1].write(fields[field][1][plane * octets]);
  }

  /// Replaces the horizontal displacements by those along and across a direction.
  void turn(const ModeLanes &cosine, const ModeLanes &sine) const
  {
    for (int plane = 0; plane < modes[ux].shape[1]; ++plane)
    {
      const ModeLanes a = read(ux, plane);
      const ModeLanes b = read(uy, plane);
      write(ux, plane, (cosine * a).less(-sine, b));
      write(uy, plane, (cosine * b).less(sine, a));
    }
  }

  /// Computes the factors row by row, and leaves L^-1 times the load in `values`.
  void eliminate(const Skyline &matrix, const ModeLanes &k)
  {
    const std::array<ModeLanes, 2> powers{k * k, k};
    const Skyline::Entry *entries = matrix.entries.data();
    Stored *next = factors.data();
    for (int i = 0; i < count(matrix.unknowns); ++i)
    {
      // The row of L D goes to `line`, that of L to the factors, and 1 / D after it.
      const auto [field, plane, first] = matrix.unknowns[i];
      Stored *row = rows[i] = next - first;
      for (int j = first; j < i; ++j)
      {
        ModeLanes scaled = value_of(entries[j - first], powers);
        const Stored *above = rows[j];
        for (int l = std::max(first, matrix.unknowns[j].first_column); l < j; ++l)
          scaled = scaled.less(ModeLanes::read(line[l]), ModeLanes::read(above[l]));
        scaled.write(line[j]);
      }
      ModeLanes pivot = value_of(entries[i - first], powers);
      ModeLanes load = read(field, plane);
      for (int j = first; j < i; ++j)
      {
        const ModeLanes lower = ModeLanes::read(line[j]) * ModeLanes::read(rows[j][j]);
        lower.write(row[j]);
        pivot = pivot.less(ModeLanes::read(line[j]), lower);
        load = load.less(lower, ModeLanes::read(values[j]));
      }
      pivot.inverse().write(row[i]);
      load.write(values[i]);
      entries += i - first + 1;
      next += i - first + 1;
    }
  }

  void substitute(const Skyline &matrix)
  {
    for (int i = 0; i < count(matrix.unknowns); ++i)
      (ModeLanes::read(values[i]) * ModeLanes::read(rows[i][i])).write(values[i]);
    for (int i = count(matrix.unknowns) - 1; i >= 0; --i)
    {
      const auto [field, plane, first] = matrix.unknowns[i];
      const ModeLanes solution = ModeLanes::read(values[i]);
      write(field, plane, solution);
      const Stored *row = rows[i];
      for (int j = i - 1; j >= first; --j)
        ModeLanes::read(values[j]).less(ModeLanes::read(row[j]), solution).write(values[j]);
    }
  }

  static ModeLanes value_of(const Skyline::Entry &entry, const std::array<ModeLanes, 2> &powers)
  {
    return ModeLanes::of(
        [&](int h)
        {
          ModeLanes::Half value{entry.constant.real() - Floats{}, entry.constant.imag() - Floats{}};
          value.add(entry.factor.real(), entry.factor.imag(), powers[entry.is_odd ? 1 : 0].parts[h]);
          return value;
        });
  }

  ColumnBricks &modes;
  std::ptrdiff_t octets;
  std::array<std::array<Octet *, ModeLanes::halves>, column_fields> fields{};
  std::vector<Stored> factors;
  /// Entry [i][j] is that of the factors in row i and column j.
  std::vector<Stored *> rows;
  std::vector<Stored> line;
  std::vector<Stored> values;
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
  Kernel kernel(coupled, modes);
  const int per_row = (modes_along[0] + 7) / 8;
  const int all = per_row * modes_along[1];
  // The last of an odd number of octets is solved for twice, side by side.
  for (int first = 0; first < all; first += ModeLanes::halves)
  {
    const int second = std::min(first + 1, all - 1);
    vectorised(
        [&]
        {
          kernel.run(*this, directions,
                     {{{first % per_row, first / per_row}, {second % per_row, second / per_row}}});
        });
  }

  for (Brick &brick : modes)
    for (int n = 0; n < brick.shape[2]; ++n)
      for (int plane = 0; plane < brick.shape[1]; ++plane)
        for (int m = n < modes_along[1] ? modes_along[0] : 0; m < brick.shape[0]; ++m)
          brick.set({m, plane, n}, 0);
}
} // namespace lsweeps
