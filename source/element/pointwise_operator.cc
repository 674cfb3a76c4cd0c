#include <lsweeps/base/simd.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/element/pointwise_operator.h>

#include <utility>

namespace lsweeps
{
/// Applies the cells of one group. With one lane a SIMD vector runs across the cells of a pack; with eight,
/// across the lanes.
template <typename Number>
class PointwiseOperator::Kernel
{
public:
  Kernel(const Element &element, const Group &group, RowFinder<const Number> input, RowFinder<Number> output)
      : group(group), dim(element.dim), n(element.n), m(group.rule->m), nodes(element.size),
        points(group.rule->size), fields(group.end_field - group.first_field),
        values(narrowed(group.rule->values)), derivatives(narrowed(group.rule->derivatives)), input(input),
        output(output)
  {
    thread_local std::vector<Value> memory;
    const std::size_t slots = std::size_t(fields) * (dim + 1) * points;
    const std::size_t all_slots = group.law != nullptr ? slots : 2 * slots;
    memory.resize(std::max(memory.size(), all_slots + 2 * std::size_t(points)));
    trial = memory.data();
    test = trial + all_slots - slots;
    spare = {test + slots, test + slots + points};

    for (const Role role : both_roles)
      if (const auto &own = group.rule->staggered)
        shapes[role] = {narrowed((*own)[role].values), narrowed((*own)[role].gradients)};
  }

  void run(Index first, Index end, Lanes lanes)
  {
    const std::size_t rows = std::size_t(fields) * nodes;
    const std::vector<Index> &to = group.to.empty() ? group.from : group.to;
    const bool is_across_cells = lanes == Lanes::one;
    const bool is_staggered = group.rule->staggered.has_value();
    LSWEEPS_ASSERT(is_across_cells || (group.law == nullptr && !is_staggered));
    for (Index cell = first; cell < end; cell += is_across_cells ? width : 1)
      for (int lane = 0; lane < int(lanes); lane += width)
      {

        for (int field = 0; field < fields; ++field)
        {
          gather(&group.from[cell * rows + field * nodes], rows, lane, is_across_cells);

          if (is_staggered)
            evaluate_staggered(field);
          else
            evaluate(slot(trial, field * (dim + 1)));
        }
        const float *weights = group.packs[cell / pack_size].data() + cell % pack_size;
        if (group.law != nullptr)
          group.law->apply(weights, Span<Value>(trial, std::size_t(fields) * (dim + 1) * points));
        else if (is_across_cells)
          weigh(weights, [](const float *own) { return widened<Number>(own); });
        else
          weigh(weights, [](const float *own) { return Number(*own); });
        for (int field = 0; field < fields; ++field)
        {
          if (is_staggered)
            integrate_staggered(field);
          else
            integrate(slot(test, field * (dim + 1)));

          scatter(&to[cell * rows + field * nodes], rows, lane, is_across_cells);
        }
      }
  }

private:
  using Value = ComplexLanes<Number>;
  using Vector = typename Value::Vector;
  static constexpr int width = sizeof(Vector) / sizeof(Number);
  static constexpr int all_lanes = int(Lanes::eight);

  /// StaggeredShapes in the kernel's precision.
  struct Shapes
  {
    std::vector<Number> values;
    std::vector<Number> gradients;
  };

  static std::vector<Number> narrowed(const std::vector<double> &table)
  {
    return {table.begin(), table.end()};
  }

  const Shapes &shapes_of(int field, int axis) const
  {
    return shapes[role_of(group.first_field + field, axis)];
  }

  Value *slot(Value *all, int number) const { return all + std::size_t(number) * points; }

  /// Reads one field's nodal values into spare[0]. The rows of successive cells lie `stride` apart.
  void gather(const Index *rows, std::size_t stride, int lane, bool is_across_cells)
  {
    for (int i = 0; i < nodes; ++i)
      if (!is_across_cells)
        spare[0][i] = {load<Vector>(input(rows[i]) + lane), load<Vector>(input(rows[i]) + all_lanes + lane)};
      else
        for (int cell = 0; cell < width; ++cell)
        {
          const Number *row = input(rows[cell * stride + i]);
          spare[0][i].re[cell] = row[0];
          spare[0][i].im[cell] = row[1];
        }
  }

  void scatter(const Index *rows, std::size_t stride, int lane, bool is_across_cells) const
  {
    for (int cell = 0; cell < (is_across_cells ? width : 1); ++cell)
      for (int i = 0; i < nodes; ++i)
      {
        if (rows[cell * stride + i] == no_index)
          continue;
        Number *row = output(rows[cell * stride + i]) + lane;
        if (is_across_cells)
        {
          row[0] += spare[0][i].re[cell];
          row[1] += spare[0][i].im[cell];
          continue;
        }
        store(row, load<Vector>(row) + spare[0][i].re);
        store(row + all_lanes, load<Vector>(row + all_lanes) + spare[0][i].im);
      }
  }

  /// A matrix whose entry (row, column) lies at first[row * row_step + column * column_step].
  struct Table
  {
    const Number *first;
    int rows;
    int columns;
    std::ptrdiff_t row_step;
    std::ptrdiff_t column_step;
  };

  template <int block, bool adds>
  static void contract_rows(const Table &table, int row, const Value *from, Value *to, std::ptrdiff_t stride)
  {
    std::array<Value, block> sums;
#pragma GCC unroll 3
    for (int k = 0; k < block; ++k)
      sums[k] = adds ? to[(row + k) * stride] : Value{};
    const Number *entry = table.first + row * table.row_step;
    for (int column = 0; column < table.columns; ++column, entry += table.column_step, from += stride)
#pragma GCC unroll 3
      for (int k = 0; k < block; ++k)
      {
        sums[k].re += entry[k * table.row_step] * from->re;
        sums[k].im += entry[k * table.row_step] * from->im;
      }
#pragma GCC unroll 3
    for (int k = 0; k < block; ++k)
      to[(row + k) * stride] = sums[k];
  }

  /// Applies `table` along the axis of `from` whose entries lie `stride` apart, on each of so many `slabs`.
  template <bool adds>
  static void contract(const Table &table, const Value *from, Value *to, std::ptrdiff_t stride, int slabs)
  {
    for (int slab = 0; slab < slabs; ++slab, from += stride * table.columns, to += stride * table.rows)
      for (int i = 0; i < stride; ++i)
      {
        // Blocks of three rows, and one or two blocks of two, cover any number above one.
        int row = 0;
        for (; table.rows - row == 3 || table.rows - row > 4; row += 3)
          contract_rows<3, adds>(table, row, from + i, to + i, stride);
        for (; row < table.rows; row += 2)
          contract_rows<2, adds>(table, row, from + i, to + i, stride);
      }
  }

  /// Sets the slots of one field from its nodal values in spare[0].
  void evaluate(Value *slots)
  {
    for (int axis = 0; axis < dim; ++axis)
      contract<false>({values.data(), m, n, n, 1}, spare[axis % 2],
                      axis == dim - 1 ? slots : spare[1 - axis % 2], power(m, axis),
                      power(n, dim - 1 - axis));
    for (int axis = 0; axis < dim; ++axis)
      contract<false>({derivatives.data(), m, m, m, 1}, slots, slot(slots, 1 + axis), power(m, axis),
                      power(m, dim - 1 - axis));
  }

  /// Is the transpose of evaluate().
  void integrate(Value *slots)
  {
    for (int axis = 0; axis < dim; ++axis)
      contract<true>({derivatives.data(), m, m, 1, m}, slot(slots, 1 + axis), slots, power(m, axis),
                     power(m, dim - 1 - axis));
    for (int axis = dim - 1; axis >= 0; --axis)
      contract<false>({values.data(), n, m, 1, n}, axis == dim - 1 ? slots : spare[1 - axis % 2],
                      spare[axis % 2], power(m, axis), power(n, dim - 1 - axis));
  }

  /// These do the same for staggered elements. The values along a horizontal axis do not determine the
  /// derivative, so that has its own table.
  void evaluate_staggered(int field)
  {
    const Shapes &x = shapes_of(field, 0);
    const Shapes &y = shapes_of(field, 1);
    Value *slots = slot(trial, field * (dim + 1));
    contract<false>({values.data(), m, n, n, 1}, spare[0], spare[1], n * n, 1);
    // Level by level, so that the lines stay in the first cache.
    for (std::ptrdiff_t level = 0; level < m; ++level)
    {
      const Value *from = spare[1] + level * n * n;
      Value *to = slots + level * m * m;
      contract<false>({x.values.data(), m, n, n, 1}, from, spare[0], 1, n);
      contract<false>({y.values.data(), m, n, n, 1}, spare[0], to, m, 1);
      contract<false>({y.gradients.data(), m, n, n, 1}, spare[0], slot(to, 2), m, 1);
      contract<false>({x.gradients.data(), m, n, n, 1}, from, spare[0], 1, n);
      contract<false>({y.values.data(), m, n, n, 1}, spare[0], slot(to, 1), m, 1);
    }
    contract<false>({derivatives.data(), m, m, m, 1}, slots, slot(slots, 3), m * m, 1);
  }

  void integrate_staggered(int field)
  {
    const Shapes &x = shapes_of(field, 0);
    const Shapes &y = shapes_of(field, 1);
    Value *slots = slot(test, field * (dim + 1));
    contract<true>({derivatives.data(), m, m, 1, m}, slot(slots, 3), slots, m * m, 1);
    for (std::ptrdiff_t level = 0; level < m; ++level)
    {
      Value *from = slots + level * m * m;
      Value *to = spare[1] + level * n * n;
      contract<false>({y.values.data(), n, m, 1, n}, from, spare[0], m, 1);
      contract<true>({y.gradients.data(), n, m, 1, n}, slot(from, 2), spare[0], m, 1);
      contract<false>({x.values.data(), n, m, 1, n}, spare[0], to, 1, n);
      contract<false>({y.values.data(), n, m, 1, n}, slot(from, 1), spare[0], m, 1);
      contract<true>({x.gradients.data(), n, m, 1, n}, spare[0], to, 1, n);
    }
    contract<false>({values.data(), n, m, 1, n}, spare[1], spare[0], n * n, 1);
  }

  template <typename Read>
  void weigh(const float *weights, const Read &read)
  {
    std::fill(test, slot(test, fields * (dim + 1)), Value{});
    const int first_slot = group.first_field * (dim + 1);
    const auto add = [&](const Value *from, Value *to)
    {
      const float *own = weights;
      for (int q = 0; q < points; ++q, own += 2 * std::size_t(pack_size))
      {
        const auto re = read(own);
        const auto im = read(own + pack_size);
        to[q] = {to[q].re + re * from[q].re - im * from[q].im, to[q].im + re * from[q].im + im * from[q].re};
      }
    };
    for (const auto &[a, b] : group.pairs)
    {
      add(slot(trial, a - first_slot), slot(test, b - first_slot));
      if (a != b)
        add(slot(trial, b - first_slot), slot(test, a - first_slot));
      weights += std::size_t(points) * 2 * pack_size;
    }
  }

  const Group &group;
  int dim;
  int n;
  int m;
  int nodes;
  int points;
  int fields;
  std::vector<Number> values;
  std::vector<Number> derivatives;
  ByRole<Shapes> shapes;
  RowFinder<const Number> input;
  RowFinder<Number> output;
  /// The slots of the input at the points, and the factors of the test functions' slots. A law works in
  /// place.
  Value *trial;
  Value *test;
  std::array<Value *, 2> spare{};
};

PointwiseOperator::Group &PointwiseOperator::group_for(const PointwiseTerms &terms)
{
  for (Group &group : groups)
    if (group.rule == terms.rule && group.pairs == terms.pairs && group.law == terms.law)
      return group;
  Group group{terms.rule, terms.pairs, terms.law, terms.law != nullptr ? terms.law->first_field : fields,
              terms.law != nullptr ? terms.law->end_field : 0};
  for (const auto &[a, b] : terms.pairs)
  {
    group.first_field = std::min(group.first_field, a / (element.dim + 1));
    group.end_field = std::max(group.end_field, b / (element.dim + 1) + 1);
  }
  return groups.emplace_back(std::move(group));
}

void PointwiseOperator::add(const Cell &cell, const PointwiseTerms &terms, float sign, Span<const Index> from,
                            Span<const Index> to)
{
  LSWEEPS_ASSERT(from.size() == cell.dofs.size() && to.size() == cell.dofs.size() && colours.empty());
  if (is_void(from) || is_void(to) || (terms.pairs.empty() && terms.entries.empty() && terms.law == nullptr))
    return;
  const std::vector<Index> reads = in.resolve(cell, from, fields * element.size);
  const std::vector<Index> writes = out.resolve(cell, to, fields * element.size);
  for (const auto &[row, column, value] : terms.entries)
    for (const auto &[i, j] : {std::pair(row, column), std::pair(column, row)})
      if (writes[i] != no_index && reads[j] != no_index)
        entries.push_back({reads[j], writes[i], double(sign) * value});
  if (terms.pairs.empty() && terms.law == nullptr)
    return;

  Group &group = group_for(terms);
  const std::size_t first = std::size_t(group.first_field) * element.size;
  const std::size_t rows = std::size_t(group.end_field) * element.size - first;
  const std::size_t number = group.cells++;
  if (number % pack_size == 0)
  {
    group.from.resize((number + pack_size) * rows, no_index);
    group.to.resize(group.from.size(), no_index);
    group.packs.emplace_back((2 * terms.weights.size() + terms.numbers.size()) * pack_size, 0.F);
  }
  std::copy_n(&reads[first], rows, &group.from[number * rows]);
  std::copy_n(&writes[first], rows, &group.to[number * rows]);
  float *place = &group.packs.back()[number % pack_size];
  const auto append = [&](float value) { *std::exchange(place, place + pack_size) = value; };
  for (const std::complex<float> weight : terms.weights)
  {
    append(sign * weight.real());
    append(sign * weight.imag());
  }
  LSWEEPS_ASSERT(terms.law == nullptr || sign == 1);
  std::for_each(terms.numbers.begin(), terms.numbers.end(), append);
}

void PointwiseOperator::compact()
{
  entries.shrink_to_fit();
  for (Group &group : groups)
  {
    group.from.shrink_to_fit();
    group.to.shrink_to_fit();
  }
}

void PointwiseOperator::colour()
{
  // Runs of about this many points, whatever the number of threads, so that the sums have one order.
  constexpr Index points = 1 << 13;
  Colouring colouring(out);
  for (Index number = 0; number < count(groups); ++number)
  {
    Group &group = groups[number];
    const std::size_t rows = std::size_t(group.end_field - group.first_field) * element.size;
    const Index length = std::max(1, points / group.rule->size / pack_size) * pack_size;
    for (Index first = 0; first < group.cells; first += length)
    {
      const Run run{number, first, std::min(first + length, group.cells)};
      const std::size_t colour =
          colouring.next(Span<const Index>(group.to).part(first * rows, (run.end - first) * rows));
      colours.resize(std::max(colours.size(), colour + 1));
      colours[colour].push_back(run);
    }
    if (group.to == group.from)
      release(group.to);
  }
}

template <typename Number>
void PointwiseOperator::apply(SplitVector<const Number> input, SplitVector<Number> output, Lanes lanes) const
{
  if (groups.empty() && entries.empty())
    return;
  multiply_on_rows(in, out, entries, input, output, lanes,
                   [&](RowFinder<const Number> read, RowFinder<Number> write)
                   {
                     const auto apply_run = [&](const Run &run)
                     {
                       Kernel<Number> kernel(element, groups[run.group], read, write);
                       vectorised([&] { kernel.run(run.first, run.end, lanes); });
                     };
                     for (Index group = 0; group < count(groups) && colours.empty(); ++group)
                       apply_run({group, 0, groups[group].cells});
                     for (const std::vector<Run> &runs : colours)
                       parallel_for(runs.size(), [&](std::size_t i) { apply_run(runs[i]); });
                   });
}

template void PointwiseOperator::apply(SplitVector<const float>, SplitVector<float>, Lanes) const;
template void PointwiseOperator::apply(SplitVector<const double>, SplitVector<double>, Lanes) const;
} // namespace lsweeps
