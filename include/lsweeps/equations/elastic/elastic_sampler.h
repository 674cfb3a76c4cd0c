#pragma once

#include <lsweeps/equations/acoustic/survey/scattering.h>
#include <lsweeps/equations/elastic/point_probe.h>
#include <lsweeps/equations/sampler.h>

namespace lsweeps
{
/// The sources and receivers in solids and in fluids. Each is a sum of Readings, so reciprocity holds.
class ElasticSampler final : public Sampler
{
public:
  /// Keeps references to its arguments.
  ElasticSampler(const ElasticSystem &system, const Locator &locator, const MeshPlan &plan)
      : Sampler(system, locator), elastic(system), plan(plan)
  {
  }

  void load_source(const Source &source, const AddLoad &add) const override;
  void load_receivers(const std::vector<Location> &locations, const std::vector<Complex> &weights,
                      const AddLoad &add) const override;
  Complex read(const std::vector<Complex> &prepared, const Location &location, int order) const override;
  /// The result is that of P waves along z.
  double wave_speed_at(const Location &location) const override;

  PlaneWave plane_wave(const Point &direction) const override { return scattering().wave(direction); }
  std::vector<Complex> incident_values(const PlaneWave &wave, const std::vector<Point> &points,
                                       const std::vector<Location> &locations) const override;
  void add_lifting(const PlaneWave &wave, const Cell &cell, std::vector<Complex> &coefficients) const override
  {
    scattering().add_lifting(wave, cell, coefficients);
  }
  std::vector<Complex> far_field(const CoefficientsOf &coefficients,
                                 const std::vector<Point> &directions) const override
  {
    return scattering().far_field(coefficients, directions);
  }

  std::unique_ptr<Linearisation> linearise(Medium &medium, VariedProperties varied) override;

  /// Takes a location on this rank, and what is read there.
  using VisitReading = std::function<void(const Location &, const Reading &)>;

  /// Visits the readings whose sum is the load of one point source.
  void for_each_reading(const Location &location, const Firing &firing, const VisitReading &visit) const;
  /// Collective. Does so for a source's points, transducers and volume terms.
  void for_each_reading(const Source &source, const VisitReading &visit) const;

  /// Returns the probe for the system's present term.
  PointProbe probe_at(const Location &location) const
  {
    return {elastic, location, system.order(), elastic.elastic_form().across};
  }

  /// Passes to `add` the load of the `factors` of a probe at `location`.
  void load(const Location &location, const PointProbe &probe, const PointProbe::Slots &factors,
            const AddLoad &add) const;

  const ElasticSystem &elastic;

private:
  /// The first call makes it, and is collective.
  const Scattering &scattering() const;
  /// Collective. Throws an InputError if a fluid is given a moment tensor that shears it.
  void check_moments(const Source &source, const std::vector<Location> &locations) const;

  const MeshPlan &plan;
  mutable std::optional<Scattering> own_scattering;
};
} // namespace lsweeps
