#include <lsweeps/equations/elastic/columns/staggered_axis.h>

#include <cmath>

namespace lsweeps
{
namespace
{
/// The wavenumbers that a tail absorbs exactly reach from this share of the least, for oblique waves, to this
/// multiple of the greatest.
constexpr double oblique_share = .5;
constexpr double greatest_multiple = 1.2;
/// Their number is even, and such that neighbours differ by at most this ratio, within these bounds.
constexpr double ratio_of_rates = 1.7;
constexpr int fewest_rates = 6;
constexpr int most_rates = 12;
/// Its steps are turned by this angle, and not by 90 degrees. They then absorb evanescent fields too, and the
/// modes of the tail itself do not grow along the cut.
constexpr double tail_angle = pi / 4;
/// Further decay rates serve the fields that the cells hardly resolve, in units of the inverse spacing of the
/// nodes. With the last two the tail begins as a cell does, with a mass next to the cut.
constexpr std::array<double, 3> fast_decays{1.2, 5, 60};

ComplexMatrix transposed(const ComplexMatrix &matrix)
{
  return {matrix.columns, matrix.rows, [&](int i, int j) { return matrix(j, i); }};
}

ComplexMatrix operator-(const ComplexMatrix &a, const ComplexMatrix &b)
{
  return {a.rows, a.columns, [&](int i, int j) { return a(i, j) - b(i, j); }};
}

ComplexMatrix rows_of(const ComplexMatrix &matrix, int first, int rows)
{
  return {rows, matrix.columns, [&](int i, int j) { return matrix(first + i, j); }};
}

template <typename Factor>
ComplexMatrix with_rows_scaled(const ComplexMatrix &matrix, const Factor &factor)
{
  return {matrix.rows, matrix.columns, [&](int i, int j) { return factor(i) * matrix(i, j); }};
}

void add_block(ComplexMatrix &sum, int row, int column, const ComplexMatrix &block)
{
  for (int j = 0; j < block.columns; ++j)
    for (int i = 0; i < block.rows; ++i)
      sum(row + i, column + j) += block(i, j);
}

/// Returns the inverse of basis^T matrix basis. A column of zeros in the basis stays out of it.
ComplexMatrix inverse_on(const ComplexMatrix &basis, const ComplexMatrix &matrix)
{
  ComplexMatrix reduced = transposed(basis) * matrix * basis;
  for (int i = 0; i < reduced.rows; ++i)
    reduced(i, i) += reduced(i, i) == 0. ? 1 : 0;
  return inverse(reduced);
}

/// The matrices of the cells of a StaggeredLine, and the functions on its nodes from which the maps are made.
class LineMatrices
{
public:
  explicit LineMatrices(const StaggeredLine &line)
      : line(line), n(line.element.n), p(n - 2), cells(count(line.faces) - 1), nodes(cells * (n - 1) + 1)
  {
    const auto as_matrix = [&](const std::vector<double> &table)
    { return ComplexMatrix(count(table) / n, n, [&](int q, int i) { return table[q * n + i]; }); };
    for (const Role role : both_roles)
    {
      const StaggeredShapes shapes(line.element, line.element.quadrature.points, role);
      values[role] = as_matrix(shapes.values);
      gradients[role] = as_matrix(shapes.gradients);
    }
    const Rule lower(p + 1, 1);
    raised = {n, p + 1, [&](int i, int j) { return lower.lagrange(line.element.nodes.points[i])[j]; }};
    polynomials = {
        n, p, [&](int q, int degree) { return shifted_legendre(degree, line.element.quadrature.points[q]); }};
  }

  /// Returns the integrals over a cell of the products of two tables, times the stretched length to a power.
  ComplexMatrix integrals(int cell, const ComplexMatrix &left, const ComplexMatrix &right,
                          int power_of_length) const
  {
    const Rule &rule = line.element.quadrature;
    const double size = line.faces[cell + 1] - line.faces[cell];
    return transposed(left) *
           with_rows_scaled(
               right,
               [&](int q)
               {
                 return rule.weights[q] *
                        std::pow(size * line.stretch(line.axis, line.faces[cell] + size * rule.points[q]),
                                 power_of_length);
               });
  }

  /// Sums a matrix of each cell, which has as many rows and columns as the cell has nodes of some degree.
  template <typename OfCell>
  ComplexMatrix assembled(int degree, const OfCell &of_cell) const
  {
    ComplexMatrix sum(cells * degree + 1, cells * degree + 1);
    for (int cell = 0; cell < cells; ++cell)
      add_block(sum, cell * degree, cell * degree, of_cell(cell));
    return sum;
  }

  /// Returns the mass matrix of a cell's continuous functions of degree p.
  ComplexMatrix lower_mass(int cell) const
  {
    const ComplexMatrix lower = values[Role::along] * raised;
    return integrals(cell, lower, lower, 1);
  }
  ComplexMatrix polynomial_mass(int cell) const { return integrals(cell, polynomials, polynomials, 1); }

  /// Returns the matrix that takes continuous functions of degree p to the nodes.
  ComplexMatrix raising() const
  {
    ComplexMatrix all(nodes, cells * p + 1);
    for (int cell = 0; cell < cells; ++cell)
      add_block(all, cell * (n - 1), cell * p, rows_of(raised, 0, cell + 1 == cells ? n : n - 1));
    return all;
  }

  /// Returns the nodal values of the tops, of which there is one for each cell or each face of a cell.
  ComplexMatrix top_functions(Role role) const
  {
    const Tops tops(line.element, role);
    ComplexMatrix all(nodes, cells + count(tops.all) - 1);
    for (int cell = 0; cell < cells; ++cell)
      for (int top = 0; top < count(tops.all); ++top)
        for (int i = 0; i < n; ++i)
          all(cell * (n - 1) + i, cell + top) = tops.all[top].values[i];
    return all;
  }

  /// Returns the inverse of the mass matrix on the values that a role has.
  ComplexMatrix inverse_mass(Role role) const
  {
    if (role == Role::along)
    {
      const auto is_free = [&](int i)
      { return (i > 0 || line.tails[0]) && (i < cells * p || line.tails[1]); };
      const ComplexMatrix free(cells * p + 1, cells * p + 1,
                               [&](int i, int j) { return i == j && is_free(i) ? 1. : 0.; });
      const ComplexMatrix basis = raising() * free;
      return basis * inverse_on(free, assembled(p, [&](int cell) { return lower_mass(cell); })) *
             transposed(basis);
    }
    // The tops that are taken away here make the polynomials vanish on the cell's faces, and keep their
    // values.
    const Tops tops(line.element, role);
    const ComplexMatrix bubbles(n, p,
                                [&](int i, int degree)
                                {
                                  return shifted_legendre(degree, line.element.nodes.points[i]) -
                                         shifted_legendre(degree, 0) * tops.all[0].values[i] -
                                         tops.all[1].values[i];
                                });
    return assembled(n - 1, [&](int cell)
                     { return bubbles * inverse(polynomial_mass(cell)) * transposed(bubbles); });
  }

  const StaggeredLine &line;
  const int n;
  const int p;
  const int cells;
  const int nodes;
  ByRole<ComplexMatrix> values;
  ByRole<ComplexMatrix> gradients;

  /// Takes a cell's nodal values of degree p to those of degree p + 1.
  ComplexMatrix raised;
  /// The Legendre polynomials below the degree p, at the quadrature points.
  ComplexMatrix polynomials;
};

/// The modes of both roles. Their nodal values on the core have a column for each, and so have their Moments.
struct PairedModes
{
  ByRole<ComplexMatrix> values;
  ByRole<ComplexMatrix> moments;
};

/// The eigenproblem of the role `along`, on the continuous functions of degree p and the nodes of the tails.
class LineEigenproblem
{
public:
  explicit LineEigenproblem(const LineMatrices &matrices)
      : matrices(matrices), tails(matrices.line.tails), in_core(matrices.cells * matrices.p + 1),
        first(tails[0] ? tails[0]->nodes() + 1 : 0),
        size(first + in_core + (tails[1] ? tails[1]->nodes() + 1 : 0))
  {
    ComplexMatrix mass(size, size);
    ComplexMatrix stiffness(size, size);
    Complex length = 0;
    const ComplexMatrix moments =
        matrices.integrals(0, matrices.polynomials, matrices.gradients[Role::along] * matrices.raised, 0);
    for (int cell = 0; cell < matrices.cells; ++cell)
    {
      const int node = first + cell * matrices.p;
      const ComplexMatrix own = matrices.polynomial_mass(cell);
      add_block(mass, node, node, matrices.lower_mass(cell));
      add_block(stiffness, node, node, transposed(moments) * inverse(own) * moments);
      length += own(0, 0);
    }
    for (const int side : {0, 1})
      for (int step = 0; tails[side] && step <= tails[side]->nodes(); ++step)
      {
        const int node = side == 0 ? first - step - 1 : first + in_core - 1 + step;
        const Complex rate = 1. / tails[side]->lengths[step];
        add_block(stiffness, node, node, {2, 2, [&](int i, int j) { return i == j ? rate : -rate; }});
        length += tails[side]->lengths[step];
        if (step < tails[side]->nodes())
          mass(node + side, node + side) += tails[side]->masses[step];
      }

    // The first and the last node are fixed. Two like tails give pairs of equal eigenvalues, so the test
    // functions are the dual basis, and not the modes themselves.
    const ComplexMatrix free(size, size - 2, [](int i, int j) { return i == j + 1 ? 1. : 0.; });
    const ComplexMatrix inverse_mass = inverse_on(free, mass);
    const auto [squares, vectors] = eigenpairs(inverse_mass * transposed(free) * stiffness * free);
    wavenumbers.assign(1, 0.);
    for (const Complex square : squares)
      wavenumbers.push_back(std::sqrt(square));
    const ComplexMatrix after_constant(size - 2, size - 1, [](int i, int j) { return j == i + 1 ? 1. : 0.; });
    trial = paired(free * vectors * after_constant, 1);
    test = paired(free * transposed(inverse(vectors) * inverse_mass) * after_constant, 1. / length);
  }

  /// The first mode is the constant of the role `across`.
  std::vector<Complex> wavenumbers;
  PairedModes trial;
  PairedModes test;

private:
  PairedModes paired(const ComplexMatrix &sines, Complex constant) const
  {
    const int p = matrices.p;
    const int modes = sines.columns;
    PairedModes result;
    result.values = {
        {matrices.raising() * rows_of(sines, first, in_core), ComplexMatrix(matrices.nodes, modes)}};
    result.moments.values.fill(ComplexMatrix(moments_per_axis, modes));

    // In each cell the cosine w follows from the moments of w' = -k v, and from the integral of w = v' / k.
    const ComplexMatrix of_slopes = matrices.integrals(0, matrices.values[Role::along] * matrices.raised,
                                                       matrices.gradients[Role::across], 0);
    for (int cell = 0; cell < matrices.cells; ++cell)
    {
      const ComplexMatrix own = rows_of(sines, first + cell * p, p + 1);
      const ComplexMatrix loads = matrices.lower_mass(cell) * own;
      const ComplexMatrix of_integral =
          matrices.integrals(cell, matrices.polynomials, matrices.values[Role::across], 1);
      const ComplexMatrix conditions(
          p + 2, p + 2, [&](int i, int j) { return i <= p ? of_slopes(i, j) : of_integral(0, j); });
      const ComplexMatrix cosines =
          inverse(conditions) * ComplexMatrix(p + 2, modes,
                                              [&](int i, int mode)
                                              {
                                                return mode == 0 ? 0
                                                       : i <= p  ? -wavenumbers[mode] * loads(i, mode)
                                                                 : (own(p, mode) - own(0, mode)) /
                                                                      wavenumbers[mode];
                                              });
      add_block(result.values[Role::across], cell * (p + 1), 0,
                rows_of(cosines, 0, cell + 1 == matrices.cells ? p + 2 : p + 1));
    }
    for (int node = 0; node < matrices.nodes; ++node)
      result.values[Role::across](node, 0) = constant;

    for (const int side : {0, 1})
      for (int mode = 0; mode < modes && tails[side]; ++mode)
      {
        const int node = side * (matrices.nodes - 1);
        const Complex sine = result.values[Role::along](node, mode);
        const Complex cosine = result.values[Role::across](node, mode);
        result.moments[Role::along](moment_number(side, Moment::value), mode) = sine;
        result.moments[Role::along](moment_number(side, Moment::slope), mode) = wavenumbers[mode] * cosine;
        result.moments[Role::across](moment_number(side, Moment::value), mode) = cosine;
        result.moments[Role::across](moment_number(side, Moment::slope), mode) = -wavenumbers[mode] * sine;
      }
    return result;
  }

  const LineMatrices &matrices;
  const std::array<std::optional<StaggeredTail>, 2> &tails;
  /// The number of the core's nodes, the first of them, and the number of all nodes.
  const int in_core;
  const int first;
  const int size;
};

RoleMaps maps_for(Role role, const StaggeredAxis &axis, const LineMatrices &matrices,
                  const LineEigenproblem &problem)
{
  const int nodes = axis.nodes;
  const auto with_shares = [&](const ComplexMatrix &basis, double lower, double upper)
  {
    return with_rows_scaled(
        basis,
        [&](int node) {
          return node == 0 && axis.has_cut[0] ? lower : node == nodes - 1 && axis.has_cut[1] ? upper : 1;
        });
  };

  const ComplexMatrix tops = matrices.top_functions(role);
  const auto is_on_cut = [&](int top)
  {
    return role == Role::across &&
           ((top == 0 && axis.has_cut[0]) || (top == matrices.cells && axis.has_cut[1]));
  };
  const ComplexMatrix inner(nodes, tops.columns,
                            [&](int node, int top) { return is_on_cut(top) ? 0 : tops(node, top); });
  const ComplexMatrix stiffness = matrices.assembled(
      matrices.n - 1, [&](int cell)
      { return matrices.integrals(cell, matrices.gradients[role], matrices.gradients[role], -1); });
  const ComplexMatrix solve_inner = inverse_on(inner, stiffness) * transposed(inner);
  const ComplexMatrix jumps = tops - inner * solve_inner * stiffness * tops;

  const auto padded = [&](const ComplexMatrix &of_modes)
  {
    ComplexMatrix all(of_modes.rows, count(axis.wavenumbers));
    add_block(all, 0, 0, of_modes);
    return all;
  };
  const auto with_jumps = [&](const ComplexMatrix &of_modes)
  {
    ComplexMatrix all = padded(of_modes);
    for (const int side : {0, 1})
      for (int node = 0; node < nodes && role == Role::across && axis.has_cut[side]; ++node)
        all(node, *axis.jump_on(side)) = jumps(node, side * matrices.cells);
    return all;
  };

  RoleMaps maps;
  maps.of_loads = AxisMap(transposed(with_shares(with_jumps(problem.test.values[role]), 1, 0)));
  maps.to_values = AxisMap(with_shares(with_jumps(problem.trial.values[role]), 0, 1));
  maps.to_moments = AxisMap(padded(problem.trial.moments[role]));
  maps.of_moment_loads = AxisMap(transposed(padded(problem.test.moments[role])));
  // A slope has the other role, and a step makes it a delta function.
  const ComplexMatrix deltas =
      problem.trial.moments[other_than(role)] * transposed(problem.test.moments[other_than(role)]);
  for (const int a : {0, 1})
    for (const int b : {0, 1})
      maps.slopes_of_steps[a][b] = deltas(moment_number(a, Moment::value), moment_number(b, Moment::value));
  maps.tops = tops.columns;
  maps.solve_inner_tops = AxisMap(solve_inner);
  maps.inner_tops = AxisMap(inner);
  // The two columns on a cut have half of its mass each.
  maps.inverse_mass =
      AxisMap(with_shares(transposed(with_shares(matrices.inverse_mass(role), .5, .5)), .5, .5));
  return maps;
}
} // namespace

StaggeredTail::StaggeredTail(Range wavenumbers, Complex phase, double spacing)
{
  // The impedance is exact at the decay rates r_j if it is kappa E / O or its inverse, where E and O are the
  // even and the odd part of the product of (kappa + r_j). Routh's algorithm turns that into the continued
  // fraction.
  const double low = oblique_share * wavenumbers.low;
  const double high = greatest_multiple * wavenumbers.high;
  const int waves = std::clamp(2 * int(std::ceil((1 + std::log(high / low) / std::log(ratio_of_rates)) / 2)),
                               fewest_rates, most_rates);
  const int rates = waves + count(fast_decays);
  std::vector<Complex> coefficients(rates + 1, 0.);
  coefficients[0] = 1;
  for (int j = 0; j < rates; ++j)
  {
    const Complex rate = j >= waves
                             ? fast_decays[j - waves] / spacing
                             : phase * std::polar(low * std::pow(high / low, j / (waves - 1.)), -tail_angle);
    for (int i = j + 1; i > 0; --i)
      coefficients[i] += rate * coefficients[i - 1];
  }
  for (int j = 0; j < rates; ++j)
  {
    const Complex step = (j % 2 == 0 ? lengths : masses).emplace_back(coefficients[j] / coefficients[j + 1]);
    for (int i = j + 2; i < rates; i += 2)
      coefficients[i] -= step * coefficients[i + 1];
  }
}

StaggeredAxis::StaggeredAxis(const StaggeredLine &line)
    : has_cut{line.tails[0].has_value(), line.tails[1].has_value()},
      nodes((count(line.faces) - 1) * (line.element.n - 1) + 1)
{
  const LineMatrices matrices(line);
  const LineEigenproblem problem(matrices);
  modes = count(problem.wavenumbers);
  wavenumbers.assign(problem.wavenumbers.begin(), problem.wavenumbers.end());
  wavenumbers.resize(modes + int(has_cut[0]) + int(has_cut[1]));
  for (const Role role : both_roles)
    maps[role] = maps_for(role, *this, matrices, problem);
}
} // namespace lsweeps
