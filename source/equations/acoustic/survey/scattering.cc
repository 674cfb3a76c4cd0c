#include <lsweeps/base/threads.h>
#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/equations/acoustic/acoustic_operator.h>
#include <lsweeps/equations/acoustic/survey/scattering.h>

#include <numeric>

namespace lsweeps
{
namespace
{
/// On a cell's shape functions. Its matrix, at a high degree, would take far longer to form.
/// The penalty is left out, since it acts on the total field, and the lifting cancels the incident one.
std::vector<Complex> matrix_times(const AcousticSystem &system, Cell cell, const std::vector<Complex> &values)
{
  penalty_of(cell) = {};
  const Element &element = system.element;
  std::vector<Index> rows(element.size);
  std::iota(rows.begin(), rows.end(), 0);
  cell.dofs = rows;
  cell.weights = {};
  AcousticOperator matrix(system.acoustic_form(), {element.size, 0}, {element.size, 0});
  matrix.add(cell, system.stretch, 1, rows, rows);
  std::vector<Complex> image(values.size());
  matrix.apply({{reinterpret_cast<const double *>(values.data()), 2 * values.size()}, {}},
               SplitVector<double>{{reinterpret_cast<double *>(image.data()), 2 * image.size()}, {}},
               Lanes::one);
  return image;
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

void Scattering::find_nodes_of_soft_region()
{
  const auto has_penalty = [&](Index number)
  {
    const Cell cell = system.cells[number];
    return !penalty_of(cell).empty();
  };
  if (!system.comm.any(std::any_of(system.home.begin(), system.home.end(), has_penalty)))
    return;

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
            if (const std::optional<double> own = row == no_index ? std::nullopt : value(cell, local, weight))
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

  const std::vector<double> shares = means_of([](const Cell &cell, Index, double)
                                              { return std::optional(penalty_of(cell).empty() ? 0. : 1.); });
  for (int axis = 0; axis < element.dim; ++axis)
  {
    // A node that hangs lies elsewhere than the DoFs on which it depends.
    const std::vector<double> places = means_of(
        [&](const Cell &cell, Index local, double weight)
        {
          const double place = cell.box.lower[axis] +
                               cell.box.extent(axis) * element.nodes.points[element.indices[local][axis]];
          return weight == 1 ? std::optional(place) : std::nullopt;
        });
    for (Index dof = 0; dof < count(numbering.rows()); ++dof)
      if (const Index row = numbering.rows()[dof]; row != no_index && shares[row] > 0)
        soft_nodes[dof][axis] = places[row];
  }
}

Scattering::Scattering(const AcousticSystem &system) : system(system)
{
  find_soft_nodes();
  // The greatest of each coefficient and of its negative, over the layer.
  std::array<double, 6> greatest{-infinity, -infinity, -infinity, -infinity, -infinity, -infinity};
  Box layer;
  for (Index number = 0; number < system.cells.size(); ++number)
  {
    const Cell cell = system.cells[number];
    if (system.domain.contains(cell.box.centre()))
      continue;
    is_open = is_open && cell.boundary.empty() && penalty_of(cell).empty();
    layer.extend(cell.box.centre());
    for (int q = 0; q < std::max({count(inverse_density_of(cell)), count(compressibility_of(cell)),
                                  count(loss_of(cell))});
         ++q)
    {
      const Point values{value_at(inverse_density_of(cell), q), value_at(compressibility_of(cell), q),
                         value_at(loss_of(cell), q)};
      for (int k = 0; k < 6; ++k)
        greatest[k] = std::max(greatest[k], k < 3 ? values[k] : -values[k - 3]);
    }
  }
  system.comm.reduce(greatest, MPI_MAX);
  system.comm.reduce(layer.lower, MPI_MIN);
  system.comm.reduce(layer.upper, MPI_MAX);
  for (int axis = 0; axis < system.element.dim; ++axis)
    is_open = is_open && (system.domain.ball || ((layer.lower[axis] < system.domain.lower[axis] ||
                                                  (axis == 0 && system.is_axisymmetric())) &&
                                                 layer.upper[axis] > system.domain.upper[axis]));
  is_open = !system.comm.any(!is_open);
  inverse_density = greatest[0];
  mass = {greatest[1], greatest[2]};
  for (int k = 0; k < 3; ++k)
    is_uniform = is_uniform && greatest[k] + greatest[k + 3] <= 1e-4 * std::abs(greatest[std::min(k, 1)]);
  if (is_open && is_uniform)
    find_nodes_of_soft_region();
}

void Scattering::check_surroundings() const
{
  if (!is_open)
    throw InputError(
        "Survey: a plane wave or a far field needs an absorbing layer on all sides, but a free "
        "surface, a wall or a sound-soft region reaches the domain's edge. A round edge can be listed under "
        "Absorbing boundaries.");
  if (!is_uniform)
    throw InputError("Survey: a plane wave or a far field needs one medium all round the domain's edge, but "
                     "it varies there. Enlarge the domain until it encloses the scatterer.");
}

PlaneWave Scattering::wave(const Point &direction) const
{
  check_surroundings();
  if (!(length(direction) > 0))
    throw InputError("Survey/Plane waves: a direction must not be zero.");
  return {1 / length(direction) * direction, system.damped_omega() * std::sqrt(mass / inverse_density),
          system.azimuthal_order};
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

void Scattering::add_contrast(const PlaneWave &wave, const Cell &cell, std::vector<Complex> &load) const
{
  const Element &element = system.element;
  const CellGeometry geometry(element, cell);
  const int n = element.n;
  // First against the Lagrange polynomials of the quadrature points, in which the shape functions then
  // expand.
  std::vector<Complex> at_points(element.size, 0.);
  for (int q = 0; q < element.size; ++q)
  {
    const Matrix tangents = geometry.tangents_at(q);
    const Point position = geometry.position_at(q);
    const PlaneWave::Value incident = wave.at(position);
    const double volume = element.weights[q] * determinant(tangents) * system.weight_at(position);
    const double hoop = wave.order > 0 && position[0] > 0 ? std::pow(*wave.order / position[0], 2) : 0;
    at_points[q] += volume * incident.value *
                    (std::pow(system.damped_omega(), 2) * (compressibility_at(cell, q) - mass) -
                     hoop * (value_at(inverse_density_of(cell), q) - inverse_density));
    const Matrix gradients = dual(tangents);
    for (int axis = 0, stride = 1; axis < element.dim; ++axis, stride *= n)
    {
      const Complex flux = volume * incident.slope_along(inverse_density_tensor(cell, q) * gradients[axis] -
                                                         inverse_density * gradients[axis]);
      for (int r = 0, i = element.indices[q][axis]; r < n; ++r)
        at_points[q + (r - i) * stride] -= flux * element.derivatives[i * n + r];
    }
  }
  at_points = element.test_with_shape_functions(at_points);
  std::transform(load.begin(), load.end(), at_points.begin(), load.begin(), std::plus<>());
}

void Scattering::for_each_load(const PlaneWave &wave, const AddLoad &add) const
{
  const Element &element = system.element;
  for (const Index number : system.home)
  {
    const Cell cell = system.cells[number];
    if (!system.domain.contains(cell.box.centre()))
      continue;
    std::vector<Complex> load(element.size, 0.);
    if (inverse_density_of(cell).size() > 1 || compressibility_of(cell).size() > 1 ||
        loss_of(cell).size() > 1 || inverse_density_of(cell)[0] != inverse_density ||
        compressibility_at(cell, 0) != mass)
      add_contrast(wave, cell, load);
    for (const BoundaryNode &node : cell.boundary)
    {
      const PlaneWave::Value incident = wave.at(node.position);
      load[node.local] +=
          system.weight_at(node.position) * (Complex(0, length(node.area)) * system.damped_omega() *
                                                 node.condition.admittance * incident.value -
                                             inverse_density * incident.slope_along(node.area));
    }
    std::vector<Complex> lifting(element.size, 0.);
    add_lifting(wave, cell, lifting);
    if (std::any_of(lifting.begin(), lifting.end(), [](Complex value) { return value != 0.; }))
    {
      lifting = matrix_times(system, cell, lifting);
      std::transform(load.begin(), load.end(), lifting.begin(), load.begin(), std::minus<>());
    }
    add(cell, load);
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
    const std::vector<Complex> image = matrix_times(system, cell, u);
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
      found.push_back({y, image[i] / inverse_density, u[i], system.weight_at(y) * area});
    }
  }
  return found;
}

std::vector<Complex>
Scattering::far_field(const std::function<std::vector<Complex>(const Cell &)> &coefficients,
                      const std::vector<Point> &directions) const
{
  const Complex k = wave({1, 0, 0}).wavenumber;
  const std::vector<Radiator> nodes = radiators(coefficients);
  std::vector<Complex> pattern(directions.size(), 0.);
  parallel_for(directions.size(),
               [&](std::size_t d)
               {
                 const PlaneWave kernel{-1 * directions[d], k, system.azimuthal_order};
                 for (const Radiator &node : nodes)
                 {
                   const PlaneWave::Value at = kernel.at(node.position);
                   pattern[d] += at.value * node.flux - at.slope_along(node.area) * node.value;
                 }
               });
  system.comm.sum_each(pattern);
  for (Complex &value : pattern)
    value *= system.element.dim == 2 && !system.is_axisymmetric()
                 ? std::polar(1., pi / 4) / std::sqrt(8 * pi * k)
                 : 1 / (4 * pi);
  return pattern;
}
} // namespace lsweeps
