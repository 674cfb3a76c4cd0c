#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/solver/estimate/richer_space.h>
#include <lsweeps/survey/load.h>
#include <lsweeps/system/cell_records.h>

#include <numeric>

namespace lsweeps
{
namespace
{
constexpr int surplus_steps = 6;
/// Below this many unknowns those steps take too little time to be worth saving.
constexpr double few_unknowns = 2e5;

Span<Complex> as_complex(std::vector<double> &vector)
{
  return {reinterpret_cast<Complex *>(vector.data()), vector.size() / 2};
}

/// [point][function]
std::vector<double> sharp_basis_at(const Sharpening &sharpening, const Rule &rule)
{
  std::vector<double> matrix(rule.points.size() * sharpening.size());
  for (std::size_t i = 0; i < rule.points.size(); ++i)
    sharpening.basis(rule.points[i], Span<double>(matrix).part(i * sharpening.size(), sharpening.size()));
  return matrix;
}

DiscreteSystem undivided(Cells cells, const MeshPlan &plan, const Communicator &comm)
{
  std::vector<Index> inside;
  std::vector<bool> touched(cells.dofs.size(), false);
  for (Index cell = 0; cell < cells.size(); ++cell)
  {
    if (plan.domain.contains(cells.box(cell).centre()))
      inside.push_back(cell);
    for (const Index dof : cells[cell].dofs)
      touched[dof] = true;
  }
  return {std::move(cells), std::move(inside), std::move(touched), plan, comm};
}
} // namespace

RicherSpace::RicherSpace(const DiscreteSystem &plain, const MeshPlan &plan, Media media)
    : RicherSpace(plain, plan,
                  build_cells(plan, Element(plan.dim, plan.degree + 1, Quadrature::blended), media,
                              plain.comm, Extent::domain))
{
}

RicherSpace::RicherSpace(const DiscreteSystem &plain, const MeshPlan &plan, Cells cells)
    : system(undivided(std::move(cells), plan, plain.comm)), plain(plain)
{
  release(system.cells.dofs);
  needs_surplus = plain.unknowns < few_unknowns ||
                  plain.comm.any(!std::all_of(plain.home.begin(), plain.home.end(),
                                              [&](Index cell)
                                              { return plain.sharpening.suffices_for(plain.cells[cell]); }));
  // Each plain cell asks for its twin, and learns whether it has one.
  std::map<int, std::vector<Index>> asked;
  for (const Index cell : plain.home)
    asked[plain.cells[cell].origin.rank].push_back(plain.cells[cell].origin.number);
  std::vector<Index> numbers(system.cells.size());
  for (Index cell = 0; cell < system.cells.size(); ++cell)
    numbers[cell] = system.cells[cell].origin.number;
  asked = plain.comm.exchange(std::move(asked));
  for (auto &[rank, list] : asked)
    for (Index &number : list)
      if ((number = find_sorted(numbers, number)) != no_index)
        cells_by_home[rank].push_back(number);
  asked = plain.comm.exchange(std::move(asked));
  std::map<int, std::size_t> answers;
  for (const Index cell : plain.home)
    if (const int rank = plain.cells[cell].origin.rank; asked.at(rank)[answers[rank]++] != no_index)
      twinned.push_back(cell);

  const Element &element = system.cells.element;
  const Numbering &numbering = system.numbering;
  std::vector<double> counts(2 * std::size_t(numbering.owned()), 0.);
  std::vector<double> ghost_counts(2 * std::size_t(numbering.ghosts()), 0.);
  const SplitVector<double> all_counts{counts, ghost_counts};
  rows.assign(std::size_t(system.cells.size()) * element.size, no_index);
  for (Index number = 0; number < system.cells.size(); ++number)
  {
    const Cell cell = system.cells[number];
    std::vector<int> terms(cell.weights.empty() ? 0 : element.size, 0);
    for (const Weight &term : cell.weights)
      ++terms[term.local];
    cell.for_each_weight(
        [&](Index local, Index slot, double)
        {
          if (const Index row = numbering.rows()[cell.dofs[slot]];
              row != no_index && (terms.empty() || terms[local] == 1))
          {
            rows[std::size_t(number) * element.size + local] = row;
            ++all_counts[2 * std::size_t(row)];
          }
        });
  }
  numbering.collect(all_counts, Lanes::one);
  numbering.fetch<double>(counts, ghost_counts, Lanes::one);
  for (std::size_t i = 0; i < counts.size() + ghost_counts.size(); i += 2)
    shares.push_back(float(1 / std::max(1., all_counts[i])));
  if (needs_surplus)
    invert_diagonal(plan);

  // The polynomial that vanishes at the plain nodes, and the functional that gives its coefficient.
  for (int i = 0; i < element.n; ++i)
  {
    bubble.push_back(1);
    for (const double x : plain.cells.element.nodes.points)
      bubble.back() *= element.nodes.points[i] - x;
  }
  probe = element.nodes.scales;
}

/// Of the stiffness, with the coefficient at the quadrature point next to each node. It is infinite from the
/// layer's face on, where the equations lack the layer's part.
void RicherSpace::invert_diagonal(const MeshPlan &plan)
{
  const Element &element = system.cells.element;
  std::vector<double> slopes(element.n, 0.);
  for (int q = 0; q < element.n; ++q)
    for (int i = 0; i < element.n; ++i)
      slopes[i] += element.quadrature.weights[q] * std::pow(element.gradients[q * element.n + i], 2) /
                   element.quadrature.weights[i];
  Region interior = plan.domain;
  for (int side = 0; side < 2 * element.dim; ++side)
    (side % 2 == 0 ? interior.lower : interior.upper)[side / 2] +=
        (side % 2 == 0 ? 1 : -1) * (plan.layers[side].cells > 0 ? 1e-9 : -1) * plan.domain.extent(side / 2);
  Coefficients coefficients(element, system.omega);
  std::vector<double> diagonal(2 * std::size_t(system.numbering.owned()), 0.);
  std::vector<double> ghosts(2 * std::size_t(system.numbering.ghosts()), 0.);
  const SplitVector<double> sums{diagonal, ghosts};
  for (Index number = 0; number < system.cells.size(); ++number)
  {
    const Cell cell = system.cells[number];
    coefficients.compute(cell, system.stretch);
    if (interior.ball || !interior.contains(cell.box.lower) || !interior.contains(cell.box.upper))
      for (int i = 0; i < element.size; ++i)
        if (const Index row = rows[std::size_t(number) * element.size + i];
            row != no_index &&
            !interior.contains(CellGeometry(element, cell).position(element.point_of(element.nodes, i)),
                               interior.ball ? -interior.tolerance_in(cell.box) : 0))
          sums[2 * std::size_t(row)] = infinity;
    for (int i = 0; i < element.size; ++i)
      if (const Index row = rows[std::size_t(number) * element.size + i]; row != no_index)
        for (int axis = 0; axis < element.dim; ++axis)
          for (const int part : {0, 1})
            sums[2 * std::size_t(row) + part] +=
                coefficients.values(1 + axis, part)[i] * slopes[element.indices[i][axis]];
  }
  system.numbering.collect(sums, Lanes::one);
  for (const Complex value : as_complex(diagonal))
    inverse_diagonal.emplace_back(
        value == 0. || value.real() == infinity ? 0 : std::conj(value) / std::norm(value));
}

std::vector<double> RicherSpace::ghosts_of(const std::vector<double> &vector) const
{
  std::vector<double> ghosts(2 * std::size_t(system.numbering.ghosts()));
  system.numbering.fetch<double>(vector, ghosts, Lanes::one);
  return ghosts;
}

template <typename Change>
void RicherSpace::map_cells(const std::vector<double> &input, std::vector<double> &output, bool transposed,
                            const Change &change) const
{
  const int size = system.cells.element.size;
  const Index owned = system.numbering.owned();
  std::vector<double> input_ghosts = input.empty() ? std::vector<double>() : ghosts_of(input);
  std::vector<double> output_ghosts(2 * std::size_t(system.numbering.ghosts()), 0.);
  output.assign(2 * std::size_t(owned), 0.);
  const auto *in = reinterpret_cast<const Complex *>(input.data());
  const Span<Complex> in_ghosts = as_complex(input_ghosts);
  const SplitVector<Complex> out{as_complex(output), as_complex(output_ghosts)};
  const auto read = [&](Index row) {
    return row == no_index ? 0 : row < owned ? in[row] : in_ghosts[row - owned];
  };
  std::vector<Complex> values(size);
  for (Index number = 0; number < system.cells.size(); ++number)
  {
    const Index *own = &rows[std::size_t(number) * size];
    const Cell cell = system.cells[number];
    const auto for_each_hanging = [&](const auto &visit)
    {
      for (const Weight &term : cell.weights)
        if (const Index master = system.numbering.rows()[cell.dofs[term.slot]];
            own[term.local] == no_index && master != no_index)
          visit(values[term.local], master, term.weight);
    };
    for (int i = 0; i < size && !input.empty(); ++i)
      values[i] = transposed && own[i] != no_index ? double(shares[own[i]]) * read(own[i]) : read(own[i]);
    if (!transposed && !input.empty())
      for_each_hanging([&](Complex &value, Index master, double weight) { value += weight * read(master); });
    change(number, values);
    for (int i = 0; i < size; ++i)
      if (own[i] != no_index)
        out[own[i]] += transposed ? values[i] : double(shares[own[i]]) * values[i];
    if (transposed)
      for_each_hanging([&](const Complex &value, Index master, double weight)
                       { out[master] += weight * value; });
  }
  system.numbering.collect<double>({output, output_ghosts}, Lanes::one);
}

std::vector<double> RicherSpace::prolong(const WaveField &field) const
{
  const Element &element = system.cells.element;
  const Sharpening &sharpening = plain.sharpening;
  const std::vector<double> at_nodes = sharp_basis_at(sharpening, element.nodes);
  std::map<int, std::vector<std::complex<float>>> messages;
  for (const Index number : twinned)
  {
    const Cell cell = plain.cells[number];
    std::vector<Complex> values = field.coefficients(cell);
    values = sharpening.sharpen(cell, values);
    for (int axis = 0; axis < element.dim; ++axis)
      values = along_axis(at_nodes, sharpening.size(), power(element.n, axis), values);
    std::vector<std::complex<float>> &message = messages[cell.origin.rank];
    message.insert(message.end(), values.begin(), values.end());
  }
  messages = plain.comm.exchange(std::move(messages));
  std::vector<const std::complex<float> *> starts(system.cells.size());
  for (const auto &[rank, numbers] : cells_by_home)
    for (std::size_t i = 0; i < numbers.size(); ++i)
      starts[numbers[i]] = &messages.at(rank)[i * element.size];
  std::vector<double> result;
  map_cells({}, result, false,
            [&](Index cell, std::vector<Complex> &values)
            { std::copy_n(starts[cell], element.size, values.begin()); });
  return result;
}

std::vector<double> RicherSpace::restrict_to_plain(const std::vector<double> &residual) const
{
  const Element &element = system.cells.element;
  const Sharpening &sharpening = plain.sharpening;
  std::vector<std::complex<float>> loads(std::size_t(system.cells.size()) * element.size);
  std::vector<double> unused;
  map_cells(residual, unused, true,
            [&](Index cell, const std::vector<Complex> &values)
            { std::copy(values.begin(), values.end(), &loads[std::size_t(cell) * element.size]); });
  std::map<int, std::vector<std::complex<float>>> messages;
  for (const auto &[rank, numbers] : cells_by_home)
    for (const Index cell : numbers)
      std::copy_n(&loads[std::size_t(cell) * element.size], element.size, std::back_inserter(messages[rank]));
  messages = plain.comm.exchange(std::move(messages));

  const std::vector<double> tests = transposed(sharp_basis_at(sharpening, element.nodes), sharpening.size());
  std::vector<double> result(2 * std::size_t(plain.numbering.owned()));
  std::map<int, std::size_t> taken;
  sum_loads(plain, {}, result,
            [&](int, const AddLoad &add)
            {
              for (const Index number : twinned)
              {
                const Cell cell = plain.cells[number];
                const std::complex<float> *first =
                    &messages.at(cell.origin.rank)[taken[cell.origin.rank]++ * element.size];
                add(cell, sharpening.load(
                              cell, element.along_all_axes<Complex>(tests, {first, first + element.size})));
              }
            });
  return result;
}

void RicherSpace::keep_surplus(const std::vector<double> &input, std::vector<double> &output,
                               bool transposed) const
{
  const Element &element = system.cells.element;
  const std::vector<double> &left = transposed ? probe : bubble;
  const std::vector<double> &right = transposed ? bubble : probe;
  std::vector<Complex> smooth(element.size);
  with_points_per_axis(element.n,
                       [&](auto points)
                       {
                         constexpr int n = decltype(points)::value;
                         map_cells(input, output, transposed,
                                   [&](Index, std::vector<Complex> &values)
                                   {
                                     smooth = values;
                                     for (int stride = 1; stride < element.size; stride *= n)
                                       for (int outer = 0; outer < element.size; outer += n * stride)
                                         for (Complex *line = &smooth[outer]; line != &smooth[outer] + stride;
                                              ++line)
                                         {
                                           Complex coefficient = 0;
                                           for (int i = 0; i < n; ++i)
                                             coefficient += right[i] * line[i * stride];
                                           for (int i = 0; i < n; ++i)
                                             line[i * stride] -= left[i] * coefficient;
                                         }
                                     std::transform(values.begin(), values.end(), smooth.begin(),
                                                    values.begin(), std::minus<>());
                                   });
                       });
}

void RicherSpace::add_surplus(std::vector<double> &solution, std::vector<double> &residual) const
{
  // The matrix is complex symmetric, so no product is conjugated.
  const auto product_of = [&](std::vector<double> &a, std::vector<double> &b)
  {
    const Complex sum =
        std::inner_product(as_complex(a).begin(), as_complex(a).end(), as_complex(b).begin(), Complex());
    std::array<double, 2> parts{sum.real(), sum.imag()};
    system.comm.reduce(parts, MPI_SUM);
    return Complex(parts[0], parts[1]);
  };
  const auto add = [](std::vector<double> &target, Complex factor, std::vector<double> &source)
  {
    const Span<Complex> to = as_complex(target);
    std::transform(to.begin(), to.end(), as_complex(source).begin(), to.begin(),
                   [&](Complex a, Complex b) { return a + factor * b; });
  };
  std::vector<double> direction;
  std::vector<double> next;
  std::vector<double> work;
  Complex previous = 0;
  for (int step = 0; step < surplus_steps && needs_surplus; ++step)
  {
    keep_surplus(residual, work, true);
    std::transform(inverse_diagonal.begin(), inverse_diagonal.end(), as_complex(work).begin(),
                   as_complex(work).begin(), [](Complex factor, Complex value) { return factor * value; });
    keep_surplus(work, next, false);
    const Complex size = product_of(residual, next);
    if (step > 0)
      add(next, size / previous, direction);
    direction.swap(next);
    system.apply(direction, work, {});
    const Complex length = size / product_of(direction, work);
    if (!std::isfinite(std::abs(length)))
      return;
    add(solution, length, direction);
    add(residual, -length, work);
    previous = size;
  }
}
} // namespace lsweeps
