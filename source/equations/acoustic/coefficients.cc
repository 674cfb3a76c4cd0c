#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/equations/acoustic/coefficients.h>

namespace lsweeps
{
bool Coefficients::is_real_on(const Cell &cell, const Stretch &stretch)
{
  return loss_of(cell).empty() && stretch.phase == 1. && !stretch.touches(cell.box) &&
         std::all_of(cell.boundary.begin(), cell.boundary.end(),
                     [](const BoundaryNode &node) { return node.condition.admittance == 0.; });
}

void Coefficients::set(int component, int q, Complex value)
{
  storage[std::size_t(2 * component) * element.size + q] = float(value.real());
  storage[std::size_t(2 * component + 1) * element.size + q] = float(value.imag());
}

Complex Coefficients::set_mass(const Cell &cell, int q, Complex volume, Complex radius)
{
  if (order)
    volume *= 2 * pi * radius;
  Complex value = -omega_squared * volume * compressibility_at(cell, q);
  if (!out_of_plane.empty())
  {
    inertia[q] = value;
    out_of_plane[q] =
        volume *
        (tensors != nullptr ? tensors->at(q)[entry_of(2, 2)] : value_at(inverse_density_of(cell), q)) *
        (order ? double(*order * *order) / (radius * radius) : transverse_squared);
    value += out_of_plane[q];
  }
  set(0, q, value + volume * value_at(inverse_density_of(cell), q) * value_at(penalty_of(cell), q));
  return volume;
}

void Coefficients::compute_on_plain_box(const Cell &cell)
{
  const double volume = cell.box.extent(0) * cell.box.extent(1) * (element.dim == 3 ? cell.box.extent(2) : 1);
  for (int q = 0; q < element.size; ++q)
    set(0, q, -omega_squared * volume * element.weights[q] * compressibility_at(cell, q));
  for (int axis = 0; axis < element.dim; ++axis)
  {
    const double scale = volume / (cell.box.extent(axis) * cell.box.extent(axis));
    for (int q = 0; q < element.size; ++q)
      set(1 + axis, q, scale * element.weights[q] * value_at(inverse_density_of(cell), q));
  }
}

void Coefficients::compute_on_box(const Cell &cell, const Stretch &stretch)
{
  // Per axis and point: the stretched length s h, its inverse, and the square of that.
  constexpr int most_points = highest_degree + 2;
  std::array<std::array<Complex, most_points>, 3> lengths;
  std::array<std::array<Complex, most_points>, 3> inverse_squares;
  std::array<std::array<Complex, most_points>, 3> inverses;
  std::array<Complex, most_points> radii{};
  const bool is_stretched = stretch.touches(cell.box);
  if (!is_stretched && !order && out_of_plane.empty() && penalty_of(cell).empty() && tensors == nullptr)
    return compute_on_plain_box(cell);
  for (int axis = 0; axis < element.dim; ++axis)
    for (int i = 0; i < element.n; ++i)
    {
      const double h = cell.box.extent(axis);
      const double x = cell.box.lower[axis] + h * element.quadrature.points[i];
      lengths[axis][i] = is_stretched ? h * stretch(axis, x) : h;
      if (axis == 0 && order)
        radii[i] = stretch.radius({x, cell.box.centre()[1], 0}, h);
      inverses[axis][i] = std::conj(lengths[axis][i]) / std::norm(lengths[axis][i]);
      inverse_squares[axis][i] =
          std::conj(lengths[axis][i] * lengths[axis][i]) / std::norm(lengths[axis][i] * lengths[axis][i]);
    }
  for (int q = 0; q < element.size; ++q)
  {
    const MultiIndex &i = element.indices[q];
    Complex volume = element.weights[q] * lengths[0][i[0]] * lengths[1][i[1]];
    if (element.dim == 3)
      volume *= lengths[2][i[2]];
    volume = set_mass(cell, q, volume, radii[i[0]]);
    if (tensors != nullptr)
    {
      for (int a = 0; a < element.dim; ++a)
        for (int b = a; b < (is_skew ? element.dim : a + 1); ++b)
          set(component(element.dim, a, b), q,
              volume * inverses[a][i[a]] * inverses[b][i[b]] * tensors->at(q)[entry_of(a, b)]);
      continue;
    }
    volume *= value_at(inverse_density_of(cell), q);
    for (int axis = 0; axis < element.dim; ++axis)
      set(1 + axis, q, volume * inverse_squares[axis][i[axis]]);
  }
}

void Coefficients::set_tensor(int q, Complex volume, const std::array<std::array<Complex, 3>, 3> &slopes)
{
  for (int a = 0; a < element.dim; ++a)
  {
    std::array<Complex, 3> flux{};
    for (int i = 0; i < element.dim; ++i)
      for (int j = 0; j < element.dim; ++j)
        flux[i] += tensors->at(q)[entry_of(i, j)] * slopes[a][j];
    for (int b = a; b < element.dim; ++b)
      set(component(element.dim, a, b), q,
          volume * (flux[0] * slopes[b][0] + flux[1] * slopes[b][1] + flux[2] * slopes[b][2]));
  }
}

void Coefficients::compute_on_skew_cell(const Cell &cell, const Stretch &stretch)
{
  const CellGeometry geometry(element, cell);
  const bool is_stretched = stretch.touches(cell.box);
  for (int q = 0; q < element.size; ++q)
  {
    const Matrix tangents = geometry.tangents_at(q);
    const Matrix gradients = dual(tangents);
    const Point position = is_stretched || order ? geometry.position_at(q) : Point{};
    Complex volume = element.weights[q] * determinant(tangents);
    // The gradients of the reference coordinates by the stretched ones.
    std::array<std::array<Complex, 3>, 3> slopes{};
    const Stretch::Jacobian jacobian =
        is_stretched ? stretch.jacobian(position, element.dim) : Stretch::Jacobian{};
    for (int a = 0; a < element.dim; ++a)
      for (int i = 0; i < element.dim; ++i)
        slopes[a][i] = !is_stretched ? gradients[a][i]
                                     : jacobian.inverse[i][0] * gradients[a][0] +
                                           jacobian.inverse[i][1] * gradients[a][1] +
                                           jacobian.inverse[i][2] * gradients[a][2];
    volume = set_mass(cell, q, is_stretched ? volume * jacobian.determinant : volume,
                      !order         ? 0
                      : is_stretched ? stretch.radius(position, cell.box.extent(0))
                                     : Stretch().radius(position, cell.box.extent(0)));
    if (tensors != nullptr)
    {
      set_tensor(q, volume, slopes);
      continue;
    }
    const Matrix inverse_density = inverse_density_tensor(cell, q);
    for (int a = 0; a < element.dim; ++a)
      for (int b = a; b < element.dim; ++b)
      {
        Complex sum = 0;
        for (int i = 0; i < element.dim; ++i)
          for (int j = 0; j < element.dim; ++j)
            if (inverse_density[i][j] != 0)
              sum += slopes[a][i] * inverse_density[i][j] * slopes[b][j];
        set(component(element.dim, a, b), q, volume * sum);
      }
  }
}

void Coefficients::compute(const Cell &cell, const Stretch &stretch, const TensorField *given)
{
  tensors = given;
  omega_squared = omega * omega * stretch.phase * stretch.phase;
  is_real =
      transverse_squared.imag() == 0 && is_real_on(cell, stretch) && (tensors == nullptr || tensors->is_real);
  is_skew = !cell.points.empty() || (tensors != nullptr ? !tensors->is_diagonal : has_laminates(cell));
  out_of_plane.resize(order > 0 || transverse_squared != 0. ? element.size : 0);
  inertia.resize(out_of_plane.size());
  storage.resize(std::size_t(2) * components(element.dim, true) * element.size);
  if (tensors != nullptr ? !cell.points.empty() : is_skew)
    compute_on_skew_cell(cell, stretch);
  else
    compute_on_box(cell, stretch);

  // A face is stretched along the axes that lie in it.
  diagonal.clear();
  for (const BoundaryNode &node : cell.boundary)
    if (node.condition.admittance != 0.)
    {
      Complex volume = 1;
      Complex across = 0;
      for (int axis = 0; axis < element.dim; ++axis)
      {
        const Complex s = stretch.touches(cell.box) ? stretch(axis, node.position[axis]) : 1.;
        volume *= s;
        across += node.area[axis] * node.area[axis] / (length(node.area) * s);
      }
      if (order)
        volume *= 2 * pi * stretch.radius(node.position, cell.box.extent(0));
      diagonal.emplace_back(node.local,
                            Complex(0, -omega) * stretch.phase * node.condition.admittance * volume * across);
    }
}
} // namespace lsweeps
