#pragma once

#include <lsweeps/equations/acoustic/survey/near_field.h>
#include <lsweeps/equations/acoustic/survey/scattering.h>

namespace lsweeps
{
/// The sources and receivers of pressure. Both work in the basis of Sharpening.
class AcousticSampler final : public Sampler
{
public:
  /// Collective. Keeps references to its arguments.
  AcousticSampler(const AcousticSystem &system, const Locator &locator, const MeshPlan &plan,
                  const Medium &planned_medium);

  void load_source(const Source &source, const AddLoad &add) const override;
  void load_receivers(const std::vector<Location> &locations, const std::vector<Complex> &weights,
                      const AddLoad &add) const override;
  std::vector<Complex> prepared(const Cell &cell, std::vector<Complex> coefficients) const override;
  Complex read(const std::vector<Complex> &prepared, const Location &location, int order) const override;

  /// The result is 1 / Re(slowness), which leaves out the attenuation.
  double wave_speed_at(const Location &location) const override;
  PlaneWave plane_wave(const Point &direction) const override;
  std::vector<Complex> incident_values(const PlaneWave &wave, const std::vector<Point> &points,
                                       const std::vector<Location> &locations) const override;
  void add_lifting(const PlaneWave &wave, const Cell &cell,
                   std::vector<Complex> &coefficients) const override;
  std::vector<Complex> far_field(const CoefficientsOf &coefficients,
                                 const std::vector<Point> &directions) const override;
  void correct_near_field(const Source &source, const std::vector<Point> &receivers,
                          const std::vector<Location> &locations, std::vector<Complex> &values) override;
  std::unique_ptr<NearCorrection> near_correction(const Source &source) override;
  std::unique_ptr<NearCorrection> transducer_correction(const Source &source) override;
  std::unique_ptr<Linearisation> linearise(Medium &medium, VariedProperties varied) override;

  /// Collective. Passes to `add` the loads of a source's points, transducers and volume terms, but not those
  /// of its plane wave or its moving boundaries.
  void load_sharp_source(const Source &source, const AddSharpLoad &add) const;
  /// Returns a callback that converts a load from the sharp basis to the cell's shape functions, and passes
  /// it to `add`. It keeps a reference to `add`.
  AddSharpLoad sharpened(const AddLoad &add) const;

  const AcousticSystem &acoustic;
  NearField near_field;

private:
  /// The first call makes it, and is collective.
  const Scattering &scattering() const;

  const MeshPlan &plan;
  mutable std::optional<Scattering> own_scattering;
};
} // namespace lsweeps
