#pragma once

// A whole equation in one file, as doc/architecture.md describes: two membranes in 2D that a coupling g
// joins,
//
//     -Laplacian(u_0) - k^2 (u_0 + g u_1) = f,    -Laplacian(u_1) - k^2 (g u_0 + u_1) = 0,    k = omega / c.
//
// Their sum and their difference are waves of the speeds c / sqrt(1 + g) and c / sqrt(1 - g). Receivers
// record u_0. It has no Feature, so its cells are 2D boxes. For brevity it forms and keeps their matrices, at
// a cost of O(p^6) for degree p, where a real equation would use sum factorisation.

#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/equations/equation.h>
#include <lsweeps/equations/equation_system.h>

namespace lsweeps::membranes
{
/// The lists of a cell's coefficients, each with one value per quadrature point.
enum List
{
  speed,
  coupling
};

class SampledMedium final : public Projector
{
public:
  SampledMedium(const Element &element, const Medium &medium) : element(element), medium(medium) {}

  void project(Cell &cell) override
  {
    for (const List list : {speed, coupling})
    {
      const Property &property = list == speed ? medium.wave_speed() : medium.further(0);
      values[list].clear();
      for (int q = 0; q < element.size; ++q)
        values[list].push_back(float(property.value(
            medium.domain().nearest(CellGeometry(element, cell).position_at(q)), cell.material)));
      cell.coefficients[list] = values[list];
    }
  }

private:
  const Element &element;
  const Medium &medium;
  std::array<std::vector<float>, 2> values;
};

class Assembler final : public CellAssembler
{
public:
  Assembler(const Element &element, Complex omega) : element(element), omega(omega) {}

  const CellMatrix &on_dofs(const Cell &cell, const Stretch &stretch) override
  {
    const std::vector<Complex> local = on_shape_functions(cell, stretch);
    const Index size = count(cell.dofs);
    matrix = {false, {}, {}, {}};
    for (Index i = 0; i < size; ++i)
    {
      matrix.row_offsets.push_back(i * size);
      matrix.column_offsets.push_back(i);
    }
    matrix.parts.fill(std::vector<double>(std::size_t(size) * size));
    cell.for_each_weight(
        [&](Index i, Index row, double left)
        {
          cell.for_each_weight(
              [&](Index j, Index column, double right)
              {
                const Complex term = left * right * local[2 * element.size * i + j];
                matrix.parts[0][row * size + column] += term.real();
                matrix.parts[1][row * size + column] += term.imag();
              });
        });
    return matrix;
  }

private:
  std::vector<Complex> on_shape_functions(const Cell &cell, const Stretch &stretch) const
  {
    const int size = element.size;
    std::vector<Complex> local(std::size_t(4) * size * size);
    for (int q = 0; q < size; ++q)
    {
      const Point x = CellGeometry(element, cell).position_at(q);
      const Complex width = cell.box.extent(0) * stretch(0, x[0]);
      const Complex height = cell.box.extent(1) * stretch(1, x[1]);
      const Complex aspect = height / width;
      const Complex inverse_aspect = width / height;
      const Complex inertia = std::pow(omega / double(cell.coefficients[speed][q]), 2) * width * height;
      // Returns the product of two shape functions at this point, with their derivatives along `axis`.
      const auto product_of = [&](int i, int j, int axis)
      {
        double result = element.weights[q];
        for (int along = 0; along < 2; ++along)
          for (const int function : {i, j})
            result *=
                (along == axis ? element.gradients : element.values)[element.indices[q][along] * element.n +
                                                                     element.indices[function][along]];
        return result;
      };
      for (int i = 0; i < size; ++i)
        for (int j = 0; j < size; ++j)
        {
          const Complex mass = inertia * product_of(i, j, -1);
          const Complex own = aspect * product_of(i, j, 0) + inverse_aspect * product_of(i, j, 1) - mass;
          for (int c = 0; c < 2; ++c)
          {
            local[2 * size * (c * size + i) + c * size + j] += own;
            local[2 * size * (c * size + i) + (1 - c) * size + j] -=
                double(cell.coefficients[coupling][q]) * mass;
          }
        }
    }
    return local;
  }

  const Element &element;
  Complex omega;
  CellMatrix matrix;
};

class Operator final : public CellOperator
{
public:
  explicit Operator(Assembler assembler) : assembler(std::move(assembler)) {}

  void add(const Cell &cell, const Stretch &stretch, float sign, Span<const Index> from,
           Span<const Index> to) override
  {
    const CellMatrix &matrix = assembler.on_dofs(cell, stretch);
    for (Index i = 0; i < count(to); ++i)
      for (Index j = 0; j < count(from); ++j)
        if (to[i] != no_index && from[j] != no_index)
          entries.push_back({to[i], from[j], std::complex<float>(double(sign) * matrix(i, j))});
  }
  void compact() override { entries.shrink_to_fit(); }
  void apply(SplitVector<const float> input, SplitVector<float> output, Lanes lanes) const override
  {
    multiply(input, output, lanes);
  }
  void apply(SplitVector<const double> input, SplitVector<double> output, Lanes lanes) const override
  {
    multiply(input, output, lanes);
  }

private:
  struct Entry
  {
    Index row;
    Index column;
    std::complex<float> value;
  };

  /// A row holds the real parts of its lanes, and then their imaginary parts.
  template <typename Number>
  void multiply(SplitVector<const Number> input, SplitVector<Number> output, Lanes lanes) const
  {
    const std::size_t width = row_size(lanes) / 2;
    for (const auto &[row, column, value] : entries)
    {
      const Number *x = &input[2 * width * column];
      Number *y = &output[2 * width * row];
      for (std::size_t lane = 0; lane < width; ++lane)
      {
        y[lane] += value.real() * x[lane] - value.imag() * x[width + lane];
        y[width + lane] += value.real() * x[width + lane] + value.imag() * x[lane];
      }
    }
  }

  Assembler assembler;
  std::vector<Entry> entries;
};

class Form final : public CellForm
{
public:
  explicit Form(const WaveSystem &system) : prototype(system.element, system.damped_omega()) {}

  std::unique_ptr<CellAssembler> assembler() const override { return std::make_unique<Assembler>(prototype); }
  std::unique_ptr<CellOperator> empty_operator(CellOperator::Rows, CellOperator::Rows) const override
  {
    return std::make_unique<Operator>(prototype);
  }
  bool is_real_on(const Cell &, const Stretch &) const override { return false; }

private:
  Assembler prototype;
};

class FirstMembrane final : public Sampler
{
public:
  using Sampler::Sampler;

  void load_receivers(const std::vector<Location> &locations, const std::vector<Complex> &weights,
                      const AddLoad &add) const override
  {
    const Element &element = system.element;
    for (std::size_t r = 0; r < locations.size(); ++r)
      if (locations[r].cell != no_index)
      {
        std::vector<Complex> load(2 * std::size_t(element.size));
        for (int i = 0; i < element.size; ++i)
          load[i] = weights[r] * element.interpolate(element.nodes, locations[r].reference,
                                                     [&](int node) { return node == i ? 1. : 0.; });
        add(system.cells[locations[r].cell], load);
      }
  }

  Complex value(const std::vector<Complex> &prepared, const Point &reference) const override
  {
    return system.element.interpolate(system.element.nodes, reference,
                                      [&](int node) { return prepared[node]; });
  }

  double wave_speed_at(const Location &location) const override
  {
    return system.element.interpolate(system.element.quadrature, location.reference,
                                      [&](int q)
                                      { return system.cells[location.cell].coefficients[speed][q]; });
  }
};

class System final : public EquationSystem
{
public:
  System(CellShare share, const Element &element, const MeshPlan &plan, const Communicator &comm)
      : EquationSystem(std::move(share), element, plan, comm)
  {
    set_form(std::make_unique<Form>(*this));
  }

  std::unique_ptr<Sampler> sampler(const Locator &locator, const MeshPlan &, const Medium &) const override
  {
    return std::make_unique<FirstMembrane>(*this, locator);
  }
};

class CoupledMembranes final : public Equation
{
public:
  std::string name() const override { return "membranes'"; }
  std::vector<PropertyKind> further_properties() const override
  {
    return {{"Medium/Coupling", "coupling", "g coupling", {{""}}}};
  }
  int components(const Medium &, int) const override { return 2; }

  std::optional<Waves> waves(const Medium &medium, int) const override
  {
    const double g = medium.further(0).overview().greatest;
    Overview both = medium.wave_speed().overview();
    const auto scale = [](GridWindow &window, double &extreme, double factor)
    {
      std::vector<float> values = window.all_values();
      for (float &value : values)
        value *= float(factor);
      window = GridWindow(window.lattice(), std::move(values));
      extreme *= factor;
    };
    scale(both.minima, both.least, 1 / std::sqrt(1 + g));
    scale(both.maxima, both.greatest, 1 / std::sqrt(1 - g));
    return Waves{both};
  }

  MakeProjector projector(const Element &element, Complex) const override
  {
    return [&element](const Medium &medium) { return std::make_unique<SampledMedium>(element, medium); };
  }
  std::unique_ptr<EquationSystem> system(CellShare share, const Element &element, const MeshPlan &plan,
                                         const Communicator &comm) const override
  {
    return std::make_unique<System>(std::move(share), element, plan, comm);
  }
};
} // namespace lsweeps::membranes
