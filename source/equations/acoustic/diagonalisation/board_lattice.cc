#include <lsweeps/base/threads.h>
#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/equations/acoustic/diagonalisation/board_lattice.h>
#include <lsweeps/system/box_records.h>
#include <lsweeps/system/terrain.h>

#include <numeric>

namespace lsweeps
{
template <typename Term>
std::vector<float> BoardLattice::sums_at_rows(const Term &term) const
{
  const Numbering &numbering = system.numbering;
  std::vector<float> sums(2 * std::size_t(numbering.owned() + numbering.ghosts()), 0.F);
  const Column<float> column(sums, {}, 0);
  for (const Index number : system.home)
  {
    const Cell cell = fitted_cell(number);
    const MultiIndex index = index_of(cell);
    for (int q = 0; q < system.element.size; ++q)
      if (const Index row = numbering.rows()[cell.dofs[q]]; row != no_index)
        column.add(row, term(cell, index, q));
  }
  const std::size_t owned = 2 * std::size_t(numbering.owned());
  const SplitVector<float> split{Span<float>(sums).part(0, owned),
                                 Span<float>(sums).part(owned, sums.size() - owned)};
  numbering.collect(split, Lanes::one);
  numbering.fetch<float>(split.main, split.ghosts, Lanes::one);
  return sums;
}

Cell BoardLattice::fitted_cell(Index number) const
{
  Cell cell = system.cells[number];
  if (!is_foreign || !is_foreign(cell))
    return cell;
  cell.coefficients = {};
  inverse_density_of(cell) = Span<const float>(mean_fluid).part(0, 1);
  compressibility_of(cell) = Span<const float>(mean_fluid).part(1, 1);
  return cell;
}

void BoardLattice::find_mean_fluid()
{
  std::array<double, 3> sums{};
  for (const Index number : system.home)
    if (const Cell cell = system.cells[number]; !is_foreign(cell))
      sums = {sums[0] + inverse_density_of(cell)[0], sums[1] + compressibility_of(cell)[0], sums[2] + 1};
  system.comm.reduce(sums, MPI_SUM);
  const double density = plan.waves.least_density;
  mean_fluid = {float(sums[2] > 0 ? sums[0] / sums[2] : 1 / density),
                float(sums[2] > 0 ? sums[1] / sums[2]
                                  : 1 / (density * plan.waves.speed_range[0] * plan.waves.speed_range[1]))};
}

BoardLattice::BoardLattice(const EquationSystem &system, const Anisotropy *anisotropy,
                           const Checkerboard &board, const Distribution &distribution, const MeshPlan &plan,
                           std::function<bool(const Cell &)> is_foreign)
    : system(system), anisotropy(anisotropy), is_foreign(std::move(is_foreign)), board(board),
      distribution(distribution), plan(plan), wavenumber(2 * pi / plan.waves.middle_wavelength())
{
  const Element &element = system.element;
  for (int axis = 0; axis < plan.dim; ++axis)
  {
    for (int cell = 0; cell < plan.base.cells_along(axis); ++cell)
    {
      const double lower = plan.base.lines[axis][cell];
      const double upper = plan.base.lines[axis][cell + 1];
      lines[axis].emplace_back(element, system.stretch, axis, Range{lower, upper}, wavenumber);
      Checkerboard::Centre centre{};
      centre[axis] = float((lower + upper) / 2 - system.cells.origin[axis]);
      first_cells[axis].resize(board.core_of(centre)[axis] + 1, cell);
    }
    first_cells[axis].push_back(plan.base.cells_along(axis));
  }
  if (this->is_foreign)
    find_mean_fluid();
  fit_inverse_density();
  const auto has_penalty = [&](Index number)
  {
    const Cell cell = fitted_cell(number);
    return !penalty_of(cell).empty();
  };
  if (system.comm.any(std::any_of(system.home.begin(), system.home.end(), has_penalty)))
    penalties = sums_at_rows([](const Cell &cell, const MultiIndex &, int q)
                             { return value_at(penalty_of(cell), q); });
}

std::vector<float> BoardLattice::shares_of(const PatchLattice &patch, const std::vector<Index> &rows,
                                           bool gives_result) const
{
  const auto penalty_at = [&](Index row) { return row == no_index ? 0 : penalties[2 * std::size_t(row)]; };
  if (penalties.empty() ||
      std::none_of(rows.begin(), rows.end(), [&](Index row) { return penalty_at(row) > 0; }))
    return {};

  MultiIndex nodes{1, 1, 1};
  for (int axis = 0; axis < plan.dim; ++axis)
    nodes[axis] = patch.cell_shape()[axis] * plan.degree + 1;
  std::vector<float> shares(rows.size(), 0.F);
  for (std::size_t i = 0; i < patch.cells.size(); ++i)
  {
    const std::size_t corner = plan.degree * flatten(unflatten(i, patch.cell_shape()), nodes);
    for (int q = 0; q < system.element.size; ++q)
      shares[corner + flatten(system.element.indices[q], nodes)] +=
          float(value_at(penalty_of(patch.cells[i]), q));
  }
  // The usual owner weighs as much as the stiffness between two nodes does.
  const auto stiffness = float(1 / (system.step * system.step));
  for (std::size_t i = 0; i < shares.size(); ++i)
  {
    bool is_owner = true;
    for (int axis = 0; axis < plan.dim; ++axis)
      is_owner = is_owner && unflatten(i, nodes)[axis] != (gives_result ? 0 : nodes[axis] - 1);
    shares[i] = (shares[i] + (is_owner ? stiffness : 0)) / (penalty_at(rows[i]) + stiffness);
  }
  return shares;
}

MultiIndex BoardLattice::index_of(const Cell &cell) const
{
  return place_in_lattice(plan, system.element, cell);
}

void BoardLattice::fit_inverse_density()
{
  const Element &element = system.element;
  std::array<double, 2> extremes{-infinity, -infinity};
  const auto inverse_densities = [&](Index number)
  {
    const Cell cell = fitted_cell(number);
    return inverse_density_of(cell);
  };
  for (const Index number : system.home)
    for (const double value : inverse_densities(number))
      extremes = {std::max(extremes[0], -value), std::max(extremes[1], value)};
  system.comm.reduce(extremes, MPI_MAX);
  inverse_density = extremes[1];
  if (-extremes[0] == extremes[1])
    return;

  // Each cell counts alike. Per axis, cell and point: the mean logarithm over that plane.
  std::array<std::vector<double>, 3> means;
  for (int axis = 0; axis < plan.dim; ++axis)
    means[axis].resize(lines[axis].size() * element.n, 0.);
  for (const Index number : system.home)
  {
    const Cell cell = fitted_cell(number);
    const MultiIndex index = index_of(cell);
    for (int q = 0; q < element.size; ++q)
    {
      const double term = element.weights[q] * std::log(float(value_at(inverse_density_of(cell), q)));
      for (int axis = 0; axis < plan.dim; ++axis)
        means[axis][index[axis] * element.n + element.indices[q][axis]] += term;
    }
  }
  for (int axis = 0; axis < plan.dim; ++axis)
    system.comm.reduce(means[axis], MPI_SUM);
  inverse_density = std::exp(std::accumulate(means[0].begin(), means[0].end(), 0.) / plan.base.total());
  for (int axis = 0; axis < plan.dim; ++axis)
    for (std::size_t i = 0; i < means[axis].size(); ++i)
      lines[axis][i / element.n].inverse_density[i % element.n] =
          std::exp(means[axis][i] * plan.base.cells_along(axis) / plan.base.total() /
                   element.quadrature.weights[i % element.n]) /
          inverse_density;
  measure_scales();
}

void BoardLattice::measure_scales()
{
  // The imaginary part counts the cells.
  const Element &element = system.element;
  const std::vector<float> sums = sums_at_rows(
      [&](const Cell &cell, const MultiIndex &index, int q)
      {
        double fitted = inverse_density;
        for (int axis = 0; axis < plan.dim; ++axis)
          fitted *= lines[axis][index[axis]].inverse_density[element.indices[q][axis]];
        return Complex(value_at(inverse_density_of(cell), q) / fitted, 1);
      });
  scales.resize(sums.size() / 2);
  parallel_entries(scales.size(),
                   [&](std::size_t row) {
                     scales[row] = sums[2 * row + 1] > 0 ? std::sqrt(sums[2 * row] / sums[2 * row + 1]) : 1;
                   });
}

std::pair<PatchLattice, std::vector<Index>> BoardLattice::patch(Index number) const
{
  const MultiIndex index = unflatten(number, board.shape());
  const Element &element = system.element;
  PatchLattice patch{element,
                     anisotropy,
                     system.stretch,
                     plan.waves.omega * plan.waves.phase,
                     wavenumber,
                     inverse_density,
                     {},
                     {},
                     {}};
  MultiIndex first{};
  MultiIndex nodes{1, 1, 1};
  for (int axis = 0; axis < plan.dim; ++axis)
  {
    const std::vector<CellLine> &line = lines[axis];
    first[axis] = first_cells[axis][index[axis]];
    const int end = first_cells[axis][index[axis] + 1];
    nodes[axis] = (end - first[axis]) * plan.degree + 1;
    patch.axes[axis].cells = Span<const CellLine>(line).part(first[axis], end - first[axis]);
    for (const int side : {0, 1})
      if (const int cut = side == 0 ? first[axis] : end; cut > 0 && cut < count(line))
      {
        // Where the mesh is far finer than the waves, the near field decays over a few cells.
        const double cell =
            wavenumber * (plan.base.lines[axis].back() - plan.base.lines[axis].front()) / count(line);
        Tail &tail = patch.axes[axis].tails[side].emplace(
            plan.waves.omega / plan.waves.speed_range[1] / wavenumber,
            std::max(plan.waves.omega / plan.waves.speed_range[0] / wavenumber, 1 / cell));
        tail.inverse_density_beyond =
            std::pow(line[cut].inverse_density.front() / line[cut - 1].inverse_density.back(), 2 * side - 1);
      }
  }

  patch.cells.resize(product(patch.cell_shape()));
  const MultiIndex shape = patch.core_shape();
  std::vector<Index> rows(product(shape));
  for (const Index cell : distribution.patch_cells.at(number))
    if (board.core_of(system.cells.centre(cell)) == index)
    {
      MultiIndex place = index_of(system.cells[cell]);
      for (int axis = 0; axis < 3; ++axis)
        place[axis] -= first[axis];
      const Cell &own = patch.cells[flatten(place, patch.cell_shape())] = fitted_cell(cell);
      if (is_foreign && is_foreign(system.cells[cell]))
        patch.foreign[flatten(place, patch.cell_shape())] = {system.cells[cell],
                                                             system.rows_of(system.cells[cell])};
      const std::vector<Index> places = patch.places_in(place);
      for (std::size_t i = 0; i < places.size(); ++i)
        rows[places[i]] = system.numbering.rows()[own.dofs[i]];
    }
  if (const int z = plan.dim - 1; plan.base.lines[z][first[z]] < plan.bent_levels.high)
    for_each_node(
        patch.cell_shape(),
        [&](const MultiIndex &at)
        {
          const Point lower{double(first[0] + at[0]), double(first[1] + at[1]), double(first[2] + at[2])};
          patch.unbent.push_back(plan.box_at({lower, lower + Point{1, 1, 1}}));
        });
  if (!scales.empty())
  {
    patch.scales = Brick::zeros(nodes);
    for_each_node(nodes,
                  [&](const MultiIndex &at)
                  {
                    // A fixed node takes after the nearest unknown.
                    MultiIndex inside = at;
                    for (int axis = 0; axis < plan.dim; ++axis)
                      inside[axis] = patch.fields_along(axis) *
                                     std::clamp(at[axis], patch.axes[axis].tails[0] ? 0 : 1,
                                                nodes[axis] - (patch.axes[axis].tails[1] ? 1 : 2));
                    const Index row = rows[flatten(inside, shape)];
                    patch.scales.set(at, row == no_index ? 1 : scales[row]);
                  });
  }
  return {std::move(patch), std::move(rows)};
}
} // namespace lsweeps
