#pragma once

#include <lsweeps/mesh/plan.h>
#include <lsweeps/survey/plane_wave.h>
#include <lsweeps/system/wave_system.h>

namespace lsweeps
{
/// The medium without its scatterers, as the PML has it: uniform, or a stack of flat layers whose top or
/// bottom may be a wall. It gives the field of a plane wave in that medium. It holds a reference to the
/// system.
class Background
{
public:
  /// Collective. Throws an InputError if the domain's edge is of neither kind.
  Background(const WaveSystem &system, const MeshPlan &plan);

  /// The coefficients at one depth: 1/rho along the layers and across them, and 1/(rho c^2).
  struct Values
  {
    double along = 0;
    double across = 0;
    Complex mass = 0;
  };
  Values at(double depth) const;

  /// Returns the depths well within a range at which those coefficients may jump, in ascending order.
  std::vector<double> jumps_within(const Range &depths) const;

  /// Returns the tensor 1/rho of `values` times a vector.
  Point times_inverse_density(const Values &values, Point vector) const;

  /// Returns the half-space from which a wave that travels in `direction` comes. It is empty if a wall lies
  /// there, or if the wave runs along the layers.
  std::optional<Values> origin_of(const Point &direction) const;

  /// Returns the field of a plane wave that has unit amplitude in that half-space, which must exist.
  PlaneWave wave(const Point &direction) const;

private:
  /// One cell of a vertical line through the PML, with its coefficients at the quadrature points along z.
  struct Segment
  {
    Range depths;
    std::array<Values, highest_degree + 2> values;
  };
  /// The half-space beyond the top or the bottom, and the condition there.
  struct End
  {
    Values beyond;
    BoundaryCondition condition;
  };

  /// These are collective.
  bool find_uniform_medium();
  void gather_column(const MeshPlan &plan);
  void check_against_column() const;

  bool fits_column(const Cell &cell) const;
  Values within(const Segment &segment, double share) const;
  std::function<std::array<Complex, 2>(double)> vertical_factor(const Point &direction,
                                                                Complex wavenumber) const;

  const WaveSystem &system;
  /// The index of the vertical axis.
  int z;
  /// From the top down. It is empty if the medium is uniform and has no wall.
  std::vector<Segment> segments;
  std::array<End, 2> ends;
};
} // namespace lsweeps
