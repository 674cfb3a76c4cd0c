#include <lsweeps/base/memory.h>
#include <lsweeps/base/simd.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/equations/acoustic/acoustic_operator.h>

namespace lsweeps
{
/// Applies packs of terms. With one lane a vector runs across the terms of a pack; with eight, across the
/// lanes.
template <typename Number, int dim, int n>
class AcousticOperator::Kernel
{
public:
  Kernel(const Element &element, RowFinder<const Number> input, RowFinder<Number> output)
      : input(input), output(output), is_collocated(element.nodes.points == element.quadrature.points)
  {
    std::copy_n(element.values.begin(), n * n, values.begin());
    std::copy_n(element.derivatives.begin(), n * n, derivatives.begin());
  }

  void run(const Group &group, const Run &terms, Lanes lanes)
  {
    const auto shape = Shape(terms.kind / 2);
    const bool is_complex = terms.kind % 2 == 1;
    const std::size_t per_pack = pack_floats(terms.kind, dim, n);
    const Index *from = group.from.data();
    const Index *to = group.to.empty() ? from : group.to.data();
    const int steps_per_term = 8 / width;
    const auto steps_for = [&](Index count)
    { return lanes == Lanes::one ? (count + width - 1) / width : count * steps_per_term; };
    for (Index step = steps_for(terms.first_term); step < steps_for(terms.end_term); ++step)
    {
      const std::size_t term = lanes == Lanes::one ? step * width : step / steps_per_term;
      const int lane = step % steps_per_term * width;
      const float *coefficients = &group.coefficients[term / pack_size * per_pack + term % pack_size];
      if (lanes == Lanes::one)
        gather_terms(from + term * size);
      else
        gather_lanes(from + term * size, lane);
      evaluate();
      if (lanes == Lanes::one)
        weigh(shape, is_complex, coefficients, [](const float *c) { return widen(c); });
      else
        weigh(shape, is_complex, coefficients, [](const float *c) { return Number(*c); });
      integrate();
      if (lanes == Lanes::one)
        scatter_terms(to + term * size);
      else
        scatter_lanes(to + term * size, lane);
    }
  }

private:
  using Vector = std::conditional_t<std::is_same_v<Number, float>, Floats, Doubles>;
  static constexpr int width = sizeof(Vector) / sizeof(Number);
  using Table = std::array<Number, n * n>;
  static constexpr int size = power(n, dim);
  /// Real parts, then imaginary parts.
  using Field = std::array<Vector, 2 * size>;

  static Vector widen(const float *c)
  {
    if constexpr (width == 8)
      return load<Floats>(c);
    else
      return Doubles{c[0], c[1], c[2], c[3]};
  }

  void gather_terms(const Index *rows)
  {
    for (int i = 0; i < size; ++i)
    {
      const auto row = [&](int lane) { return input(rows[lane * size + i]); };
      const Number *a = row(0), *b = row(1), *c = row(2), *d = row(3);
      if constexpr (width == 4)
      {
        u[i] = Vector{a[0], b[0], c[0], d[0]};
        u[size + i] = Vector{a[1], b[1], c[1], d[1]};
      }
      else
      {
        const Number *e = row(4), *f = row(5), *g = row(6), *h = row(7);
        u[i] = Vector{a[0], b[0], c[0], d[0], e[0], f[0], g[0], h[0]};
        u[size + i] = Vector{a[1], b[1], c[1], d[1], e[1], f[1], g[1], h[1]};
      }
    }
  }

  void scatter_terms(const Index *rows)
  {
    for (int lane = 0; lane < width; ++lane)
      for (int i = 0; i < size; ++i)
        if (const Index row = rows[lane * size + i]; row != no_index)
        {
          output(row)[0] += u[i][lane];
          output(row)[1] += u[size + i][lane];
        }
  }

  void gather_lanes(const Index *rows, int lane)
  {
    for (int i = 0; i < size; ++i)
    {
      u[i] = load<Vector>(input(rows[i]) + lane);
      u[size + i] = load<Vector>(input(rows[i]) + 8 + lane);
    }
  }

  void scatter_lanes(const Index *rows, int lane)
  {
    for (int i = 0; i < size; ++i)
      if (rows[i] != no_index)
      {
        Number *row = output(rows[i]) + lane;
        store(row, load<Vector>(row) + u[i]);
        store(row + 8, load<Vector>(row + 8) + u[size + i]);
      }
  }

  /// to (+)= table * from along one axis, or with the table transposed. `to` may be `from`.
  template <int axis, bool transposed, bool add>
  static void contract(const Table &table, const Field &from, Field &to)
  {
    constexpr int stride = power(n, axis);
    for (int outer = 0; outer < 2 * size; outer += n * stride)
#pragma GCC unroll 1
      for (int start = outer; start < outer + stride; ++start)
      {
        std::array<Vector, n> line;
#pragma GCC unroll 10
        for (int i = 0; i < n; ++i)
          line[i] = from[start + i * stride];
#pragma GCC unroll 5
        for (int q = 0; q < n; ++q)
        {
          Vector sum = add ? to[start + q * stride] : Vector{};
#pragma GCC unroll 10
          for (int i = 0; i < n; ++i)
            sum += table[transposed ? i * n + q : q * n + i] * line[i];
          to[start + q * stride] = sum;
        }
      }
  }

  template <bool transposed>
  void change_basis()
  {
    if (is_collocated)
      return;
    contract<0, transposed, false>(values, u, u);
    contract<1, transposed, false>(values, u, u);
    if constexpr (dim == 3)
      contract<2, transposed, false>(values, u, u);
  }

  void evaluate()
  {
    change_basis<false>();
    contract<0, false, false>(derivatives, u, gradient[0]);
    contract<1, false, false>(derivatives, u, gradient[1]);
    if constexpr (dim == 3)
      contract<2, false, false>(derivatives, u, gradient[2]);
  }

  void integrate()
  {
    contract<0, true, true>(derivatives, gradient[0], u);
    contract<1, true, true>(derivatives, gradient[1], u);
    if constexpr (dim == 3)
      contract<2, true, true>(derivatives, gradient[2], u);
    change_basis<true>();
  }

  /// K along x is the stiffness factor of x times the mass factors of y and z, and likewise along the others.
  template <typename Read>
  void weigh_separable(bool is_complex, const float *c, const Read &read)
  {
    using Value = std::array<Vector, 2>;
    const int step = (is_complex ? 2 : 1) * pack_size;
    const auto at = [&](int entry) -> Value
    {
      return {Vector{} + read(c + entry * step),
              is_complex ? Vector{} + read(c + entry * step + pack_size) : Vector{}};
    };
    const auto times = [](const Value &a, const Value &b) -> Value {
      return {a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]};
    };
    const auto mass = [&](int axis, int i) { return at(size + 2 * (axis * n + i)); };
    const auto stiffness = [&](int axis, int i) { return at(size + 2 * (axis * n + i) + 1); };
    for (int line = 0, q = 0; line < n * n; ++line)
    {
      const int j = line % n;
      const int k = line / n;
      const std::array across{times(mass(1, j), mass(2, k)), times(stiffness(1, j), mass(2, k)),
                              times(mass(1, j), stiffness(2, k))};
#pragma GCC unroll 1
      for (int i = 0; i < n; ++i, ++q)
#pragma GCC unroll 4
        for (int a = 0; a <= dim; ++a)
        {
          Field &field = a < dim ? gradient[a] : u;
          const Value factor = a == dim ? at(q) : times(a == 0 ? stiffness(0, i) : mass(0, i), across[a]);
          const Value product = times(factor, {field[q], field[size + q]});
          field[q] = product[0];
          field[size + q] = product[1];
        }
    }
  }

  template <typename Read>
  void weigh(Shape shape, bool is_complex, const float *c, const Read &read)
  {
    if constexpr (dim == 3)
      if (shape == Shape::separable)
        return weigh_separable(is_complex, c, read);
    const bool is_skew = shape == Shape::skew;
    const int step = (is_complex ? 2 : 1) * pack_size;
    for (int q = 0; q < size; ++q, c += step * Coefficients::components(dim, is_skew))
    {
      using Value = std::array<Vector, 2>;
      const auto times = [&](int component, const Field &field) -> Value
      {
        const auto re = read(c + component * step);
        if (!is_complex)
          return {re * field[q], re * field[size + q]};
        const auto im = read(c + component * step + pack_size);
        return {re * field[q] - im * field[size + q], re * field[size + q] + im * field[q]};
      };
      std::array<Value, dim + 1> result;
      result[dim] = times(0, u);
#pragma GCC unroll 3
      for (int a = 0; a < dim; ++a)
        result[a] = times(1 + a, gradient[a]);
      if (is_skew)
#pragma GCC unroll 6
        for (int pair = 0; pair < dim * (dim - 1); ++pair)
        {
          const int a = pair % dim;
          const int b = (a + 1 + pair / dim) % dim;
          const Value term = times(Coefficients::component(dim, a, b), gradient[b]);
          result[a] = {result[a][0] + term[0], result[a][1] + term[1]};
        }
#pragma GCC unroll 4
      for (int a = 0; a <= dim; ++a)
      {
        Field &field = a < dim ? gradient[a] : u;
        field[q] = result[a][0];
        field[size + q] = result[a][1];
      }
    }
  }

  alignas(32) Field u;
  alignas(32) std::array<Field, dim> gradient;
  Table values;
  Table derivatives;
  RowFinder<const Number> input;
  RowFinder<Number> output;
  bool is_collocated;
};

AcousticOperator::AcousticOperator(const AcousticForm &form, Rows input, Rows output)
    : form(form), in(input), out(output)
{
}

std::size_t AcousticOperator::pack_floats(int kind, int dim, int n)
{
  const auto shape = Shape(kind / 2);
  const int values = shape == Shape::separable
                         ? power(n, dim) + 2 * dim * n
                         : power(n, dim) * Coefficients::components(dim, shape == Shape::skew);
  return std::size_t(values) * (1 + kind % 2) * pack_size;
}

float *AcousticOperator::add_term(const Cell &cell, int kind, Span<const Index> from, Span<const Index> to)
{
  LSWEEPS_ASSERT(from.size() == cell.dofs.size() && to.size() == cell.dofs.size() && colours.empty());
  if (is_void(from) || is_void(to))
    return nullptr;
  const int size = form.element.size;
  const std::size_t per_pack = pack_floats(kind, form.element.dim, form.element.n);
  Group &group = groups[kind];
  const std::size_t term = group.terms++;
  if (term % pack_size == 0)
  {
    // Terms of another shape than the usual one may be few or many, so their room grows in long steps.
    constexpr Index growth = 8;
    if (Index(term) < expected_terms && group.coefficients.size() + per_pack > group.coefficients.capacity())
      make_room(kind, std::min(expected_terms / growth, Index(term)) * growth + growth);
    group.from.resize((term + pack_size) * size, no_index);
    group.coefficients.resize(group.coefficients.size() + per_pack, 0.F);
  }

  const std::vector<Index> reads = in.resolve(cell, from, size);
  const std::vector<Index> writes = out.resolve(cell, to, size);
  std::copy(reads.begin(), reads.end(), &group.from[term * size]);
  if (group.to.empty() && writes != reads)
  {
    reserve_huge(group.to, group.from.capacity());
    group.to = group.from;
  }
  if (!group.to.empty())
  {
    group.to.resize(group.from.size(), no_index);
    std::copy(writes.begin(), writes.end(), &group.to[term * size]);
  }
  return &group.coefficients[term / pack_size * per_pack + term % pack_size];
}

void AcousticOperator::add_separable(const Cell &cell, const std::array<Complex, 3> &diagonal_of_k,
                                     const Stretch &stretch, float sign, Span<const Index> from,
                                     Span<const Index> to)
{
  const Element &element = form.element;
  const bool is_complex = !Coefficients::is_real_on(cell, stretch) ||
                          std::any_of(diagonal_of_k.begin(), diagonal_of_k.end(),
                                      [](Complex value) { return value.imag() != 0; });
  float *pack = add_term(cell, kind_of(Shape::separable, is_complex), from, to);
  if (pack == nullptr)
    return;
  const auto set = [&](int entry, Complex value)
  {
    float *place = pack + std::size_t(entry) * (is_complex ? 2 : 1) * pack_size;
    place[0] = float(value.real());
    if (is_complex)
      place[pack_size] = float(value.imag());
  };
  // With the stretched length L and the weight w at a point, the factors are w L and w / L. They are taken in
  // units of the cell's width, so that their products stay within the range of a float.
  const bool is_stretched = stretch.touches(cell.box);
  const double unit = cell.box.extent(0);
  std::array<std::array<Complex, highest_degree + 2>, 3> masses;
  for (int axis = 0; axis < 3; ++axis)
    for (int i = 0; i < element.n; ++i)
    {
      const double h = cell.box.extent(axis);
      const Complex length =
          is_stretched ? h * stretch(axis, cell.box.lower[axis] + h * element.quadrature.points[i]) : h;
      const double weight = element.quadrature.weights[i];
      const double factor = axis == 0 ? sign * unit : 1;
      masses[axis][i] = weight * length;
      set(element.size + 2 * (axis * element.n + i), factor * weight * length / unit);
      set(element.size + 2 * (axis * element.n + i) + 1,
          diagonal_of_k[axis] * factor * weight * unit / length);
    }
  const Complex inertia = -double(sign) * std::pow(form.omega * stretch.phase, 2);
  for (int k = 0, q = 0; k < element.n; ++k)
    for (int j = 0; j < element.n; ++j)
    {
      const Complex across = inertia * masses[1][j] * masses[2][k];
      for (int i = 0; i < element.n; ++i, ++q)
        set(q, across * masses[0][i] * compressibility_at(cell, q));
    }
}

void AcousticOperator::add(const Cell &cell, const Stretch &stretch, float sign, Span<const Index> from,
                           Span<const Index> to)
{
  if (may_round && form.element.dim == 3 && inverse_density_of(cell).size() == 1 && cell.points.empty() &&
      !has_laminates(cell) && cell.boundary.empty() && penalty_of(cell).empty())
  {
    const double value = inverse_density_of(cell)[0];
    return add_separable(cell, {value, value, value}, stretch, sign, from, to);
  }
  if (!scratch)
    scratch = std::make_unique<Coefficients>(form);
  scratch->compute(cell, stretch);
  add(cell, *scratch, sign, from, to);
}

void AcousticOperator::add(const Cell &cell, const Coefficients &coefficients, float sign,
                           Span<const Index> from, Span<const Index> to)
{
  const int kind = kind_of(coefficients.is_skew ? Shape::skew : Shape::box, !coefficients.is_real);
  float *pack = add_term(cell, kind, from, to);
  if (pack == nullptr)
    return;
  const int size = form.element.size;
  const int parts = coefficients.is_real ? 1 : 2;
  const int components = Coefficients::components(form.element.dim, coefficients.is_skew);
  for (int c = 0; c < components * parts; ++c)
  {
    const float *values = coefficients.values(c / parts, c % parts);
    for (int q = 0; q < size; ++q)
      pack[(q * components * parts + c) * pack_size] = sign * values[q];
  }
  const Group &group = groups[kind];
  const std::size_t first = std::size_t(group.terms - 1) * size;
  for (const auto &[local, value] : coefficients.diagonal)
    diagonal.push_back({group.from[first + local], (group.to.empty() ? group.from : group.to)[first + local],
                        double(sign) * value});
}

void AcousticOperator::add_blocks(const Cell &cell, int fields, FieldPair block, const TensorField &tensors,
                                  const Stretch &stretch, float sign, Span<const Index> from,
                                  Span<const Index> to)
{
  const Cell scalar = scalar_cell(cell, fields, block);
  if (tensors.is_zero && compressibility_of(scalar).empty())
    return;
  const SymmetricTensor &k = tensors.at(0);
  const bool is_separable = may_round && form.element.dim == 3 && tensors.values.size() == 1 &&
                            tensors.is_diagonal && scalar.points.empty() && scalar.boundary.empty();
  if (!scratch)
    scratch = std::make_unique<Coefficients>(form);
  if (!is_separable)
    scratch->compute(scalar, stretch, &tensors);
  for (int turn = 0; turn < (block.row == block.column ? 1 : 2); ++turn, std::swap(block.row, block.column))
  {
    const Span<const Index> reads = part_of_field(from, block.column, fields);
    const Span<const Index> writes = part_of_field(to, block.row, fields);
    if (is_separable)
      add_separable(scalar, {k[0], k[1], k[2]}, stretch, sign, reads, writes);
    else
      add(scalar, *scratch, sign, reads, writes);
  }
}

void AcousticOperator::reserve(Index terms)
{
  expected_terms = terms;
  for (const bool is_complex : {false, true})
    make_room(kind_of(may_round && form.element.dim == 3 ? Shape::separable : Shape::box, is_complex), terms);
}

void AcousticOperator::make_room(int kind, Index terms)
{
  const std::size_t packs = terms / pack_size + 1;
  Group &group = groups[kind];
  reserve_huge(group.from, packs * pack_size * form.element.size);
  if (!group.to.empty())
    reserve_huge(group.to, group.from.capacity());
  reserve_huge(group.coefficients, packs * pack_floats(kind, form.element.dim, form.element.n));
}

void AcousticOperator::compact()
{
  scratch.reset();
  for (Group &group : groups)
  {
    group.from.shrink_to_fit();
    group.to.shrink_to_fit();
    group.coefficients.shrink_to_fit();
  }
}

std::size_t AcousticOperator::bytes() const
{
  std::size_t sum = 0;
  for (const Group &group : groups)
    sum += sizeof(Index) * (group.from.size() + group.to.size()) + sizeof(float) * group.coefficients.size();
  return sum;
}

void AcousticOperator::colour()
{
  // Runs of about this many points, whatever the number of threads, so that the sums have one order.
  constexpr Index points = 1 << 15;
  const Index length = std::max(1, points / form.element.size / pack_size) * pack_size;
  Colouring colouring(out);
  for (int kind = 0; kind < count(groups); ++kind)
    for (Index first = 0; first < groups[kind].terms; first += length)
    {
      const Group &group = groups[kind];
      const Run run{kind, first, std::min(first + length, group.terms)};
      const Span<const Index> rows = Span<const Index>(group.to.empty() ? group.from : group.to)
                                         .part(std::size_t(first) * form.element.size,
                                               std::size_t(run.end_term - first) * form.element.size);
      const std::size_t colour = colouring.next(rows);
      colours.resize(std::max(colours.size(), colour + 1));
      colours[colour].push_back(run);
    }
}

template <typename Number>
void AcousticOperator::add_product(SplitVector<const Number> input, SplitVector<Number> output,
                                   Lanes lanes) const
{
  multiply_on_rows(in, out, diagonal, input, output, lanes,
                   [&](RowFinder<const Number> read, RowFinder<Number> write)
                   {
                     const auto apply_run = [&](const Run &terms)
                     {
                       with_points_per_axis(
                           form.element.n,
                           [&](auto n)
                           {
                             const auto run = [&](auto dim)
                             {
                               vectorised(
                                   [&]
                                   {
                                     Kernel<Number, decltype(dim)::value, decltype(n)::value> kernel(
                                         form.element, read, write);
                                     kernel.run(groups[terms.kind], terms, lanes);
                                   });
                             };
                             form.element.dim == 2 ? run(std::integral_constant<int, 2>())
                                                   : run(std::integral_constant<int, 3>());
                           });
                     };
                     for (int kind = 0; kind < count(groups) && colours.empty(); ++kind)
                       if (groups[kind].terms > 0)
                         apply_run({kind, 0, groups[kind].terms});
                     for (const std::vector<Run> &runs : colours)
                       parallel_for(runs.size(), [&](std::size_t i) { apply_run(runs[i]); });
                   });
}

void AcousticOperator::apply(SplitVector<const float> input, SplitVector<float> output, Lanes lanes) const
{
  add_product(input, output, lanes);
}

void AcousticOperator::apply(SplitVector<const double> input, SplitVector<double> output, Lanes lanes) const
{
  add_product(input, output, lanes);
}
} // namespace lsweeps
