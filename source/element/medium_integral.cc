#include <lsweeps/element/medium_integral.h>

namespace lsweeps
{
namespace
{
/// The planes of a grid's nodes in a cell's reference coordinates; along the other axes than the first
/// `straight_axes`, evenly spaced planes stand in for them.
void add_grid_breaks(const Lattice &grid, const Box &box, int straight_axes, int dim,
                     std::array<std::vector<double>, 3> &breaks)
{
  const auto [first, last] = GridWindow::nodes_for(grid, box);
  for (int axis = 0; axis < dim; ++axis)
  {
    const int most_pieces = dim == 2 ? 512 : 48;
    const bool is_straight = axis < straight_axes;
    // Planes that miss the grid's own must lie closer together, which costs too much in a 3D terrain.
    const int spanned = is_straight || straight_axes == 2
                            ? last[axis] - first[axis]
                            : 2 * std::max({last[0] - first[0], last[1] - first[1], last[2] - first[2]});
    if (is_straight && spanned <= most_pieces)
    {
      for (int i = first[axis]; i <= last[axis]; ++i)
        if (const double x =
                (grid.origin[axis] + i * grid.spacing[axis] - box.lower[axis]) / box.extent(axis);
            x > 1e-6 && x < 1 - 1e-6)
          breaks[axis].push_back(x);
    }
    else
      for (int pieces = std::min(spanned, most_pieces), i = 1; i < pieces; ++i)
        breaks[axis].push_back(double(i) / pieces);
  }
}
} // namespace

TestFunctions lagrange_tests(const Element &element)
{
  return {element.n, element.n - 1,
          [&element](double x, Span<double> row)
          { std::copy_n(element.quadrature.lagrange(x).begin(), element.n, row.begin()); },
          true};
}

void set_breaks(Integrand &integrand, const Medium &medium, const std::vector<const Property *> &properties,
                const Cell &cell, const CellGeometry &geometry, int dim)
{
  const GroupId material = cell.material;
  // A curved cell bulges beyond its corners. Where a face of a box is an interface, the box is still smooth.
  const RoughnessIn roughness =
      medium.roughness_within(geometry.is_box() ? image_of(geometry, unit_cell(dim)) : cell.box, material);
  integrand.roughness = nullptr;
  if (roughness)
    integrand.roughness = [&geometry, roughness](const Box &reference)
    { return roughness(image_of(geometry, reference)); };
  for (int axis = 0; axis < dim; ++axis)
  {
    integrand.breaks[axis].clear();
    // A cell of a layer may hold part of the domain in a caller's mesh.
    for (const double edge : {medium.domain().lower[axis], medium.domain().upper[axis]})
      if (const double x = (edge - cell.box.lower[axis]) / cell.box.extent(axis);
          geometry.is_box() && x > 1e-6 && x < 1 - 1e-6)
        integrand.breaks[axis].push_back(x);
  }
  // The cells of a terrain are bent along the depth alone.
  const int straight_axes = geometry.is_box() ? dim : medium.ground() != nullptr ? dim - 1 : 0;
  for (const Property *property : properties)
    if (const Lattice *grid = property->in(material).grid();
        grid != nullptr && !property->is_constant_in(material))
      add_grid_breaks(*grid, cell.box, straight_axes, dim, integrand.breaks);
}

bool lies_between_circles(const Medium &medium, const Element &element, const CellGeometry &geometry)
{
  if (!medium.circles || geometry.is_box())
    return false;
  Range distances;
  for (int i = 0; i < element.size; ++i)
    distances.extend(length(geometry.position(element.point_of(element.nodes, i)) - medium.circles->centre));
  return medium.circles->leave_whole(distances);
}

TensorPoints places_of(TensorPoints points, const CellGeometry &geometry, const Box &domain)
{
  const Point first = geometry.position({points[0][0], points[1][0], points[2][0]});
  for (int axis = 0; axis < 3; ++axis)
    for (double &x : points[axis])
      x = std::clamp(geometry.is_box() ? geometry.position({x, x, x})[axis] : first[axis], domain.lower[axis],
                     domain.upper[axis]);
  return points;
}
} // namespace lsweeps
