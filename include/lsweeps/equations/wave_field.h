#pragma once

#include <lsweeps/equations/acoustic/survey/scattering.h>
#include <lsweeps/survey/locator.h>

namespace lsweeps
{
/// One solution as a function of position. It holds references to the solution vectors of its batch.
class WaveField
{
public:
  /// With an `incident` wave the solution is the scattered field.
  WaveField(const AcousticSystem &system, const Scattering &scattering, Column<const double> owned,
            Column<const double> ghosts, std::optional<PlaneWave> incident)
      : system(system), incident(incident), order(system.order()), scattering(scattering), owned(owned),
        ghosts(ghosts)
  {
  }

  Complex at_row(Index row) const { return owned[row]; }
  /// Returns the values at the nodes of a home cell.
  std::vector<Complex> coefficients(const Cell &cell) const;
  /// Returns the value at a point of a cell. Consecutive calls for the same cell are fastest.
  Complex value(Location location) const;
  Complex incident_at(const Point &point) const { return incident ? (*incident)(point) : 0; }
  /// Returns, on every rank, the values at points that Locator::locate() has found. Collective.
  std::vector<Complex> values(const std::vector<Location> &locations) const;
  /// Returns the far-field pattern in each direction, as Scattering::far_field() defines it. Collective.
  std::vector<Complex> far_field(const std::vector<Point> &directions) const;

  const AcousticSystem &system;
  const std::optional<PlaneWave> incident;
  /// The azimuthal order. It is 0 for a field that is one side of a sum over orders.
  int order;
  /// For a sum over azimuthal orders, the field on the other side of the axis; otherwise null.
  const WaveField *opposite = nullptr;

private:
  const Scattering &scattering;
  Column<const double> owned;
  Column<const double> ghosts;
  mutable Index last_cell = no_index;
  mutable std::vector<Complex> last_coefficients;
};
} // namespace lsweeps
