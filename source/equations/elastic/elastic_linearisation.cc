#include <lsweeps/base/components.h>
#include <lsweeps/base/simd.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/equations/elastic/elastic_linearisation.h>
#include <lsweeps/equations/elastic/elastic_terms.h>
#include <lsweeps/survey/load.h>

#include <utility>

namespace lsweeps
{
namespace
{
constexpr std::size_t cells_per_task = 8;
constexpr std::size_t cells_per_run = 2048;

/// The matrix whose cells have the changes of the coefficients in place of their own, with its sign turned.
class LostMatrix final : public CellOperator
{
public:
  LostMatrix(const ElasticSystem &system, const std::vector<std::vector<float>> &changes)
      : sum(system.element, system.components, system.numbering.sizes(), system.numbering.sizes())
  {
    ElasticTerms terms(system.elastic_form());
    for (const Index number : system.home)
    {
      const Cell cell = system.cells[number];
      const std::vector<Index> rows = system.rows_of(cell);
      sum.add(cell, terms.of_change(cell, system.stretch, changes[number]), -1, rows, rows);
    }
    sum.colour();
  }

  void add(const Cell &, const Stretch &, float, Span<const Index>, Span<const Index>) override
  {
    LSWEEPS_ASSERT(false);
  }
  void compact() override {}
  void apply(SplitVector<const float> input, SplitVector<float> output, Lanes lanes) const override
  {
    sum.apply(input, output, lanes);
  }
  void apply(SplitVector<const double> input, SplitVector<double> output, Lanes lanes) const override
  {
    sum.apply(input, output, lanes);
  }

private:
  PointwiseOperator sum;
};

/// The slots of the fields of one batch at the points of a cell's rule, as [slot][point][block][row of
/// lanes].
class SlotValues
{
public:
  void evaluate(const ElasticSystem &system, const Cell &cell, const Fields &fields)
  {
    const Element &element = system.element;
    const PointRule &rule = system.frame.rule_of(cell);
    const std::size_t row = row_size(fields.batch.lanes);
    width = row * fields.batch.blocks;
    points = rule.size;
    nodal.assign(width * element.size * system.components, 0.);
    for (int block = 0; block < fields.batch.blocks; ++block)
    {
      const SplitVector<const double> vector{fields.batch.block(Span<const double>(fields.owned), block),
                                             fields.batch.block(Span<const double>(fields.ghosts), block)};
      cell.for_each_weight(
          [&](Index local, Index slot, double weight)
          {
            if (const Index own = system.numbering.rows()[cell.dofs[slot]]; own != no_index)
              add_multiple(&nodal[local * width + block * row], weight, &vector[own * row], row);
          });
    }
    const ElasticCell view(cell);
    slots.resize(width * points * system.components * (element.dim + 1));
    const auto slot = [&](int field, int kind)
    {
      return Span<double>(slots).part(width * points * PointwiseTerms::slot(element.dim, field, kind),
                                      width * points);
    };
    for (int field = view.has_fluid() ? 0 : 1; field < (view.has_solid() ? system.components : 1); ++field)
    {
      const Span<const double> own =
          Span<const double>(nodal).part(width * element.size * field, width * element.size);
      // Staggered elements have their own derivatives along the horizontal axes.
      for (int kind = 0; kind <= (rule.staggered ? 2 : 0); ++kind)
      {
        Span<const double> from = own;
        for (int axis = 0; axis < element.dim; ++axis)
        {
          passes[axis % 2].resize(from.size() / element.n * rule.m);
          const Span<double> to = axis + 1 == element.dim ? slot(field, kind) : passes[axis % 2];
          const StaggeredShapes *shapes =
              rule.staggered && axis < 2 ? &(*rule.staggered)[role_of(field, axis)] : nullptr;
          along_axis(shapes == nullptr  ? rule.values
                     : kind == 1 + axis ? shapes->gradients
                                        : shapes->values,
                     element.n, width * power(rule.m, axis), from, to);
          from = to;
        }
      }
      for (int axis = rule.staggered ? 2 : 0; axis < element.dim; ++axis)
        along_axis(rule.derivatives, rule.m, width * power(rule.m, axis), slot(field, 0),
                   slot(field, 1 + axis));
    }
  }

  /// Returns the sum over the columns of slot `a` of these fields times slot `b` of the `other` ones.
  Complex product(const SlotValues &other, int a, int b, int point, Lanes lanes) const
  {
    const double *one = &slots[width * (points * a + point)];
    const double *two = &other.slots[width * (points * b + point)];
    const auto size = std::size_t(lanes);
    Complex sum = 0;
    if (lanes == Lanes::one)
    {
      for (std::size_t i = 0; i < width; i += 2)
        sum += Complex(one[i], one[i + 1]) * Complex(two[i], two[i + 1]);
      return sum;
    }
    vectorised(
        [&]
        {
          Doubles re{};
          Doubles im{};
          for (std::size_t row = 0; row < width; row += 2 * size)
            for (std::size_t i = row; i < row + size; i += 4)
            {
              re += load<Doubles>(one + i) * load<Doubles>(two + i) -
                    load<Doubles>(one + size + i) * load<Doubles>(two + size + i);
              im += load<Doubles>(one + i) * load<Doubles>(two + size + i) +
                    load<Doubles>(one + size + i) * load<Doubles>(two + i);
            }
          sum = {re[0] + re[1] + re[2] + re[3], im[0] + im[1] + im[2] + im[3]};
        });
    return sum;
  }

private:
  std::size_t width = 0;
  std::size_t points = 0;
  std::vector<double> nodal;
  std::array<std::vector<double>, 2> passes;
  std::vector<double> slots;
};
} // namespace

void ElasticLinearisation::for_each_cell(const std::function<void(ElasticProjection &, Index)> &visit,
                                         const std::function<void(Span<const Index>)> &done)
{
  system.comm.together(
      [&]
      {
        const ThreadScope threads(medium.serves_threads() ? thread_count() : 1);
        PerThread<ElasticProjection> projections;
        medium.load(system.cells.extent());
        for (std::size_t first = 0; first < system.home.size(); first += cells_per_run)
        {
          const Span<const Index> run =
              Span<const Index>(system.home).part(first, std::min(cells_per_run, system.home.size() - first));
          parallel_ranges(run.size(), cells_per_task,
                          [&](std::size_t begin, std::size_t end)
                          {
                            for (const Index cell : run.part(begin, end - begin))
                              visit(projections.get(system.element, medium, system.damped_omega()), cell);
                          });
          done(run);
        }
        medium.unload();
      });
}

void ElasticLinearisation::set_change(const Tangent &change)
{
  tangent = &change;
  cell_changes.resize(system.cells.size());
  for_each_cell([&](ElasticProjection &projection, Index cell)
                { cell_changes[cell] = projection.vary(system.cells[cell], varied, change.grids); },
                [](Span<const Index>) {});
  system.comm.together([&] { lost = std::make_unique<LostMatrix>(system, cell_changes); });
}

void ElasticLinearisation::set_batch(const std::vector<Shot> &batch, const Fields &fields)
{
  shots = std::vector(batch);
  solved = &fields;
}

PointProbe::Slots ElasticLinearisation::changed_factors(const Location &location, const PointProbe &probe,
                                                        const Reading &reading) const
{
  if (!probe.feels_medium(reading))
    return {};
  const std::vector<float> &change = cell_changes[location.cell];
  const std::vector<double> weights = probe.weights_of_points();
  ElasticParts parts(ElasticCell(system.cells[location.cell]).moduli());
  for (std::size_t i = 0; i < change.size(); ++i)
    parts.values[i / weights.size()] += weights[i % weights.size()] * change[i];
  return probe.factors_by_medium(reading, parts);
}

Linearisation::Data ElasticLinearisation::changes(const Solve &solve)
{
  LSWEEPS_ASSERT(tangent != nullptr && solved != nullptr);
  // A du = db - dA u.
  const auto load_change = [&](int column, const AddLoad &add)
  {
    if (column >= count(shots))
      return;
    const Shot &shot = shots[column];
    sampler.for_each_reading(shot.source,
                             [&](const Location &location, const Reading &reading)
                             {
                               const PointProbe probe = sampler.probe_at(location);
                               sampler.load(location, probe, changed_factors(location, probe, reading), add);
                             });
    if (!tangent->weights.empty())
      sampler.load_source(reweighted(shot.source, tangent->weights[shot.number]), add);
  };
  const Fields &scattered = solve(
      [&](Span<double> b)
      {
        system.multiply<double>({lost.get()}, solved->owned, b, solved->batch);
        add_loads(system, solved->batch, b, load_change);
      });

  // dd = R du + dR u.
  Data data;
  for (int column = 0; column < count(shots); ++column)
  {
    const WaveField field(sampler, *solved, column);
    const WaveField moved(sampler, scattered, column);
    const std::vector<Location> &locations = shots[column].locations;
    std::vector<Complex> &values = data.emplace_back(locations.size(), 0.);
    for (std::size_t r = 0; r < values.size(); ++r)
      if (const Location &at = locations[r]; at.cell != no_index)
      {
        values[r] = moved.value(at);
        if (const PointProbe probe = sampler.probe_at(at); probe.feels_medium(reading_at(at)))
          values[r] += PointProbe::product(changed_factors(at, probe, reading_at(at)),
                                           probe.values(field.coefficients(system.cells[at.cell])));
      }
    system.comm.sum_each(values);
  }
  return data;
}

void ElasticLinearisation::add_by_medium(const Location &location, const Reading &reading, Complex weight,
                                         const WaveField &field)
{
  const PointProbe probe = sampler.probe_at(location);
  if (!probe.feels_medium(reading))
    return;
  const Cell cell = system.cells[location.cell];
  const PointProbe::Slots slots = probe.values(field.coefficients(cell));
  const std::vector<double> weights = probe.weights_of_points();
  std::vector<double> &sums = cell_gradients[location.cell];
  for (std::size_t part = 0; part * weights.size() < sums.size(); ++part)
  {
    ElasticParts unit(ElasticCell(cell).moduli());
    unit.values[part] = 1;
    add_multiple(&sums[part * weights.size()],
                 (weight * PointProbe::product(probe.factors_by_medium(reading, unit), slots)).real(),
                 weights.data(), weights.size());
  }
}

void ElasticLinearisation::subtract_matrix_derivative(const Fields &u, const Fields &v)
{
  const ElasticTerms terms(system.elastic_form());
  PerThread<std::array<SlotValues, 2>> scratch;
  parallel_ranges(system.home.size(), cells_per_task,
                  [&](std::size_t begin, std::size_t end)
                  {
                    std::array<SlotValues, 2> &slots = scratch.get();
                    for (const Index number : Span<const Index>(system.home).part(begin, end - begin))
                    {
                      const Cell cell = system.cells[number];
                      const ElasticCell view(cell);
                      const std::size_t parts =
                          view.has_solid() ? ElasticParts(view.moduli()).size() : int(ElasticParts::density);
                      cell_gradients[number].resize(parts * system.frame.rule_of(cell).size, 0.);
                      slots[0].evaluate(system, cell, u);
                      slots[1].evaluate(system, cell, v);
                      terms.subtract_derivative(
                          cell, system.stretch,
                          [&](int a, int b, int point)
                          { return slots[0].product(slots[1], a, b, point, u.batch.lanes); },
                          cell_gradients[number]);
                    }
                  });
}

Linearisation::Data ElasticLinearisation::add_gradient(const Data &weights, const Solve &solve)
{
  LSWEEPS_ASSERT(solved != nullptr && weights.size() == shots.size());
  const Fields &adjoints = solve(
      [&](Span<double> b)
      {
        sum_loads(system, solved->batch, b,
                  [&](int column, const AddLoad &add)
                  {
                    if (column < count(shots))
                      sampler.load_receivers(shots[column].locations, weights[column], add);
                  });
      });
  cell_gradients.resize(system.cells.size());
  subtract_matrix_derivative(*solved, adjoints);

  Data of_weights(shots.size());
  for (int column = 0; column < count(shots); ++column)
  {
    const Shot &shot = shots[column];
    const WaveField field(sampler, *solved, column);
    const WaveField adjoint(sampler, adjoints, column);
    for (std::size_t r = 0; r < shot.locations.size(); ++r)
      if (const Location &at = shot.locations[r];
          at.cell != no_index && is_motion(at.component) != at.is_in_solid)
        add_by_medium(at, reading_at(at), weights[column][r], field);
    sampler.for_each_reading(shot.source, [&](const Location &at, const Reading &reading)
                             { add_by_medium(at, reading, 1, adjoint); });

    const std::vector<Location> places = locate_sources(sampler.locator, shot.source, system.element.dim);
    of_weights[column].resize(places.size());
    for (std::size_t i = 0; i < places.size(); ++i)
      if (places[i].cell != no_index)
      {
        Firing unit = shot.source.firing(i);
        unit.weight = 1;
        sampler.for_each_reading(
            places[i], unit,
            [&](const Location &at, const Reading &reading)
            {
              const PointProbe probe = sampler.probe_at(at);
              of_weights[column][i] += std::conj(PointProbe::product(
                  probe.factors(reading), probe.values(adjoint.coefficients(system.cells[at.cell]))));
            });
      }
    system.comm.sum_each(of_weights[column]);
  }
  return of_weights;
}

GridValues ElasticLinearisation::gradient()
{
  GridValues sums;
  for (std::size_t p = 0; p < sums.size(); ++p)
    sums[p].assign(varied[p] ? values_of(*medium.properties()[p]) : 0, 0.);
  std::vector<std::vector<ElasticProjection::NodeWeight>> terms(system.cells.size());
  if (solved != nullptr)
    for_each_cell(
        [&](ElasticProjection &projection, Index cell)
        { terms[cell] = projection.transpose(system.cells[cell], varied, std::move(cell_gradients[cell])); },
        [&](Span<const Index> run)
        {
          for (const Index cell : run)
            for (const auto &[property, index, weight] : std::exchange(terms[cell], {}))
              sums[property][index] += weight;
        });
  for (std::vector<double> &sum : sums)
    system.comm.reduce(sum, MPI_SUM);
  return sums;
}
} // namespace lsweeps
