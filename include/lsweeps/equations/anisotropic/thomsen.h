#pragma once

#include <lsweeps/equations/acoustic/anisotropy.h>

namespace lsweeps
{
/// The anisotropy at a point: Thomsen's parameters, and the angles of the axis of symmetry n in degrees.
///
/// With N = n n^T and H = I - N, the three tensors of the weak form are 1/rho times
///
///     (1 + 2 delta) H + N,    g H,    -H - beta N,
///
/// for the pressure p, for its coupling with the static field w, and for w.
struct Thomsen
{
  /// The order of these in Medium::further(). Medium::properties() lists three others before them.
  enum Parameter
  {
    of_epsilon,
    of_delta,
    of_tilt,
    of_azimuth
  };
  static constexpr int parameters = 4;
  static constexpr int first_property = 3;

  /// Returns g^2 = 2 (epsilon - delta), or zero if that is within the rounding of a grid's values.
  double coupling_squared() const { return std::abs(epsilon - delta) > rounding ? 2 * (epsilon - delta) : 0; }
  static constexpr double rounding = 2e-7;
  double beta() const { return beta_of(epsilon, delta); }
  template <typename Value>
  static Value beta_of(Value epsilon, Value delta)
  {
    return (1 + 2 * epsilon - curvature * (epsilon - delta)) / ((1 + 2 * epsilon) * (1 + 2 * delta));
  }
  /// This factor makes the phase speed agree with that of Alkhalifah (2000) to 0.25%.
  static constexpr double curvature = 1.4;
  /// Returns the squared phase speed over c^2, at the angle from the axis whose squared sine is given.
  double squared_speed(double squared_sine) const;
  /// Returns n, or its derivative by an angle. The third entry in 2D is zero.
  Point axis(int dim, std::optional<Parameter> by = {}) const;

  double epsilon = 0;
  double delta = 0;
  double tilt = 0;
  double azimuth = 0;
};

/// Says how the departures of those tensors from an isotropic medium's are stored as real numbers. There are
/// four parts: 2 delta H, Re(g) H, Im(g) H and (beta - 1) N. They are linear in the weak form, so they can be
/// averaged. If the axis is vertical, each part is a scalar. Otherwise it is a tensor, of which 2D needs four
/// entries and 3D six.
class Layout
{
public:
  Layout(int dim, bool is_tilted) : dim(dim), is_tilted(is_tilted) {}

  /// Returns the number of entries of a SymmetricTensor that may be other than zero.
  int entries() const { return is_tilted ? 2 * dim : 3; }
  int size() const { return parts * per_part(); }
  static constexpr int parts = 4;
  static constexpr int largest_size = parts * std::tuple_size_v<SymmetricTensor>;
  using Values = std::array<double, largest_size>;

  /// The parameters at some points. A list of one value stands for all points.
  using Samples = std::array<std::vector<float>, Thomsen::parameters>;
  /// Sets `result` to the values at those points, as [value][point].
  void values(const Samples &samples, Span<double> result) const;
  /// Sets the first size() entries of `result` to the derivatives of the values at a point. Where g is zero
  /// it has no derivative, and counts as constant.
  void slopes(const Thomsen &at, Thomsen::Parameter by, Values &result) const;

  /// Returns the departure of a block's tensor. value_of(i) returns the stored value number i.
  template <typename ValueOf>
  SymmetricTensor departure(FieldPair block, const ValueOf &value_of) const
  {
    SymmetricTensor result{};
    for_each_term(block, [&](int entry, int stored, Complex factor)
                  { result[entry] += factor * double(value_of(stored)); });
    return result;
  }
  /// Calls visit(entry of the tensor, stored value, factor) for each term of that linear map.
  template <typename Visit>
  void for_each_term(FieldPair block, const Visit &visit) const
  {
    for (int entry = 0; entry < entries(); ++entry)
    {
      if (!is_tilted && (entry == dim - 1) != (block.tensor() == 2))
        continue;
      const auto stored = [&](int part) { return part * per_part() + (is_tilted ? entry : 0); };
      if (block.tensor() == 2)
        visit(entry, stored(3), Complex(-1));
      else
        visit(entry, stored(block.tensor()), Complex(1));
      if (block.tensor() == 1)
        visit(entry, stored(2), Complex(0, 1));
    }
  }

  int dim;
  bool is_tilted;

private:
  int per_part() const { return is_tilted ? entries() : 1; }
  /// Sets the parts to `scalars` times H and N, where N = a b^T + b a^T, and H = `identity` I - N.
  void expand(const std::array<double, parts> &scalars, const Point &a, const Point &b, double identity,
              Values &result) const;
};

/// Returns the tensor of a block, without 1/rho, from its departure.
inline SymmetricTensor with_identity(SymmetricTensor departure, FieldPair block)
{
  for (int axis = 0; axis < 3; ++axis)
    departure[axis] += 1 - block.tensor();
  return departure;
}

/// Returns whether the axis of an anisotropic medium is other than vertical somewhere.
bool is_tilted(const Medium &medium);
} // namespace lsweeps
