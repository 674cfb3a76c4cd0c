#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/equations/acoustic/diagonalisation/anisotropy_fit.h>

namespace lsweeps
{
namespace
{
/// The stiffness is applied if the tensors depart from the fit by more than this, in the root mean square.
constexpr double largest_misfit = .04;
/// The mean over all directions in 3D of the squared sine of the angle from the vertical.
constexpr double mean_squared_sine = 2. / 3;

/// The three tensors of a cell without 1/rho, and the factor of its mass, in the coordinates of the lattice.
struct Shapes
{
  Shapes(const PatchLattice &patch, std::size_t number)
  {
    Cell cell = patch.cells[number];
    constexpr float one = 1;
    inverse_density_of(cell) = {&one, 1};
    set_laminates(cell, {});
    for (const FieldPair block : distinct_blocks)
      if (patch.anisotropy != nullptr)
        patch.anisotropy->tensors(cell, block, tensors[block.tensor()]);
      else
        tensors[block.tensor()].values = {isotropic_tensor(block)};
    if (!patch.unbent.empty())
      unbend(patch.element, cell, patch.unbent[number], patch.anisotropy != nullptr ? count(tensors) : 1);
  }

  const TensorField &operator[](std::size_t tensor) const { return tensors[tensor]; }
  double volume_at(int q) const { return volumes[volumes.size() == 1 ? 0 : q]; }

  std::array<TensorField, 3> tensors;
  std::vector<double> volumes{1};

private:
  /// With J the Jacobian of the map from `box` to the cell, a tensor K becomes det(J) J^-1 K J^-T.
  void unbend(const Element &element, const Cell &cell, const Box &box, int used)
  {
    const CellGeometry geometry(element, cell);
    const int points = geometry.is_box() ? count(tensors[0].values) : element.size;
    volumes.resize(points);
    for (int tensor = 0; tensor < used; ++tensor)
      tensors[tensor].values.resize(points, tensors[tensor].values[0]);
    for (int q = 0; q < points; ++q)
    {
      // Only the depth differs from its coordinate in the box, so J differs from the identity in one row.
      const int z = element.dim - 1;
      const Matrix tangents = geometry.tangents_at(q);
      const double volume = volumes[q] = tangents[z][z] / box.extent(z);
      Point gradient{};
      for (int axis = 0; axis <= z; ++axis)
        gradient[axis] = (axis == z ? 1 : -tangents[axis][z] / box.extent(axis)) / volume;
      for (int tensor = 0; tensor < used; ++tensor)
      {
        SymmetricTensor &k = tensors[tensor].values[q];
        std::array<Complex, 3> flux{};
        for (int a = 0; a < 3; ++a)
          flux[a] = k[entry_of(a, 0)] * gradient[0] + k[entry_of(a, 1)] * gradient[1] +
                    k[entry_of(a, 2)] * gradient[2];
        for (int a = 0; a < 3; ++a)
          k[entry_of(a, z)] = flux[a];
        k[entry_of(z, z)] = flux[0] * gradient[0] + flux[1] * gradient[1] + flux[2] * gradient[2];
        for (Complex &entry : k)
          entry *= volume;
      }
    }
  }
};

VerticalAnisotropy vertical_part(const Shapes &shapes, int q, int dim)
{
  VerticalAnisotropy part;
  for (std::size_t tensor = 0; tensor < shapes.tensors.size(); ++tensor)
  {
    const SymmetricTensor &own = shapes[tensor].at(q);
    part.horizontal[tensor] = (own[0] + own[dim - 2]) / 2.;
    part.vertical[tensor] = own[dim - 1];
  }
  return part;
}

SymmetricTensor tensor_of(const VerticalAnisotropy &anisotropy, int tensor, int dim)
{
  SymmetricTensor result{};
  for (int axis = 0; axis < 3; ++axis)
    result[axis] = (axis == dim - 1 ? anisotropy.vertical : anisotropy.horizontal)[tensor];
  return result;
}

/// Returns the index in a DepthProfile of a quadrature point.
int level_of(const PatchLattice &patch, std::size_t cell, int q)
{
  const int z = patch.element.dim - 1;
  return unflatten(cell, patch.cell_shape())[z] * patch.element.n + patch.element.indices[q][z];
}
} // namespace

AnisotropyFit::AnisotropyFit(const PatchLattice &patch) : points(patch.element.size)
{
  const Element &element = patch.element;
  const int z = element.dim - 1;
  const int layers = patch.cell_shape()[z];
  profile.fields = patch.fields_along(z);
  profile.points.assign(std::size_t(layers) * element.n, {{}, {}});

  std::vector<Shapes> shapes;
  for (std::size_t cell = 0; cell < patch.cells.size(); ++cell)
    shapes.emplace_back(patch, cell);
  // A cell of one anisotropy needs only one point of each plane.
  const auto for_each_point = [&](const auto &visit)
  {
    for (std::size_t cell = 0; cell < shapes.size(); ++cell)
      for (int q = 0, step = shapes[cell][0].values.size() == 1 ? points / element.n : 1; q < points;
           q += step)
        visit(cell, q, step,
              (step > 1 ? 1 : element.weights[q] / element.quadrature.weights[element.indices[q][z]]) *
                  layers / double(shapes.size()));
  };
  for_each_point(
      [&](std::size_t cell, int q, int, double share)
      {
        const VerticalAnisotropy own = vertical_part(shapes[cell], q, element.dim);
        VerticalAnisotropy &mean = profile.points[level_of(patch, cell, q)];

        for (std::size_t tensor = 0; tensor < own.vertical.size(); ++tensor)
        {
          mean.horizontal[tensor] += share * own.horizontal[tensor];
          mean.vertical[tensor] += share * own.vertical[tensor];
        }
      });

  std::vector<double> speeds;
  for (const VerticalAnisotropy &fitted : profile.points)
    speeds.push_back(fitted.squared_speed(mean_squared_sine));
  factors.resize(shapes.size() * points);
  double squares = 0;
  for_each_point(
      [&](std::size_t cell, int q, int step, double share)
      {
        const int level = level_of(patch, cell, q);
        const VerticalAnisotropy own = vertical_part(shapes[cell], q, element.dim);
        std::fill_n(&factors[cell * points + q], step,
                    float(shapes[cell].volume_at(q) * speeds[level] / own.squared_speed(mean_squared_sine)));
        // The coupling acts on a wave in proportion to itself.
        const double coupling =
            std::max(std::norm(own.horizontal[1]), std::norm(profile.points[level].horizontal[1]));
        for (const int tensor : {0, 1})
        {
          const SymmetricTensor fitted = tensor_of(profile.points[level], tensor, element.dim);
          for (std::size_t entry = 0; entry < fitted.size(); ++entry)
            squares += share * (tensor == 0 ? 1 : coupling) *
                       std::norm(shapes[cell][tensor].at(q)[entry] - fitted[entry]);
        }
      });
  needs_stiffness = squares > largest_misfit * largest_misfit * double(profile.points.size());
  if (!needs_stiffness)
    return;
  for_each_point([&](std::size_t cell, int q, int step, double)
                 { std::fill_n(&factors[cell * points + q], step, float(shapes[cell].volume_at(q))); });

  profile.remainder_fields = profile.fields;
}

StiffnessRemainder::StiffnessRemainder(const PatchLattice &patch, const DepthProfile &profile,
                                       const MultiIndex &first)
    : first(first), shape(patch.core_shape()),
      matrix({patch.element, std::abs(patch.omega)}, {Index(product(shape))}, {Index(product(shape))})
{
  const Element &element = patch.element;
  for_each_node(shape, [&](const MultiIndex &place)
                { scales.push_back(float(std::sqrt(patch.unit())) / patch.scale_at(place)); });

  TensorField difference{std::vector<SymmetricTensor>(element.size)};
  for (std::size_t number = 0; number < patch.cells.size(); ++number)
  {
    Cell cell = patch.cells[number];
    const Shapes shapes(patch, number);
    compressibility_of(cell) = loss_of(cell) = {};
    cell.box = patch.unbent.empty() ? cell.box : patch.unbent[number];
    cell.points = {};
    cell.boundary = {};
    const std::vector<Index> rows = patch.places_in(unflatten(number, patch.cell_shape()));
    for (const FieldPair block : distinct_blocks)
    {
      // The misfit of the second field's own block is of second order in the anisotropy.
      if (block.column >= profile.fields || block.row == 1)
        continue;

      for (int q = 0; q < element.size; ++q)
      {
        const SymmetricTensor fitted =
            tensor_of(profile.points[level_of(patch, number, q)], block.tensor(), element.dim);
        for (std::size_t entry = 0; entry < fitted.size(); ++entry)
          difference.values[q][entry] =
              value_at(inverse_density_of(cell), q) * (fitted[entry] - shapes[block.tensor()].at(q)[entry]);
      }
      difference.classify();
      matrix.add_blocks(cell, profile.fields, block, difference, patch.stretch, 1, rows, rows);
    }
  }
  matrix.compact();
}

void StiffnessRemainder::add(const Brick &values, Brick &load) const
{
  std::vector<float> input(2 * scales.size());
  std::vector<float> output(input.size(), 0.F);
  const auto for_each_row = [&](const auto &visit)
  {
    std::size_t row = 0;
    for_each_node(shape,
                  [&](const MultiIndex &at) {
                    visit(MultiIndex{at[0] + first[0], at[1] + first[1], at[2] + first[2]}, row++);
                  });
  };
  for_each_row(
      [&](const MultiIndex &point, std::size_t row)
      {
        input[2 * row] = scales[row] * values[point].real();
        input[2 * row + 1] = scales[row] * values[point].imag();
      });
  matrix.apply({input, {}}, SplitVector<float>{output, {}}, Lanes::one);
  for_each_row(
      [&](const MultiIndex &point, std::size_t row)
      { load.set(point, load[point] + scales[row] * std::complex(output[2 * row], output[2 * row + 1])); });
}
} // namespace lsweeps
