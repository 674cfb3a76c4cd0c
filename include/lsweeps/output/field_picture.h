#pragma once

#include <lsweeps/output/picture.h>
#include <lsweeps/survey/lattice_sampler.h>
#include <lsweeps/survey/wave_field.h>

namespace lsweeps
{
/// A plane of the domain, located and with its medium sampled, for the pictures of any number of fields.
class Slice
{
public:
  /// Collective. In 3D the plane lies across `normal` at `position`. Its longer side has `pixels`.
  Slice(const DiscreteSystem &system, const Locator &locator, int normal, double position, int pixels);

  /// Collective. The panel is filled on the root.
  Panel panel(const WaveField &field, bool with_incident, const std::vector<Point> &sources) const;

  const double position;

private:
  std::array<int, 2> axes;
  LatticeSampler sampler;
  Panel empty;
};

/// The PNG of each solve at one frequency: the plane in 2D, three slices through the source in 3D.
class FieldPictures
{
public:
  FieldPictures(const DiscreteSystem &system, const Locator &locator) : system(system), locator(locator) {}

  /// Collective.
  void write(const WaveField &field, const std::vector<Point> &sources, const std::string &title,
             const std::filesystem::path &path);

private:
  const DiscreteSystem &system;
  const Locator &locator;
  /// By normal.
  std::array<std::optional<Slice>, 3> slices;
};
} // namespace lsweeps
