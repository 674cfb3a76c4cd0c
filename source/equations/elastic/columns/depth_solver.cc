#include <lsweeps/equations/acoustic/diagonalisation/brick_product.h>
#include <lsweeps/equations/elastic/columns/depth_solver.h>

namespace lsweeps
{
namespace
{
using namespace field_of;
using Eight = OctetRegisters<8>;

Eight product_of(const Eight &a, const Eight &b)
{
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

Eight less_product(const Eight &sum, const Eight &a, const Eight &b)
{
  return {sum.re - a.re * b.re + a.im * b.im, sum.im - a.re * b.im - a.im * b.re};
}

Eight inverse_of(const Eight &a)
{
  const Floats scale = 1 / (a.re * a.re + a.im * a.im + std::numeric_limits<float>::min());
  return {scale * a.re, -scale * a.im};
}

/// Returns `sum` less the products of two lists. Four sums side by side hide the latency of each.
Eight less_products(const Eight &sum, const Octet *a, const Octet *b, int size)
{
  Eight by_real = sum;
  Eight by_imaginary{};
  for (int i = 0; i < size; ++i)
  {
    const Eight one = Eight::read(a[i]);
    const Eight other = Eight::read(b[i]);
    by_real = {by_real.re - one.re * other.re, by_real.im - one.re * other.im};
    by_imaginary = {by_imaginary.re + one.im * other.im, by_imaginary.im - one.im * other.re};
  }
  return {by_real.re + by_imaginary.re, by_real.im + by_imaginary.im};
}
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

/// Solves for eight pairs of modes at a time, by the factorisation L D L^T.
class DepthSolver::Kernel
{
public:
  /// The values of one field lie `stride` octets apart from plane to plane.
  Kernel(const Skyline &largest, std::ptrdiff_t stride)
      : stride(stride), factors(largest.entries.size()), rows(largest.unknowns.size()), line(rows.size()),
        values(rows.size())
  {
  }

  void solve(const Skyline &matrix, const Eight &k, const std::array<Octet *, column_fields> &fields)
  {
    const std::array<Eight, 2> powers{product_of(k, k), k};
    const int size = count(matrix.unknowns);
    const Skyline::Entry *entry = matrix.entries.data();
    Octet *row = factors.data();
    for (int i = 0; i < size; ++i)
    {
      // Row i of L D is found first. The entries of L go to `row`, and 1 / D after them.
      const auto [field, plane, first] = matrix.unknowns[i];
      rows[i] = row - first;
      Eight pivot = value_of(entry[i - first], powers);
      Eight load = Eight::read(fields[field][plane * stride]);
      for (int j = first; j < i; ++j)
      {
        const int from = std::max(first, matrix.unknowns[j].first_column);
        const Eight scaled =
            less_products(value_of(entry[j - first], powers), &line[from], rows[j] + from, j - from);
        const Eight lower = product_of(scaled, Eight::read(rows[j][j]));
        scaled.write(line[j]);
        lower.write(row[j - first]);
        pivot = less_product(pivot, scaled, lower);
        load = less_product(load, lower, Eight::read(values[j]));
      }
      inverse_of(pivot).write(row[i - first]);
      load.write(values[i]);
      entry += i - first + 1;
      row += i - first + 1;
    }

    for (int i = 0; i < size; ++i)
      product_of(Eight::read(values[i]), Eight::read(rows[i][i])).write(values[i]);
    for (int i = size - 1; i >= 0; --i)
    {
      const auto [field, plane, first] = matrix.unknowns[i];
      const Eight solution = Eight::read(values[i]);
      solution.write(fields[field][plane * stride]);
      for (int j = first; j < i; ++j)
        less_product(Eight::read(values[j]), Eight::read(rows[i][j]), solution).write(values[j]);
    }
  }

  /// Replaces two components by those along and across the direction (cosine, sine).
  void turn(Octet *first, Octet *second, int planes, const Eight &cosine, const Eight &sine) const
  {
    for (std::ptrdiff_t i = 0; i < planes * stride; i += stride)
    {
      const Eight a = Eight::read(first[i]);
      const Eight b = Eight::read(second[i]);
      less_product(product_of(cosine, a), {-sine.re, -sine.im}, b).write(first[i]);
      less_product(product_of(cosine, b), sine, a).write(second[i]);
    }
  }

private:
  static Eight value_of(const Skyline::Entry &entry, const std::array<Eight, 2> &powers)
  {
    Eight value{entry.constant.real() - Floats{}, entry.constant.imag() - Floats{}};
    value.add(entry.factor.real(), entry.factor.imag(), powers[entry.is_odd ? 1 : 0]);
    return value;
  }

  std::ptrdiff_t stride;
  std::vector<Octet> factors;
  /// Entry [i][j] is that of the factors in row i and column j.
  std::vector<Octet *> rows;
  std::vector<Octet> line;
  std::vector<Octet> values;
};

DepthSolver::DepthSolver(const DepthFit &fit, const Planes &planes)
    : coupled(fit, planes, {ux, uz, pressure}), transverse(fit, planes, {uy})
{
}

void DepthSolver::solve(const StaggeredAxis &x, const StaggeredAxis &y, ColumnBricks &modes) const
{
  const int octets = modes[uz].row_octets();
  Kernel kernel(coupled, octets);
  enum
  {
    of_length,
    of_cosine,
    of_sine,
    parts
  };
  Brick directions = Brick::zeros({8 * octets, parts, 1});
  for (int n = 0; n < y.modes; ++n)
  {
    for (int m = 0; m < 8 * octets; ++m)
    {
      // The two constants have no horizontal displacement, so any direction serves them.
      const std::complex<float> kx = x.wavenumbers[std::min(m, x.modes - 1)];
      const std::complex<float> ky = y.wavenumbers[n];
      const std::complex<float> k = std::sqrt(kx * kx + ky * ky);
      directions.set({m, of_length, 0}, k);
      directions.set({m, of_cosine, 0}, k == 0.F ? 1 : kx / k);
      directions.set({m, of_sine, 0}, k == 0.F ? 0 : ky / k);
    }
    vectorised(
        [&]
        {
          for (int octet = 0; octet < (x.modes + 7) / 8; ++octet)
          {
            std::array<Octet *, column_fields> fields{};
            for (int field = 0; field < column_fields; ++field)
              if (!modes[field].empty())
                fields[field] = &modes[field].octets[std::size_t(n) * modes[field].shape[1] * octets + octet];
            const Eight k = Eight::read(directions.octets[of_length * octets + octet]);
            const Eight cosine = Eight::read(directions.octets[of_cosine * octets + octet]);
            const Eight sine = Eight::read(directions.octets[of_sine * octets + octet]);
            kernel.turn(fields[ux], fields[uy], modes[ux].shape[1], cosine, sine);
            for (const Skyline *matrix : {&coupled, &transverse})
              kernel.solve(*matrix, k, fields);
            kernel.turn(fields[ux], fields[uy], modes[ux].shape[1], cosine, {-sine.re, -sine.im});
          }
        });
  }

  for (Brick &brick : modes)
    for (int n = 0; n < brick.shape[2]; ++n)
      for (int plane = 0; plane < brick.shape[1]; ++plane)
        for (int m = n < y.modes ? x.modes : 0; m < brick.shape[0]; ++m)
          brick.set({m, plane, n}, 0);
}
} // namespace lsweeps
