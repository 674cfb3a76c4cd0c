#pragma once

#include <lsweeps/mesh/region.h>

#include <vector>

namespace lsweeps
{
/// The profile of a PML. With t = depth / width, the stretch s satisfies s - 1 = C (real_share + i)
/// t^exponent exp(growth t) for a constant C.
struct LayerShape
{
  double exponent = 0;
  double growth = 0;
  double real_share = 0;
  /// Whether the layer is a sponge in place of a PML; see LayerProfile.
  bool is_sponge = false;

  /// Returns a profile that is smooth enough to start anywhere within a cell. The PML is `steps` DoF spacings
  /// thick, and each spacing is `wavelengths_per_step` wavelengths. If that is small, as at a very low
  /// frequency, the near field must decay in the PML too, so the stretch gets a real part and grows
  /// geometrically.
  static LayerShape smooth(int steps, double wavelengths_per_step, double least_real_share);
  /// Returns the number of further DoF spacings that such a PML needs for its geometric growth.
  static double growth_steps(double wavelengths_per_step);
  /// Returns the strength for such a PML of so many DoF spacings. The more `wavelengths` the domain spans,
  /// the more closely waves graze the PML. So the strength grows with that number, as far as the DoFs resolve
  /// it.
  static double smooth_strength(int steps, double wavelengths);
};

/// A perfectly matched layer of some width: it stretches its axis by s = 1 + excess(depth).
///
/// A PML damps a wave by the direction of its phase, and so amplifies one that runs backward. A sponge
/// instead multiplies omega^2 by 1 + i loss(depth), which damps every wave along its energy's way. It is not
/// matched, so the loss must rise gently. Its stretch is real, and lengthens it where the short waves have
/// died.
class LayerProfile
{
public:
  LayerProfile() = default;

  /// A wave of `wavenumber` that enters at normal incidence and comes back is damped by exp(-strength).
  LayerProfile(double width, double wavenumber, double strength, const LayerShape &shape);

  Complex excess(double depth) const;
  /// Returns the integral of excess() from the PML's inner face to `depth`.
  Complex shift(double depth) const;
  double loss(double depth) const;
  bool is_sponge() const { return shape.is_sponge; }

  /// A sponge's length, once it is stretched, is this many times its strength over the wavenumber.
  static constexpr double sponge_length = 2;

private:
  double width = 1;
  LayerShape shape;
  Complex amplitude = 0;
};

/// The complex stretch of the coordinates, as a sum of PMLs along each axis. Damping multiplies |omega| by
/// the unit complex number `phase`. Each PML's excess is multiplied by conj(phase), so that it absorbs as it
/// does without damping.
class Stretch
{
public:
  struct Layer
  {
    double start;
    int side;
    LayerProfile profile;
  };

  /// Adds a PML along `axis` that lies below `start` if `side` is -1, and above it if `side` is 1.
  void add(int axis, double start, int side, const LayerProfile &profile)
  {
    layers[axis].push_back({start, side, profile});
  }

  /// Sets a radial PML, which stretches the distance from the ball's centre outside the ball.
  void add_round(const Ball &ball, const LayerProfile &profile) { round = {ball, profile}; }

  /// Returns the stretch s at the coordinate `x` along `axis`, without the radial PML.
  Complex operator()(int axis, double x) const;
  bool touches(const Box &box) const;
  /// Returns whether a sponge reaches into a box, and the factor by which the sponges multiply omega^2 at a
  /// point.
  bool damps(const Box &box) const;
  Complex damping(const Point &point) const;
  /// Returns the first PML along `axis` that reaches into a box, or null.
  const Layer *layer_on(int axis, const Box &box) const;

  /// The inverse and the determinant of the Jacobian of the stretched position, which is a symmetric matrix.
  struct Jacobian
  {
    std::array<std::array<Complex, 3>, 3> inverse;
    Complex determinant;
  };
  Jacobian jacobian(const Point &point, int dim) const;
  /// Returns the stretched x, which is the radius in an axisymmetric problem. It is never zero, so that a
  /// term may be divided by it.
  Complex radius(const Point &point, double cell_size) const;

  Complex phase = 1;

private:
  std::array<std::vector<Layer>, 3> layers;
  std::optional<std::pair<Ball, LayerProfile>> round;
};
} // namespace lsweeps
