#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/equations/elastic/lattice_law.h>

#include <utility>

namespace lsweeps
{
namespace
{
/// The moduli of a solid that lie within this share of c33 from those of a vertical axis count as such.
constexpr double rounding_of_moduli = 1e-6;

/// The numbers of c11, c13, c33, c44 and c66 among a cell's 21 moduli.
constexpr std::array<int, 5> vertical_moduli{0, 6, 9, 14, 5};

bool has_vertical_axis(const Element &element, const ElasticCell &view)
{
  using namespace strain_of;
  ElasticParts parts(view.moduli());
  for (int q = 0; q < (view.is_uniform() ? 1 : element.size); ++q)
  {
    view.read(q, parts);
    const auto c = [&](int row, int column) { return parts.stiffness(row, column); };
    double squares = std::norm(c(xx, xx) - c(yy, yy)) + std::norm(c(xx, zz) - c(yy, zz)) +
                     std::norm(c(xz, xz) - c(yz, yz)) + std::norm(c(xx, xx) - c(xx, yy) - 2. * c(xy, xy));
    for (const int shear : {xy, xz, yz})
      for (int other = 0; other < most_strains; ++other)
        squares += other == shear ? 0 : std::norm(c(shear, other));
    if (squares > rounding_of_moduli * rounding_of_moduli * std::norm(c(zz, zz)))
      return false;
  }
  return true;
}

template <typename Number>
ComplexLanes<Number> operator+(const ComplexLanes<Number> &a, const ComplexLanes<Number> &b)
{
  return {a.re + b.re, a.im + b.im};
}

template <typename Number>
ComplexLanes<Number> operator-(const ComplexLanes<Number> &a, const ComplexLanes<Number> &b)
{
  return {a.re - b.re, a.im - b.im};
}

template <typename Number>
ComplexLanes<Number> operator*(const ComplexLanes<Number> &a, const ComplexLanes<Number> &b)
{
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

template <typename Number>
ComplexLanes<Number> operator*(typename ComplexLanes<Number>::Vector a, const ComplexLanes<Number> &b)
{
  return {a * b.re, a * b.im};
}
} // namespace

/// A cell's numbers begin with two for each axis and each point along it: the quadrature weight times the
/// stretched length, and the inverse of that length. Those of each point follow. If the cell is bent, they
/// begin with the inverse height relative to the box's, and with the slopes of a level along x and y in the
/// reference coordinates. The coefficients of the stiffness come next, and that of the mass is the last.
template <typename Number>
class LatticeLaw::Kernel
{
public:
  using Value = ComplexLanes<Number>;

  Kernel(const LatticeLaw &law, const float *numbers, Span<Value> slots)
      : kind(law.kind), n(law.element.n), points(law.element.size), next(numbers),
        slots(slots.data()), inertia{Vector{} - Number(law.omega_squared.real()),
                                     Vector{} - Number(law.omega_squared.imag())}
  {
  }

  template <int fields>
  void run()
  {
    std::array<std::array<Line, highest_degree + 2>, 3> lines;
    for (auto &line : lines)
      for (int i = 0; i < n; ++i)
        line[i] = {take(true), take(true)};
    for (int k = 0; k < n; ++k)
      for (int j = 0; j < n; ++j)
      {
        const Value area = lines[1][j].weight * lines[2][k].weight;
        for (int i = 0; i < n; ++i, ++slots)
          at_point<fields>(area * lines[0][i].weight,
                           {lines[0][i].inverse, lines[1][j].inverse, lines[2][k].inverse});
      }
  }

private:
  using Vector = typename Value::Vector;
  using Gradient = std::array<Value, 3>;

  struct Line
  {
    Value weight;
    Value inverse;
  };

  Vector take_real() { return widened<Number>(std::exchange(next, next + pack_size)); }
  Value take(bool is_complex) { return {take_real(), is_complex ? take_real() : Vector{}}; }
  Value &slot(int field, int kind_of_slot) const
  {
    return slots[std::ptrdiff_t(4 * field + kind_of_slot) * points];
  }

  template <int fields>
  void at_point(Value weight, Gradient inverse)
  {
    std::array<Vector, 2> slopes{};
    if (kind.is_bent)
    {
      const Vector inverse_height = take_real();
      // The lanes of a pack that hold no cell have zeros.
      weight = (inverse_height == 0 ? Vector{} : 1 / inverse_height) * weight;
      inverse[2] = inverse_height * inverse[2];
      slopes = {take_real(), take_real()};
    }

    std::array<Gradient, fields> fluxes;
    for (int field = 0; field < fields; ++field)
      for (int axis = 0; axis < 3; ++axis)
        fluxes[field][axis] =
            inverse[axis] * (kind.is_bent && axis < 2 ? slot(field, 1 + axis) - slopes[axis] * slot(field, 3)
                                                      : slot(field, 1 + axis));
    to_fluxes(fluxes);

    const Value mass = take(kind.is_damped || (fields == 1 && kind.is_lossy)) * inertia * weight;
    for (Value &factor : inverse)
      factor = factor * weight;
    for (int field = 0; field < fields; ++field)
    {
      slot(field, 0) = mass * slot(field, 0);
      for (int axis = 0; axis < 3; ++axis)
        slot(field, 1 + axis) = inverse[axis] * fluxes[field][axis];
      if (kind.is_bent)
        slot(field, 3) = slot(field, 3) - slopes[0] * slot(field, 1) - slopes[1] * slot(field, 2);
    }
  }

  /// Multiplies the gradient of the pressure by 1/rho.
  void to_fluxes(std::array<Gradient, 1> &gradient)
  {
    const Vector inverse_density = take_real();
    for (Value &derivative : gradient[0])
      derivative = inverse_density * derivative;
  }

  /// Replaces the gradient of the displacement by the stress.
  void to_fluxes(std::array<Gradient, 3> &u)
  {
    const bool is_isotropic = kind.material == Material::isotropic;
    const Value first = take(kind.is_lossy);
    const Value second = take(kind.is_lossy);
    const Value c11 = is_isotropic ? first + second + second : first;
    const Value c13 = is_isotropic ? first : second;
    const Value c33 = is_isotropic ? c11 : take(kind.is_lossy);
    const Value c44 = is_isotropic ? second : take(kind.is_lossy);
    const Value c66 = is_isotropic ? second : take(kind.is_lossy);

    const Value horizontal = u[0][0] + u[1][1];
    const Value mean = (c11 - c66) * horizontal + c13 * u[2][2];
    const Value deviation = c66 * (u[0][0] - u[1][1]);
    u[2][2] = c13 * horizontal + c33 * u[2][2];
    u[0][0] = mean + deviation;
    u[1][1] = mean - deviation;
    u[0][1] = u[1][0] = c66 * (u[0][1] + u[1][0]);
    u[0][2] = u[2][0] = c44 * (u[0][2] + u[2][0]);
    u[1][2] = u[2][1] = c44 * (u[1][2] + u[2][1]);
  }

  const Kind kind;
  const int n;
  const int points;
  const float *next;
  /// The first slot at the present point.
  Value *slots;
  /// -omega^2.
  const Value inertia;
};

std::optional<LatticeLaw::Kind> LatticeLaw::kind_of(const Element &element, const Cell &cell,
                                                    const Stretch &stretch)
{
  const ElasticCell view(cell);
  const bool is_isotropic = view.moduli() == ElasticParts::isotropic;
  const bool is_bent = !cell.points.empty();
  if (view.is_fine(element) || (is_bent && stretch.layer_on(2, cell.box) != nullptr) ||
      !(is_isotropic || has_vertical_axis(element, view)))
    return std::nullopt;
  return Kind{!view.has_solid() ? Material::fluid
              : is_isotropic    ? Material::isotropic
                                : Material::vertical,
              !view.is_lossless(), is_bent, stretch.damps(cell.box)};
}

std::vector<LatticeLaw> LatticeLaw::all(const Element &element, Complex omega)
{
  std::vector<LatticeLaw> laws;
  for (const Material material : {Material::fluid, Material::isotropic, Material::vertical})
    for (const bool is_lossy : {false, true})
      for (const bool is_bent : {false, true})
        for (const bool is_damped : {false, true})
          laws.emplace_back(element, omega, Kind{material, is_lossy, is_bent, is_damped});
  return laws;
}

LatticeLaw::LatticeLaw(const Element &element, Complex omega, Kind kind)
    : PointLaw(kind.material == Material::fluid ? 0 : 1, kind.material == Material::fluid ? 1 : 4),
      kind(kind), element(element), omega_squared(omega * omega)
{
}

void LatticeLaw::describe(const Cell &cell, const Stretch &stretch, Complex factor,
                          std::vector<float> &numbers) const
{
  numbers.clear();
  const auto append = [&](Complex value, bool is_complex)
  {
    numbers.push_back(float(value.real()));
    if (is_complex)
      numbers.push_back(float(value.imag()));
  };
  // The moduli are kept in units of 1 / |factor|, so that all numbers are of a moderate size.
  const double scale = std::abs(factor);
  for (int axis = 0; axis < 3; ++axis)
    for (int q = 0; q < element.n; ++q)
    {
      const double extent = cell.box.extent(axis);
      const Complex length =
          extent * stretch(axis, cell.box.lower[axis] + extent * element.quadrature.points[q]);
      append(element.quadrature.weights[q] * length * (axis == 0 ? factor / scale : 1), true);
      append(1. / length, true);
    }

  const ElasticCell view(cell);
  const CellGeometry geometry(element, cell);
  ElasticParts parts(view.moduli());
  for (int q = 0; q < element.size; ++q)
  {
    if (kind.is_bent)
    {
      const Matrix tangents = geometry.tangents_at(q);
      for (const double numerator : {cell.box.extent(2), tangents[0][2], tangents[1][2]})
        append(numerator / tangents[2][2], false);
    }
    view.read(q, parts);
    const Complex damping = kind.is_damped ? stretch.damping(geometry.position_at(q)) : 1;
    if (kind.material == Material::fluid)
    {
      append(scale * parts.values[ElasticParts::inverse_density], false);
      append(scale * damping * parts.fluid_compressibility(), kind.is_lossy || kind.is_damped);
      continue;
    }
    const bool is_isotropic = kind.material == Material::isotropic;
    for (int i = 0; i < (is_isotropic ? ElasticParts::isotropic : count(vertical_moduli)); ++i)
      append(scale * parts.modulus(is_isotropic ? i : vertical_moduli[i]), kind.is_lossy);
    append(scale * damping * parts.values[ElasticParts::density], kind.is_damped);
  }
}

namespace
{
template <typename Kernel>
void run_law(Kernel kernel, bool is_fluid)
{
  vectorised(
      [&]
      {
        Kernel own = kernel;
        if (is_fluid)
          own.template run<1>();
        else
          own.template run<3>();
      });
}
} // namespace

void LatticeLaw::apply(const float *numbers, Span<ComplexLanes<float>> slots) const
{
  run_law(Kernel<float>(*this, numbers, slots), kind.material == Material::fluid);
}

void LatticeLaw::apply(const float *numbers, Span<ComplexLanes<double>> slots) const
{
  run_law(Kernel<double>(*this, numbers, slots), kind.material == Material::fluid);
}
} // namespace lsweeps
