#include <lsweeps/equations/acoustic/diagonalisation/anisotropy_fit.h>

namespace lsweeps
{
namespace
{
/// The stiffness is applied if the tensors depart from the fit by more than this, in the root mean square.
constexpr double largest_misfit = .04;
/// The mean over all directions in 3D of the squared sine of the angle from the vertical.
constexpr double mean_squared_sine = 2. / 3;

/// Returns the three tensors of a cell, without 1/rho.
std::array<TensorField, 3> shapes_of(const Anisotropy &anisotropy, Cell cell)
{
  constexpr float one = 1;
  inverse_density_of(cell) = {&one, 1};
  set_laminates(cell, {});
  std::array<TensorField, 3> shapes;
  for (const FieldPair block : distinct_blocks)
    anisotropy.tensors(cell, block, shapes[block.tensor()]);
  return shapes;
}

VerticalAnisotropy vertical_part(const std::array<TensorField, 3> &shapes, int q, int dim)
{
  VerticalAnisotropy part;
  for (std::size_t tensor = 0; tensor < shapes.size(); ++tensor)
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
  profile.fields = patch.anisotropy->fields;
  profile.points.assign(std::size_t(layers) * element.n, {{}, {}});
  std::vector<std::array<TensorField, 3>> shapes;
  for (const Cell &cell : patch.cells)
    shapes.push_back(shapes_of(*patch.anisotropy, cell));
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
                    float(speeds[level] / own.squared_speed(mean_squared_sine)));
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
  factors.clear();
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
  TensorField actual;
  TensorField difference{std::vector<SymmetricTensor>(element.size)};
  for (std::size_t number = 0; number < patch.cells.size(); ++number)
  {
    Cell cell = patch.cells[number];
    compressibility_of(cell) = loss_of(cell) = {};
    cell.boundary = {};
    const std::vector<Index> rows = patch.places_in(unflatten(number, patch.cell_shape()));
    for (const FieldPair block : distinct_blocks)
    {
      // The misfit of the second field's own block is of second order in the anisotropy.
      if (block.column >= profile.fields || block.row == 1)
        continue;
      patch.anisotropy->tensors(cell, block, actual);
      for (int q = 0; q < element.size; ++q)
      {
        const SymmetricTensor fitted =
            tensor_of(profile.points[level_of(patch, number, q)], block.tensor(), element.dim);
        for (std::size_t entry = 0; entry < fitted.size(); ++entry)
          difference.values[q][entry] =
              value_at(inverse_density_of(cell), q) * fitted[entry] - actual.at(q)[entry];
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
