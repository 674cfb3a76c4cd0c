#pragma once

#include <lsweeps/base/choices.h>
#include <lsweeps/base/geometry.h>
#include <lsweeps/base/voxels.h>

#include <functional>
#include <vector>

namespace lsweeps
{
/// The wavefield of one solve in the whole domain. It is valid only during the callback to which it is
/// handed. Only on() and on_voxels() are collective.
class Field
{
public:
  /// What on() evaluates. Without an incident plane wave, the scattered field equals the total field. The
  /// wave speed is that of the discretized medium, as the solver sees it.
  enum class Quantity
  {
    total,
    scattered,
    wave_speed
  };

  /// The field at one point.
  struct Sample
  {
    Point position;
    Complex total;
    Complex scattered;
    double wave_speed;
  };

  int dimension() const;
  /// Returns the polynomial degree of the finite elements.
  int degree() const;
  /// Returns the frequency, in Hz.
  double frequency() const;
  /// Returns the physical domain, without the PML.
  const Box &domain() const;
  bool has_plane_wave() const;
  /// Returns whether the problem is axisymmetric. If so, on() also accepts points with negative x, which
  /// stand for the radius |x| at an azimuth of 180 degrees.
  bool is_axisymmetric() const;

  /// Returns whether a point lies next to a transducer in 3D whose field is not corrected there, and so may
  /// be off by far more than its estimated error. The correction needs Survey::wants_fields, and an isotropic
  /// fluid on a box's lattice without walls.
  bool is_unresolved_at(const Point &point) const;

  /// Returns the default lattice for output: the grid on which the wave speed was given or, if there is none,
  /// a lattice with about as many points as the mesh has nodes.
  const Lattice &usual_lattice() const;
  /// Evaluates `quantity` at the points of `lattice`. The call is collective, and returns the values on the
  /// first rank only, with the first axis fastest. Points outside the mesh get NaN.
  std::vector<Complex> on(const Lattice &lattice, Quantity quantity = Quantity::total) const;
  /// Does the same at the centres of `voxels`, whose axes may be oblique. Those outside the domain get NaN.
  std::vector<Complex> on_voxels(const Voxels &voxels, Quantity quantity = Quantity::total) const;
  /// Calls `visit` for each of this rank's cells within the domain, with the field at degree + 1 equally
  /// spaced points along each of the cell's axes, the first axis fastest.
  void for_each_cell(const std::function<void(const std::vector<Sample> &)> &visit) const;

  /// Calls `visit` with the field of another component of the same solve. This object's own is the pressure.
  /// Throws an InputError for the strain, and for a component that vanishes in the plane of a 2D problem.
  /// Next to a point source in 3D, only the pressure, the power and the divergence are corrected for what the
  /// mesh lacks.
  void with_component(Component component, const std::function<void(const Field &)> &visit) const;

  /// This is internal to the library.
  struct Implementation;
  explicit Field(const Implementation &implementation) : implementation(implementation) {}
  Field(const Field &) = delete;
  Field &operator=(const Field &) = delete;

private:
  const Implementation &implementation;
};
} // namespace lsweeps
