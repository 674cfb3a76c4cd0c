#include <lsweeps/base/complex_vector.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/equations/acoustic/acoustic_operator.h>
#include <lsweeps/equations/acoustic/cell_medium.h>
#include <lsweeps/equations/acoustic/survey/scattering.h>

#include <numeric>

namespace lsweeps
{
namespace
{
/// On a cell's shape functions. Its matrix, at a high degree, would take far longer to form.
/// The penalty is left out, since it acts on the total field, and the lifting cancels the incident one.
std::vector<Complex> matrix_times(const WaveSystem &system, Cell cell, const Stretch &stretch,
                                  std::vector<Complex> values)
{
  penalty_of(cell) = {};
  std::vector<Index> rows(std::size_t(system.components) * system.element.size);
  std::iota(rows.begin(), rows.end(), 0);
  cell.dofs = rows;
  cell.weights = {};
  const std::unique_ptr<CellOperator> matrix =
      system.form().empty_operator({count(rows), 0}, {count(rows), 0});
  matrix->add(cell, stretch, 1, rows, rows);
  values.resize(rows.size());
  std::vector<Complex> image(values.size());
  matrix->apply({{reinterpret_cast<const double *>(values.data()), 2 * values.size()}, {}},
                SplitVector<double>{{reinterpret_cast<double *>(image.data()), 2 * image.size()}, {}},
                Lanes::one);
  image.resize(system.element.size);
  return image;
}

/// The background may jump on a cell's face, so a node there is moved a hair towards the centre.
Point just_within(const Cell &cell, const Point &node)
{
  constexpr double hair = 1e-7;
  return node + hair * (cell.box.centre() - node);
}
} // namespace

void Scattering::find_soft_nodes()
{
  for (Index number = 0; number < system.cells.size(); ++number)
  {
    const Cell cell = system.cells[number];
    for (const BoundaryNode &node : cell.boundary)
      if (node.condition.kind == BoundaryCondition::Kind::soft)
        cell.for_each_weight(
            [&](Index local, Index slot, double)
            {
              if (local == node.local)
                soft_nodes[cell.dofs[slot]] = node.position;
            });
  }
}

std::map<Index, Point> Scattering::nodes_of(const std::function<bool(const Cell &)> &is_marked) const
{
  std::map<Index, Point> nodes;
  if (!system.comm.any(std::any_of(system.home.begin(), system.home.end(),
                                   [&](Index number) { return is_marked(system.cells[number]); })))
    return nodes;
  // Other ranks' cells share these DoFs. Returns, for each row, the mean of what `value` gives its node.
  const Element &element = system.element;
  const Numbering &numbering = system.numbering;
  const auto means_of = [&](const auto &value)
  {
    std::vector<double> sums(2 * std::size_t(numbering.owned() + numbering.ghosts()), 0.);
    for (const Index number : system.home)
    {
      const Cell cell = system.cells[number];
      cell.for_each_weight(
          [&](Index local, Index slot, double weight)
          {
            const Index row = numbering.rows()[cell.dofs[slot]];
            if (const std::optional<double> own =
                    row == no_index || local >= element.size ? std::nullopt : value(cell, local, weight))
              Column<double>(sums, {}, 0).add(row, {*own, 1});
          });
    }
    const std::size_t owned = 2 * std::size_t(numbering.owned());
    const SplitVector<double> split{Span<double>(sums).part(0, owned),
                                    Span<double>(sums).part(owned, sums.size() - owned)};
    numbering.collect(split, Lanes::one);
    numbering.fetch<double>(split.main, split.ghosts, Lanes::one);
    std::vector<double> means(sums.size() / 2);
    for (std::size_t row = 0; row < means.size(); ++row)
      means[row] = sums[2 * row] / std::max(1., sums[2 * row + 1]);
    return means;
  };

  const std::vector<double> shares =
      means_of([&](const Cell &cell, Index, double) { return std::optional(is_marked(cell) ? 1. : 0.); });
  for (int axis = 0; axis < element.dim; ++axis)
  {
    // A node that hangs lies elsewhere than the DoFs on which it depends.
    const std::vector<double> places = means_of(
        [&](const Cell &cell, Index local, double weight)
        {
          const double place =
              CellGeometry(element, cell).position(element.point_of(element.nodes, local))[axis];
          return weight == 1 ? std::optional(place) : std::nullopt;
        });
    for (Index dof = 0; dof < count(numbering.rows()); ++dof)
      if (const Index row = numbering.rows()[dof]; row != no_index && shares[row] > 0)
        nodes[dof][axis] = places[row];
  }
  return nodes;
}

Scattering::Scattering(const WaveSystem &system, const MeshPlan &plan,
                       std::function<bool(const Cell &)> holds)
    : system(system), background(system, plan), holds_total(std::move(holds))
{
  find_soft_nodes();
  soft_nodes.merge(nodes_of([](const Cell &cell) { return !penalty_of(cell).empty(); }));
  if (holds_total)
    total_nodes = nodes_of(holds_total);
  soft_nodes.insert(total_nodes.begin(), total_nodes.end());
}

PlaneWave Scattering::wave(const Point &direction) const
{
  if (!(length(direction) > 0))
    throw InputError("Survey/Plane waves: a direction must not be zero.");
  if (!background.origin_of(direction))
    throw InputError(text("Survey/Plane waves: the domain's edge has layers or a wall, so a wave must come "
                          "from an open half-space above or below. None lies behind the direction ",
                          point_text(direction, system.element.dim), ", whose z counts downwards."));
  return background.wave(direction);
}

void Scattering::add_lifting(const PlaneWave &wave, const Cell &cell,
                             std::vector<Complex> &coefficients) const
{
  cell.for_each_weight(
      [&](Index local, Index slot, double weight)
      {
        if (const auto node = soft_nodes.find(cell.dofs[slot]); node != soft_nodes.end())
          coefficients[local] -= weight * wave(node->second);
      });
}

bool Scattering::has_contrast(const Cell &cell) const
{
  constexpr double rounding = 1e-6;
  const int z = system.element.dim - 1;
  if (system.terrain && !background.jumps_within({cell.box.lower[z], cell.box.upper[z]}).empty())
    return true;
  for (int q = 0; q < system.element.size; ++q)
    if (const Background::Values own = background.at(CellGeometry(system.element, cell).position_at(q)[z]);
        std::abs(compressibility_at(cell, q) - own.mass) > rounding * std::abs(own.mass) ||
        std::abs(inverse_density_tensor(cell, q)[0][0] - own.along) +
                std::abs(inverse_density_tensor(cell, q)[z][z] - own.across) >
            rounding * own.along)
      return true;
  return false;
}

void Scattering::add_contrast(const PlaneWave &wave, const Cell &cell, std::vector<Complex> &load) const
{
  const Element &element = system.element;
  const CellGeometry geometry(element, cell);
  const int n = element.n;
  const int z = element.dim - 1;
  const int columns = element.size / n;
  // First against the Lagrange polynomials of the quadrature points, in which the shape functions then
  // expand.
  std::vector<Complex> at_points(element.size, 0.);
  // Adds the integrand at a position, times the weight of the reference cell that it has for the point q.
  const auto add_sample = [&](int q, const Point &position, const Matrix &tangents, double weight)
  {
    const PlaneWave::Value incident = wave.at(position);
    const Background::Values without = background.at(position[z]);
    const double volume = weight * determinant(tangents) * system.weight_at(position);
    const double hoop = wave.order > 0 && position[0] > 0 ? std::pow(*wave.order / position[0], 2) : 0;
    at_points[q] += volume * incident.value *
                    (std::pow(system.damped_omega(), 2) * (compressibility_at(cell, q) - without.mass) -
                     hoop * (value_at(inverse_density_of(cell), q) - without.along));
    const Matrix gradients = dual(tangents);
    for (int axis = 0, stride = 1; axis < element.dim; ++axis, stride *= n)
    {
      const Complex flux =
          volume * incident.slope_along(inverse_density_tensor(cell, q) * gradients[axis] -
                                        background.times_inverse_density(without, gradients[axis]));
      for (int r = 0, i = element.indices[q][axis]; r < n; ++r)
        at_points[q + (r - i) * stride] -= flux * element.derivatives[i * n + r];
    }
  };
  for (int column = 0; column < columns; ++column)
  {
    // A bent cell does not follow the background's interfaces, so its vertical lines are split at them.
    Point reference = element.point_of(element.quadrature, column);
    const auto position_at = [&](double height)
    {
      reference[z] = height;
      return geometry.position(reference);
    };
    const Range depths = system.terrain ? Range{position_at(0)[z], position_at(1)[z]} : Range();
    std::vector<double> ends = system.terrain ? background.jumps_within(depths) : std::vector<double>();
    if (ends.empty())
    {
      for (int q = column; q < element.size; q += columns)
        add_sample(q, geometry.position_at(q), geometry.tangents_at(q), element.weights[q]);
      continue;
    }
    ends.insert(ends.begin(), depths.low);
    ends.push_back(depths.high);
    const Rule &rule = element.quadrature;
    for (int piece = 0; piece + 1 < count(ends); ++piece)
      for (int i = 0; i < n; ++i)
      {
        const double share = (ends[piece + 1] - ends[piece]) / depths.width();
        const Point position =
            position_at((ends[piece] - depths.low) / depths.width() + share * rule.points[i]);
        const Matrix tangents = geometry.tangents(reference);
        const Rule::Values factors = rule.lagrange(reference[z]);
        for (int k = 0; k < n; ++k)
          add_sample(column + k * columns, position, tangents,
                     share * element.weights[column + i * columns] * factors[k]);
      }
  }
  at_points = element.test_with_shape_functions(at_points);
  std::transform(load.begin(), load.end(), at_points.begin(), load.begin(), std::plus<>());
}

std::vector<Complex> Scattering::scattered_load(const PlaneWave &wave, const Cell &cell) const
{
  const Element &element = system.element;
  const bool is_inside = system.domain.contains(cell.box.centre());
  std::vector<Complex> load(element.size, 0.);
  if (is_inside && has_contrast(cell))
    add_contrast(wave, cell, load);
  for (const BoundaryNode &node : is_inside ? cell.boundary : Span<const BoundaryNode>())
  {
    const Point place = just_within(cell, node.position);
    const PlaneWave::Value incident = wave.at(place);
    load[node.local] +=
        system.weight_at(node.position) *
        (Complex(0, length(node.area)) * system.damped_omega() * node.condition.admittance * incident.value -
         incident.slope_along(
             background.times_inverse_density(background.at(place[element.dim - 1]), node.area)));
  }
  std::vector<Complex> lifting(element.size, 0.);
  add_lifting(wave, cell, lifting);
  if (std::any_of(lifting.begin(), lifting.end(), [](Complex value) { return value != 0.; }))
    add_scaled(load, -1, matrix_times(system, cell, system.stretch, lifting));
  return load;
}

std::vector<Complex> Scattering::total_load(const PlaneWave &wave, const Cell &cell) const
{
  // The cell's total field is the unknown, plus the lifting, plus the incident wave, which no PML stretches.
  const Element &element = system.element;
  std::vector<Complex> lifting(element.size, 0.);
  add_lifting(wave, cell, lifting);
  std::vector<Complex> incident(element.size);
  for (int i = 0; i < element.size; ++i)
    incident[i] = wave(CellGeometry(element, cell).position(element.point_of(element.nodes, i)));
  Stretch none;
  none.phase = system.stretch.phase;
  std::vector<Complex> load;
  add_scaled(load, -1, matrix_times(system, cell, system.stretch, lifting));
  add_scaled(load, -1, matrix_times(system, cell, none, incident));
  return load;
}

void Scattering::for_each_load(const PlaneWave &wave, const AddLoad &add) const
{
  for (const Index number : system.home)
  {
    Cell cell = system.cells[number];
    if (holds_total && holds_total(cell))
      continue;
    // The terms of the shape functions' coefficients, apart by whether their DoF holds the total field.
    std::array<std::vector<Weight>, 2> terms;
    if (!total_nodes.empty())
      cell.for_each_weight(
          [&](Index local, Index slot, double weight) {
            terms[total_nodes.count(cell.dofs[slot])].push_back({local, slot, weight});
          });
    if (terms[1].empty())
    {
      if (system.domain.contains(cell.box.centre()))
        add(cell, scattered_load(wave, cell));
      continue;
    }
    const std::array loads{scattered_load(wave, cell), total_load(wave, cell)};
    for (const int kind : {0, 1})
    {
      cell.weights = terms[kind];
      add(cell, loads[kind]);
    }
  }
}

std::vector<Scattering::Radiator>
Scattering::radiators(const std::function<std::vector<Complex>(const Cell &)> &coefficients) const
{
  const Element &element = system.element;
  std::vector<Radiator> found;
  for (const Index number : system.home)
  {
    const Cell cell = system.cells[number];
    const double tolerance = system.domain.tolerance_in(cell.box);
    if (system.domain.contains(cell.box.centre()) ||
        !cell.box.contains(system.domain.nearest(cell.box.centre()), tolerance))
      continue;
    const CellGeometry geometry(element, cell);
    const std::vector<Complex> u = coefficients(cell);
    const std::vector<Complex> image = matrix_times(system, cell, system.stretch, u);
    std::array<bool, 6> on_surface{};
    for (int face = 0; face < 2 * element.dim; ++face)
    {
      Point middle{.5, .5, element.dim == 3 ? .5 : 0};
      middle[face / 2] = face % 2;
      on_surface[face] = system.domain.contains(geometry.position(middle), tolerance);
    }
    for (Index i = 0; i < element.size; ++i)
    {
      const Point y = geometry.position(element.point_of(element.nodes, i));
      if (!system.domain.contains(y, tolerance))
        continue;
      Point area{};
      for (int face = 0; face < 2 * element.dim; ++face)
        if (on_surface[face] && element.is_on_face(i, face))
          area = area + geometry.area_at(i, face);
      const Point place = just_within(cell, y);
      found.push_back({place, image[i], u[i],
                       system.weight_at(y) *
                           background.times_inverse_density(background.at(place[element.dim - 1]), area)});
    }
  }
  return found;
}

std::vector<Complex>
Scattering::far_field(const std::function<std::vector<Complex>(const Cell &)> &coefficients,
                      const std::vector<Point> &directions) const
{

  const std::vector<Radiator> nodes = radiators(coefficients);
  std::vector<Complex> pattern(directions.size(), 0.);
  parallel_for(directions.size(),
               [&](std::size_t d)
               {
                 // By reciprocity, the far field of a point is the field there of a plane wave from that
                 // direction.
                 const std::optional<Background::Values> half_space =
                     background.origin_of(-1 * directions[d]);
                 if (!half_space)
                   return;
                 const PlaneWave kernel = background.wave(-1 * directions[d]);
                 for (const Radiator &node : nodes)
                 {
                   const PlaneWave::Value at = kernel.at(node.position);
                   pattern[d] += at.value * node.flux - at.slope_along(node.area) * node.value;
                 }
                 const bool is_line = system.element.dim == 2 && !system.is_axisymmetric();
                 pattern[d] *= (is_line ? std::polar(1., pi / 4) / std::sqrt(8 * pi * kernel.wavenumber)
                                        : 1 / (4 * pi)) /
                               half_space->along;
               });
  system.comm.sum_each(pattern);
  return pattern;
}
} // namespace lsweeps
