#pragma once

#include <lsweeps/equations/sampler.h>

namespace lsweeps
{
/// One solution as a function of position. It holds references to the solution vectors of its batch.
class WaveField
{
public:
  /// With an `incident` wave the solution is the scattered field.
  WaveField(const Sampler &sampler, const Fields &all, int column, std::optional<PlaneWave> incident = {})
      : sampler(sampler), system(sampler.system), incident(std::move(incident)), order(system.order()),
        owned(all.owned, all.batch, column), ghosts(all.ghosts, all.batch, column)
  {
  }

  Complex at_row(Index row) const { return owned[row]; }
  /// Returns the coefficients of the shape functions of a home cell.
  std::vector<Complex> coefficients(const Cell &cell) const;
  /// Returns the value at a point of a cell. Consecutive calls for the same cell are fastest.
  Complex value(Location location) const;
  /// Returns the same value of the total field, in which the incident wave is interpolated on the cell's
  /// nodes.
  Complex total_value(Location location) const;

  Complex incident_at(const Point &point) const { return incident ? (*incident)(point) : 0; }
  /// Returns, on every rank, the values at points that Locator::locate() has found. Collective.
  std::vector<Complex> values(const std::vector<Location> &locations) const;
  /// Returns the far-field pattern in each direction, as Sampler::far_field() defines it. Collective.
  std::vector<Complex> far_field(const std::vector<Point> &directions) const;

  const Sampler &sampler;
  const WaveSystem &system;
  const std::optional<PlaneWave> incident;
  /// The azimuthal order. It is 0 for a field that is one side of a sum over orders.
  int order;
  /// For a sum over azimuthal orders, the field on the other side of the axis; otherwise null.
  const WaveField *opposite = nullptr;

private:
  Complex read(Location location, bool is_total) const;

  Column<const double> owned;
  Column<const double> ghosts;
  mutable std::pair<Index, bool> last_cell{no_index, false};
  mutable std::vector<Complex> last_coefficients;
};
} // namespace lsweeps
