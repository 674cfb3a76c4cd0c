#pragma once

#include <lsweeps/equations/acoustic/acoustic_form.h>
#include <lsweeps/equations/acoustic/anisotropy.h>
#include <lsweeps/equations/acoustic/cell_medium.h>

namespace lsweeps
{
/// The coefficients of the weak form on one cell, at its quadrature points q and in reference coordinates.
/// The form is the sum over q of grad u . K grad v + m u v, plus a term for each node with an impedance. The
/// values are floats, so that every operator and factorisation built on them has exactly the same matrix.
class Coefficients
{
public:
  explicit Coefficients(const AcousticForm &form)
      : element(form.element), omega(form.omega), order(form.order),
        transverse_squared(form.transverse_squared)
  {
  }

  /// Unless `given` is null, it takes the place of 1/rho.
  void compute(const Cell &cell, const Stretch &stretch, const TensorField *given = nullptr);
  /// Returns whether the cell's own coefficients and the stretch are real. A complex k_y is not considered.
  static bool is_real_on(const Cell &cell, const Stretch &stretch);

  /// Returns the number of coefficients per point. They are ordered as m, the diagonal of K and, for a skew
  /// cell, the entries 01, 02 and 12 of K. A cell is skew if it is not an axis-aligned box, or if 1/rho is a
  /// tensor that is not diagonal.
  static constexpr int components(int dim, bool is_skew) { return 1 + (is_skew ? dim * (dim + 1) / 2 : dim); }
  static constexpr int component(int dim, int a, int b) { return a == b ? 1 + a : dim + a + b; }
  /// Returns the real (`part` = 0) or imaginary (`part` = 1) parts of a component at all quadrature points.
  const float *values(int component, int part) const
  {
    return &storage[std::size_t(2 * component + part) * element.size];
  }

  const Element &element;
  bool is_real = true;
  bool is_skew = false;
  /// The impedance terms, as pairs of a shape function and the addition to its diagonal entry.
  std::vector<std::pair<Index, Complex>> diagonal;
  /// The two terms of m at each quadrature point, for a field that varies across the mesh's plane; otherwise
  /// they are empty. `out_of_plane` comes from (order^2 / radius^2 + k_y^2) / rho, and `inertia` from
  /// -omega^2 / (rho c^2).
  std::vector<Complex> out_of_plane;
  std::vector<Complex> inertia;

private:
  void set(int component, int q, Complex value);
  void compute_on_plain_box(const Cell &cell);
  void compute_on_box(const Cell &cell, const Stretch &stretch);
  /// Sets K at point q from `tensors`, where slopes[a] is the gradient of reference coordinate a.
  void set_tensor(int q, Complex volume, const std::array<std::array<Complex, 3>, 3> &slopes);
  void compute_on_skew_cell(const Cell &cell, const Stretch &stretch);
  /// Sets m at point q, whose quadrature weight times Jacobian is `volume`. Returns that volume, multiplied
  /// by 2 pi `radius` if the problem is axisymmetric.
  Complex set_mass(const Cell &cell, int q, Complex volume, Complex radius);

  double omega;
  std::optional<int> order;
  Complex transverse_squared;
  /// The square of the damped frequency, omega * phase, with the phase of the current stretch.
  Complex omega_squared;
  /// The argument of the current call of compute().
  const TensorField *tensors = nullptr;
  std::vector<float> storage;
};
} // namespace lsweeps
