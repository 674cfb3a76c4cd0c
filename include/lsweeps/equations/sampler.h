#pragma once

#include <lsweeps/base/survey.h>
#include <lsweeps/equations/linearisation.h>
#include <lsweeps/survey/locator.h>
#include <lsweeps/survey/plane_wave.h>

namespace lsweeps
{
/// The correction of a field next to the points or the transducers of one source, where no cell resolves the
/// singularity.
class NearCorrection
{
public:
  virtual ~NearCorrection() = default;

  /// Returns whether the location's component is corrected at a point of this rank.
  virtual bool covers(const Point &point, const Location &location) const = 0;
  /// Returns what is to be added to the field at some covered points of this rank.
  virtual std::vector<Complex> at(const std::vector<Point> &points,
                                  const std::vector<Location> &locations) = 0;
};

/// Connects an equation's DoFs with a survey: it makes the loads of sources, and reads a field at receivers.
/// The functions with a default are optional.
class Sampler
{
public:
  /// Returns a field's coefficients on a cell's shape functions.
  using CoefficientsOf = std::function<std::vector<Complex>(const Cell &)>;

  Sampler(const WaveSystem &system, const Locator &locator) : system(system), locator(locator) {}
  virtual ~Sampler() = default;

  /// Collective. Passes to `add` all loads of a source on this rank's home cells. The default serves point
  /// monopoles, with their weights and delays, as receivers that fire.
  virtual void load_source(const Source &source, const AddLoad &add) const;
  /// Passes to `add` the load R^T weights, where R is read() at `locations`. The error estimate relies on
  /// this being the exact transpose.
  virtual void load_receivers(const std::vector<Location> &locations, const std::vector<Complex> &weights,
                              const AddLoad &add) const = 0;

  /// Returns a cell's coefficients in the form that read() takes. It is called once for many points.
  virtual std::vector<Complex> prepared(const Cell & /*cell*/, std::vector<Complex> coefficients) const
  {
    return coefficients;
  }
  /// Returns the pressure at the coordinates `reference` in that cell. Only the default of read() needs it.
  virtual Complex value(const std::vector<Complex> &prepared, const Point &reference) const;

  /// Returns the location's component of a field of the azimuthal `order`, which is 0 for a sum over orders.
  /// The default serves pressures.
  virtual Complex read(const std::vector<Complex> &prepared, const Location &location, int order) const;

  /// Returns the wave speed that the cell's projected coefficients give at `location`.
  virtual double wave_speed_at(const Location &location) const = 0;

  /// Collective. Returns the incident wave that travels in `direction`, for which the unknown is the
  /// scattered field. Throws an InputError if the problem cannot have one.
  virtual PlaneWave plane_wave(const Point &direction) const;
  /// Collective. Returns what receivers at these points and locations record of that wave.
  virtual std::vector<Complex> incident_values(const PlaneWave &wave, const std::vector<Point> &points,
                                               const std::vector<Location> &locations) const;

  /// Adds to a cell's `coefficients` the Dirichlet lifting, which cancels that wave on sound-soft boundaries.
  virtual void add_lifting(const PlaneWave & /*wave*/, const Cell & /*cell*/,
                           std::vector<Complex> & /*coefficients*/) const
  {
  }
  /// Collective. Returns the far-field pattern F, defined by u ~ F exp(ikr) / r^((d-1)/2), in each direction.
  virtual std::vector<Complex> far_field(const CoefficientsOf &coefficients,
                                         const std::vector<Point> &directions) const;

  /// Collective. Corrects the `values` at those receivers that lie next to a point of `source`.
  virtual void correct_near_field(const Source & /*source*/, const std::vector<Point> & /*receivers*/,
                                  const std::vector<Location> & /*locations*/,
                                  std::vector<Complex> & /*values*/)
  {
  }
  /// Collective. Returns the same correction for any points, or null if there is none. It refers to `source`.
  virtual std::unique_ptr<NearCorrection> near_correction(const Source & /*source*/) { return nullptr; }
  /// Collective. Returns the correction next to a source's transducers in 3D, or null if there is none.
  virtual std::unique_ptr<NearCorrection> transducer_correction(const Source & /*source*/) { return nullptr; }

  /// Collective. Returns the derivative of the data with respect to the `varied` properties of `medium`,
  /// which must be the present one. The default refuses derivatives.
  virtual std::unique_ptr<Linearisation> linearise(Medium &medium, VariedProperties varied);

  const WaveSystem &system;
  const Locator &locator;

protected:
  /// Collective. Returns the monopoles that stand for a source's transducers in the present azimuthal order:
  /// their locations, and their weights.
  std::pair<std::vector<Location>, std::vector<Complex>> monopoles_of_transducers(const Source &source) const;
};
} // namespace lsweeps
