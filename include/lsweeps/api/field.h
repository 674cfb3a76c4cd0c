#pragma once

#include <lsweeps/base/geometry.h>

#include <functional>
#include <vector>

namespace lsweeps
{
/// The whole field of one solve. It is valid only during the call to which it is handed.
class Field
{
public:
  /// Without a plane wave, the scattered field is the total one. The speed is that which the solver sees.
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
  int degree() const;
  double frequency() const;
  const Box &domain() const;
  bool has_plane_wave() const;
  /// on() then takes points of negative x too, which lie half a turn from the others.
  bool is_axisymmetric() const;

  /// The wave speed's grid or, without one, about as many points as the mesh has.
  const Lattice &usual_lattice() const;
  /// Collective. On the first rank, the values with the first axis fastest, and NaN where there is no mesh.
  std::vector<Complex> on(const Lattice &lattice, Quantity quantity = Quantity::total) const;
  /// For each of this rank's cells within the domain: degree + 1 equally spaced samples along each of its
  /// axes, the first fastest.
  void for_each_cell(const std::function<void(const std::vector<Sample> &)> &visit) const;

  /// Internal.
  struct Implementation;
  explicit Field(const Implementation &implementation) : implementation(implementation) {}
  Field(const Field &) = delete;
  Field &operator=(const Field &) = delete;

private:
  const Implementation &implementation;
};
} // namespace lsweeps
