// The fast operator of staggered elements against their weak form, written out with deal.II's polynomials.
// With the test functions q and v it is
//
//     integral over the fluid of  (1/rho) grad p . grad q - w^2 p q / (rho c^2)
//   + w^2 integral over the solid of  strain(v) : C : strain(u) - rho w^2 u . v
//   + w^2 integral over the solid's horizontal faces of  (p v + q u) . n.

#include "../support.h"

#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/equations/elastic/elastic_system.h>
#include <lsweeps/krylov/batch_algebra.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>

using namespace lsweeps;
using namespace lsweeps::testing;

namespace staggered
{
using Polynomial = dealii::Polynomials::Polynomial<double>;
using Vector = std::array<Complex, 3>;

/// What the weak form takes for the value of a 1D shape function, and for its derivative.
using Shape = std::array<Polynomial, 2>;

/// Returns the part of `f` that is a multiple of the Legendre polynomial of a degree.
Polynomial part_of(const Polynomial &f, int degree)
{
  const dealii::QGauss<1> gauss(f.degree() + 2);
  Polynomial legendre = dealii::Polynomials::Legendre(degree);
  double moment = 0;
  for (unsigned int q = 0; q < gauss.size(); ++q)
    moment += gauss.weight(q) * f.value(gauss.point(q)[0]) * legendre.value(gauss.point(q)[0]);
  return legendre *= moment;
}

Polynomial plus(Polynomial sum, double factor, Polynomial term)
{
  return sum += term *= factor;
}

std::vector<Shape> shapes_of(int field, int axis, int n)
{
  const int p = n - 2;
  std::vector<Shape> shapes;
  for (const Polynomial &f :
       dealii::Polynomials::generate_complete_Lagrange_basis(dealii::QGaussLobatto<1>(n).get_points()))
  {
    const Polynomial slope = f.derivative();
    const Polynomial lower = plus(f, -1, part_of(f, p + 1));
    const Polynomial below = dealii::Polynomials::Legendre(p - 1);
    if (axis == 2)
      shapes.push_back({f, slope});
    else if (field == 1 + axis)
      shapes.push_back({plus(plus(lower, part_of(f, p + 1).value(1) / below.value(1), below),
                             std::sqrt(2.) - 1, part_of(f, p)),
                        slope});
    else
      shapes.push_back({plus(lower, -1, part_of(f, p)), plus(slope, std::sqrt(.5) - 1, part_of(slope, p))});
  }
  return shapes;
}

/// The product of one cell's matrix with a vector.
class CellProduct
{
public:
  explicit CellProduct(const ElasticSystem &system) : system(system), element(system.element)
  {
    for (int field = 0; field < 4; ++field)
      for (int axis = 0; axis < 3; ++axis)
        shapes[field][axis] = shapes_of(field, axis, element.n);
  }

  std::vector<Complex> operator()(const Cell &own, std::vector<Complex> values)
  {
    cell = own;
    x = std::move(values);
    y.assign(x.size(), 0.);
    const PointRule &rule = system.frame.rule_of(cell);
    ElasticParts parts(ElasticCell(cell).moduli());
    for (int q = 0; q < rule.size; ++q)
    {
      ElasticCell(cell).read(q, parts);
      move_to(rule.point(q));
      add_volume_terms(parts, rule.weight(q) * volume,
                       omega_squared *
                           system.stretch.damping(CellGeometry(element, cell).position(rule.point(q))));
    }
    for (int i = 0; i < 2 * element.n * element.n && ElasticCell(cell).has_solid(); ++i)
    {
      const int side = i % 2;
      const MultiIndex &point = element.indices[i / 2];
      const double weight = element.quadrature.weights[point[0]] * element.quadrature.weights[point[1]];
      move_to({element.quadrature.points[point[0]], element.quadrature.points[point[1]], double(side)});
      for (int axis = 0; axis < 3; ++axis)
      {
        const Complex area =
            omega_squared * system.frame.unit * (2. * side - 1) * weight * volume * inverse[axis][2];
        test(0, area * value(1 + axis), {});
        test(1 + axis, area * value(0), {});
      }
    }
    return y;
  }

private:
  void move_to(const Point &reference)
  {
    const CellGeometry geometry(element, cell);
    const lsweeps::Matrix tangents = geometry.tangents(reference);
    volume = determinant(tangents);
    for (int axis = 0; axis < 3; ++axis)
    {
      const Complex stretch = system.stretch(axis, geometry.position(reference)[axis]);
      volume *= stretch;
      for (int k = 0; k < 3; ++k)
        inverse[axis][k] = dual(tangents)[k][axis] / stretch;
    }
    for (int field = 0; field < 4; ++field)
    {
      std::array<std::vector<std::array<double, 2>>, 3> factors;
      for (int axis = 0; axis < 3; ++axis)
        for (const Shape &shape : shapes[field][axis])
          factors[axis].push_back({shape[0].value(reference[axis]), shape[1].value(reference[axis])});
      values[field].assign(element.size, 1.);
      gradients[field].assign(element.size, {});
      for (int i = 0; i < element.size; ++i)
        for (int k = 0; k < 3; ++k)
        {
          values[field][i] *= factors[k][element.indices[i][k]][0];
          double derivative = 1;
          for (int axis = 0; axis < 3; ++axis)
            derivative *= factors[axis][element.indices[i][axis]][axis == k ? 1 : 0];
          for (int axis = 0; axis < 3; ++axis)
            gradients[field][i][axis] += inverse[axis][k] * derivative;
        }
    }
  }

  Complex value(int field) const
  {
    return std::inner_product(values[field].begin(), values[field].end(),
                              &x[std::size_t(field) * element.size], Complex());
  }

  Complex derivative(int field, int axis) const
  {
    Complex sum = 0;
    for (int i = 0; i < element.size; ++i)
      sum += gradients[field][i][axis] * x[field * element.size + i];
    return sum;
  }

  void test(int field, Complex of_value, const Vector &flux)
  {
    for (int i = 0; i < element.size; ++i)
      y[field * element.size + i] += std::inner_product(flux.begin(), flux.end(), gradients[field][i].begin(),
                                                        of_value * values[field][i]);
  }

  /// A sponge multiplies the `inertia`, which is otherwise w^2.
  void add_volume_terms(const ElasticParts &parts, Complex weight, Complex inertia)
  {
    const Complex mobility = weight * parts.values[ElasticParts::inverse_density];
    test(0, -weight * inertia * parts.fluid_compressibility() * value(0),
         {mobility * derivative(0, 0), mobility * derivative(0, 1), mobility * derivative(0, 2)});

    weight *= omega_squared * system.frame.unit * system.frame.unit;
    std::array<Vector, 3> stress{};
    for (int column = 0; column < most_strains; ++column)
    {
      const auto [k, l] = axes_of_strain[column];
      const Complex strain = derivative(1 + k, l) + (k == l ? 0 : derivative(1 + l, k));
      for (int row = 0; row < most_strains; ++row)
      {
        const auto [i, j] = axes_of_strain[row];
        stress[j][i] = stress[i][j] += weight * parts.stiffness(row, column) * strain;
      }
    }
    for (int axis = 0; axis < 3; ++axis)
      test(1 + axis, -weight * inertia * parts.values[ElasticParts::density] * value(1 + axis), stress[axis]);
  }

  const ElasticSystem &system;
  const Element &element;
  const Complex omega_squared = system.damped_omega() * system.damped_omega();
  std::array<std::array<std::vector<Shape>, 3>, 4> shapes;
  Cell cell;
  std::vector<Complex> x;
  std::vector<Complex> y;
  /// At the present point: the stretched volume, the derivatives of the reference coordinates, and the shape
  /// functions of each field.
  Complex volume;
  std::array<Vector, 3> inverse;
  std::array<std::vector<double>, 4> values;
  std::array<std::vector<Vector>, 4> gradients;
};

void compare(Test &test, const std::string &name, const Settings &settings)
{
  // The fast operator's coefficients are floats.
  constexpr double rounding = 2e-6;
  MediumAndMesh model(settings, test.comm, Log());
  FrequencySolver solver(
      AccuracyPlan(settings, model, 1, {1, model.medium.domain()}, Machine(test.comm)).run(), model.medium,
      test.comm);
  const auto &system = dynamic_cast<const ElasticSystem &>(solver.system());
  const BatchAlgebra algebra({}, test.comm);
  std::vector<double> x = random_vector(system);
  std::vector<double> fast(x.size());
  system.apply(x, fast, {});
  const double size = algebra.norms<double>(fast)[0];

  std::vector<double> difference = fast;
  std::vector<double> x_ghosts = system.ghosts_of(x, {});
  std::vector<double> ghosts(x_ghosts.size(), 0.);
  const SplitVector<double> input{x, x_ghosts};
  const SplitVector<double> output{difference, ghosts};
  CellProduct product(system);
  for (const Index cell : system.home)
  {
    const std::vector<Index> rows = system.rows_of(system.cells[cell]);
    std::vector<Complex> values(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i)
      values[i] = rows[i] == no_index
                      ? 0
                      : Complex(input[2 * std::size_t(rows[i])], input[2 * std::size_t(rows[i]) + 1]);
    values = product(system.cells[cell], values);
    for (std::size_t i = 0; i < rows.size(); ++i)
      if (rows[i] != no_index)
      {
        output[2 * std::size_t(rows[i])] -= values[i].real();
        output[2 * std::size_t(rows[i]) + 1] -= values[i].imag();
      }
  }
  system.numbering.collect(output, Lanes::one);
  test.noise_at_most(text(name, solver.mesh().is_staggered ? ", staggered" : "", ": difference"),
                     algebra.norms<double>(difference)[0] / size, rounding);

  // The projection changes a field only within the null space.
  system.project_solutions(x, difference, {});
  system.apply(x, difference, {});
  std::transform(difference.begin(), difference.end(), fast.begin(), difference.begin(), std::minus<>());
  test.noise_at_most("  the image of its double tops", algebra.norms<double>(difference)[0] / size, rounding);
}
} // namespace staggered

int main()
{
  Test test;
  Settings box = unit_box(3);
  box.discretization.degree = 2;
  box.discretization.cell_size = .25;
  box.domain.absorbing_cells = 1;
  box.domain.free_surface = true;
  box.medium.wave_speed.expression = "2 + x * z + 0.3 * y";
  box.medium.density.expression = "1 + z + 0.2 * x";
  box.medium.further["Shear speed"].expression = "z < 0.25 ? 0 : 1 + 0.3 * x * y";
  staggered::compare(test, "water over a solid", box);

  box.medium.quality_factor.expression = "30";
  box.damping = 1;
  box.medium.further["Epsilon"].expression = "z < 0.25 ? 0 : 0.1 + 0.1 * x";
  box.medium.further["Delta"].expression = "z < 0.25 ? 0 : 0.1";
  box.medium.further["Gamma"].expression = "0.1";
  staggered::compare(test, "with loss and a vertical axis", box);

  box.discretization.degree = 3;
  box.medium.further["Tilt"].expression = "z < 0.75 ? 0 : 10";
  staggered::compare(test, "with a tilted axis and sponges", box);

  box.medium.further.clear();
  box.medium.further["Shear speed"].expression = "x + z < 1.3 ? 1 : 0.2";
  box.domain.surface = "0.1 + 0.05 * x - 0.04 * y * y";
  staggered::compare(test, "a hill over a jump that cuts its cells", box);

  box.domain.interfaces = {"0.4 + 0.1 * x * y"};
  box.medium.further["Shear speed"].materials = {{1, 0}};
  staggered::compare(test, "that hill as water over a curved bed", box);
}
