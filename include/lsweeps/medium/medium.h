#pragma once

#include <lsweeps/medium/property.h>

namespace lsweeps
{
/// The wave speed, density and attenuation within a domain, continued beyond it by the nearest value.
class Medium
{
public:
  /// Collective. An empty `domain` becomes the extent of the wave speed's grid, with any corner that
  /// `corners` state.
  Medium(const MediumSettings &settings, int dim, const Box &domain, const DomainSettings &corners,
         const Communicator &comm, const Log &log);

  const Box &domain() const { return box; }
  const Property &wave_speed() const { return speed; }
  std::array<const Property *, 3> properties() const { return {&speed, &density, &quality}; }
  bool is_lossless() const { return !quality.is_given(); }
  bool is_constant_in(GroupId material) const;
  /// The least distance between the samples of any grid, per axis; infinite without one.
  Point finest_spacing() const;
  /// A hint at a wrong unit, for the end of a message; or nothing.
  std::string unit_hint() const;

  /// Makes the values within `part` available, and no others.
  void load(const Box &part);
  void unload();

  /// 1/rho, and 1/(rho c^2) with the attenuation in its imaginary part.
  struct Coefficients
  {
    double stiffness;
    Complex mass;
  };
  Coefficients coefficients(const Point &point, GroupId material) const;
  double least_speed(const Box &part, GroupId material) const;

private:
  Property speed;
  Property density;
  Property quality;
  Box box;
};
} // namespace lsweeps
