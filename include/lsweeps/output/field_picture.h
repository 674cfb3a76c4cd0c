#pragma once

#include <lsweeps/api/field.h>
#include <lsweeps/base/communicator.h>
#include <lsweeps/output/picture.h>

#include <optional>

namespace lsweeps
{
/// A plane of the domain with its medium sampled, for the pictures of any number of fields on one mesh.
class Slice
{
public:
  /// Collective. The arguments are those of a PixelPlane.
  Slice(const Field &field, int normal, double position, int pixels);

  /// Collective. The panel is filled on the root.
  Panel panel(const Field &field, Field::Quantity quantity, const std::vector<Point> &sources) const;

  const double position;

private:
  PixelPlane plane;
};

/// The PNG of each solve at one frequency: the plane in 2D, three slices through the source in 3D.
class FieldPictures
{
public:
  explicit FieldPictures(const Communicator &comm) : comm(comm) {}

  /// Collective.
  void write(const Field &field, const std::vector<Point> &sources, const std::string &title,
             const std::filesystem::path &path);
  /// Collective. The amplitude in Pa or, with a `reference` pressure, the level in dB; in 3D on slices
  /// `through` a point.
  void write_amplitude(const Field &field, const Point &through, std::optional<double> reference,
                       const std::string &title, const std::filesystem::path &path) const;

private:
  const Communicator &comm;
  /// By normal.
  std::array<std::optional<Slice>, 3> slices;
};
} // namespace lsweeps
