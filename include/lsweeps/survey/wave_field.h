#pragma once

#include <lsweeps/survey/locator.h>
#include <lsweeps/survey/scattering.h>

namespace lsweeps
{
/// One solution as a function of position. It refers to the vectors of its batch.
class WaveField
{
public:
  /// With an `incident` wave the solution is the scattered field.
  WaveField(const DiscreteSystem &system, const Scattering &scattering, Column<const double> owned,
            Column<const double> ghosts, std::optional<PlaneWave> incident)
      : system(system), incident(incident), order(system.order()), scattering(scattering), owned(owned),
        ghosts(ghosts)
  {
  }

  Complex at_row(Index row) const { return owned[row]; }
  /// The values at a home cell's nodes.
  std::vector<Complex> coefficients(const Cell &cell) const;
  /// The value at a point of a cell. Calls for one cell in a row are fastest.
  Complex value(Location location) const;
  Complex incident_at(const Point &point) const { return incident ? (*incident)(point) : 0; }
  /// Collective. The values, on every rank, at points that Locator::locate() has found.
  std::vector<Complex> values(const std::vector<Location> &locations) const;
  /// Collective.
  std::vector<Complex> far_field(const std::vector<Point> &directions) const;

  const DiscreteSystem &system;
  const std::optional<PlaneWave> incident;
  /// The azimuthal order. One side of a sum is read as the order 0.
  int order;
  /// Of a sum over azimuthal orders: the field half a turn away.
  const WaveField *opposite = nullptr;

private:
  const Scattering &scattering;
  Column<const double> owned;
  Column<const double> ghosts;
  mutable Index last_cell = no_index;
  mutable std::vector<Complex> last_coefficients;
};
} // namespace lsweeps
