// The vector kernels against plain loops in double precision. It needs no MPI, so it also runs under
// emulation.

#include <lsweeps/equations/acoustic/acoustic_assembler.h>
#include <lsweeps/equations/acoustic/acoustic_operator.h>
#include <lsweeps/equations/acoustic/diagonalisation/brick_product.h>
#include <lsweeps/patch_solvers/condensation/condensation.h>

#include <fstream>
#include <numeric>
#include <random>

using namespace lsweeps;

namespace
{
double draw()
{
  static std::mt19937 random(7);
  return 2. * random() / std::mt19937::max() - 1;
}

Complex draw_complex()
{
  return {draw(), draw()};
}

Brick random_brick(const MultiIndex &shape)
{
  Brick brick = Brick::zeros(shape);
  for_each_node(shape, [&](const MultiIndex &at) { brick.set(at, std::complex<float>(draw_complex())); });
  return brick;
}

/// The relative 2-norm of the differences that it has seen.
struct Mismatch
{
  void add(Complex value, Complex right)
  {
    difference += std::norm(value - right);
    size += std::norm(right);
  }
  bool is_below(double bound) const { return difference < bound * bound * size; }

  double difference = 0;
  double size = 0;
};

template <int width>
bool products_hold()
{
  Mismatch mismatch;
  for (int rows = 1; rows < 24; ++rows)
    for (const int depth : {1, 8, 19})
    {
      const int columns = 3 + 2 * rows;
      const Brick a = random_brick({depth, rows, 1});
      const Brick b = random_brick({columns, depth, 1});
      const Brick before = random_brick({columns, rows, 1});
      Brick c = before;
      const bool adds = rows % 2 == 0;
      BrickProduct{rows, depth, c.row_octets(), a.octets.data(), b.octets.data(), c.octets.data(), adds}
          .run<width>();
      for_each_node(c.shape,
                    [&](const MultiIndex &at)
                    {
                      Complex sum = adds ? before[at] : 0;
                      for (int k = 0; k < depth; ++k)
                        sum += Complex(a[{k, at[1], 0}]) * Complex(b[{at[0], k, 0}]);
                      mismatch.add(c[at], sum);
                    });
    }
  return mismatch.is_below(1e-6);
}

bool tensor_maps_hold()
{
  const Brick input = random_brick({11, 7, 9});
  const MultiIndex shape{17, 9, 4};
  std::array<ComplexMatrix, 3> matrices;
  TensorMap map;
  std::array<std::vector<std::complex<float>>, 3> values;
  for (int axis = 0; axis < 3; ++axis)
  {
    matrices[axis] = {shape[axis], input.shape[axis], [](int, int) { return draw_complex(); }};
    map[axis] = AxisMap(matrices[axis]);
    for (int i = 0; i < shape[axis]; ++i)
      values[axis].emplace_back(2. + draw_complex());
  }
  Mismatch mismatch;
  for (const bool first_axis_last : {false, true})
  {
    Brick output = apply(map, input, first_axis_last);
    divide_by_sums(output, {values[0], values[1], values[2]});
    double squares = 0;
    for_each_node(shape,
                  [&](const MultiIndex &to)
                  {
                    Complex sum = 0;
                    for_each_node(input.shape,
                                  [&](const MultiIndex &from)
                                  {
                                    sum += matrices[0](to[0], from[0]) * matrices[1](to[1], from[1]) *
                                           matrices[2](to[2], from[2]) * Complex(input[from]);
                                  });
                    sum /= Complex(values[0][to[0]] + values[1][to[1]] + values[2][to[2]]);
                    mismatch.add(output[to], sum);
                    squares += std::norm(sum);
                  });
    mismatch.add(norm(output), std::sqrt(squares));
  }
  return mismatch.is_below(1e-6);
}

/// A box of unit cells with a random medium, a layer on one side, and no fixed node.
struct RandomBox
{
  RandomBox(int dim, int degree, int along)
      : element(dim, degree, Quadrature::blended), assembler({element, omega})
  {
    stretch.add(0, along - 1, 1, {1, omega, 4, {2, 0, 0}});
    const MultiIndex shape{along, along, dim == 3 ? along : 1};
    const MultiIndex nodes{along * degree + 1, along * degree + 1, dim == 3 ? along * degree + 1 : 1};
    matrices.unknowns = Index(product(nodes));
    for_each_node(shape,
                  [&](const MultiIndex &at)
                  {
                    for (const MultiIndex &node : element.indices)
                    {
                      matrices.dofs.push_back(Index(degree * flatten(at, nodes) + flatten(node, nodes)));
                      medium.push_back(float(1 + .3 * draw()));
                    }
                    matrices.starts.push_back(matrices.dofs.size());
                    matrices.centres.push_back({at[0] + .5, at[1] + .5, at[2] + .5});
                    matrices.is_real.push_back(at[0] + 1 < along);
                  });
    matrices.matrix = [this](Index number) -> const CellMatrix &
    { return assembler.on_dofs(cell(number), stretch); };
  }

  Cell cell(Index number) const
  {
    const Point &c = matrices.centres[number];
    Cell result{{{c[0] - .5, c[1] - .5, c[2] - .5}, {c[0] + .5, c[1] + .5, c[2] + .5}},
                matrices.dofs_of(number)};
    inverse_density_of(result) = compressibility_of(result) =
        Span<const float>(medium).part(matrices.starts[number], element.size);
    return result;
  }

  std::vector<Complex> times(const std::vector<Complex> &x) const
  {
    std::vector<Complex> y(x.size());
    for (Index number = 0; number < matrices.cells(); ++number)
    {
      const CellMatrix &matrix = matrices.matrix(number);
      const Span<const Index> dofs = matrices.dofs_of(number);
      for (Index i = 0; i < count(dofs); ++i)
        for (Index j = 0; j < count(dofs); ++j)
          y[dofs[i]] += matrix(i, j) * x[dofs[j]];
    }
    return y;
  }

  static constexpr double omega = 2;
  Element element;
  Stretch stretch;
  AcousticAssembler assembler;
  CellMatrices matrices;
  std::vector<float> medium;
};

template <typename Number>
bool operator_holds(const RandomBox &mesh, Lanes lanes, double bound)
{
  const Index rows = mesh.matrices.unknowns;
  AcousticOperator sum({mesh.element, RandomBox::omega}, {rows, 0}, {rows, 0});
  for (Index number = 0; number < mesh.matrices.cells(); ++number)
  {
    const Cell cell = mesh.cell(number);
    sum.add(cell, mesh.stretch, 1, cell.dofs, cell.dofs);
  }
  sum.colour();
  const SourceBatch batch{lanes, 1};
  std::vector<Number> x(batch.size(rows));
  std::generate(x.begin(), x.end(), draw);
  std::vector<Number> y(x.size(), 0);
  sum.apply({x, {}}, SplitVector<Number>{y, {}}, lanes);
  std::vector<Complex> column(rows);
  for (Index row = 0; row < rows; ++row)
    column[row] = Column<Number>(x, batch, batch.width() - 1)[row];
  column = mesh.times(column);
  Mismatch mismatch;
  for (Index row = 0; row < rows; ++row)
    mismatch.add(Column<Number>(y, batch, batch.width() - 1)[row], column[row]);
  return mismatch.is_below(bound);
}

bool factors_hold(const RandomBox &mesh, Lanes lanes, FactorBits bits, double bound)
{
  const std::unique_ptr<PatchSolver> factors = Condensation(bits).factorise(mesh.matrices, {});
  std::vector<Complex> solution(mesh.matrices.unknowns);
  std::generate(solution.begin(), solution.end(), draw_complex);
  const std::vector<Complex> load = mesh.times(solution);
  const SourceBatch batch{lanes, 1};
  std::vector<float> x(batch.size(load.size()), 0.F);
  const Column<float> column(x, batch, batch.width() - 1);
  for (Index dof = 0; dof < count(load); ++dof)
    column.set(factors->row_of(dof), load[dof]);
  factors->solve(x, lanes, Reach::all, Reach::all);
  Mismatch mismatch;
  for (Index dof = 0; dof < count(load); ++dof)
    mismatch.add(column[factors->row_of(dof)], solution[dof]);
  return mismatch.is_below(bound);
}

bool flushes_denormals()
{
  const volatile float tiny = 1e-30F;
  const volatile float kept = tiny * 1e-10F;
  const FlushDenormals flush;
  const volatile float flushed = tiny * 1e-10F;
  return load<int>(const_cast<const float *>(&kept)) != 0 && flushed == 0;
}
} // namespace

int main()
{
  std::ofstream output("output");
  const auto holds = [&](const std::string &claim, bool is_true)
  { output << claim << (is_true ? "\n" : ": FALSE\n"); };
  holds("products of bricks, with vectors of 8", products_hold<8>());
  holds("products of bricks, with vectors of 16", products_hold<16>());
  holds("tensor maps, sums and norms", tensor_maps_hold());
  holds("denormals are flushed", flushes_denormals());
  for (const auto &[dim, degree, along] : {std::tuple(2, 4, 11), {2, 7, 3}, {3, 3, 3}})
    for (const Lanes lanes : {Lanes::one, Lanes::eight})
    {
      const RandomBox mesh(dim, degree, along);
      const std::string name = std::to_string(dim) + "D, degree " + std::to_string(degree) + ", lanes " +
                               std::to_string(int(lanes)) + ": ";
      holds(name + "the operator",
            operator_holds<double>(mesh, lanes, 1e-13) && operator_holds<float>(mesh, lanes, 1e-6));
      holds(name + "the factors", factors_hold(mesh, lanes, FactorBits::b32, 1e-4) &&
                                      factors_hold(mesh, lanes, FactorBits::b16, 1e-2));
    }
}
