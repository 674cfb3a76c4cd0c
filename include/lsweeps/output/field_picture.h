#pragma once

#include <lsweeps/api/field.h>
#include <lsweeps/base/communicator.h>
#include <lsweeps/output/picture.h>

#include <optional>

namespace lsweeps
{
/// A plane of the domain with its medium sampled, for the pictures of any number of fields.
class Slice
{
public:
  /// Collective. The arguments are those of a PixelPlane.
  Slice(const Field &field, int normal, double position, int pixels);

  /// Whether this is that plane, with a medium that is sharp enough for the field's frequency.
  bool serves(const Field &field, double at, int pixels, const Communicator &comm) const;
  /// Collective. The field at each pixel, on the root. Where a wavelength spans many pixels, it is evaluated
  /// at a few of them and interpolated.
  std::vector<Complex> quick_values(const Field &field, Field::Quantity quantity,
                                    const Communicator &comm) const;
  /// The real parts of a value for each pixel, over the medium.
  Panel panel(const std::vector<Complex> &values, const std::vector<Point> &sources) const;

  PixelPlane plane;

private:
  double position;
  int longer_side;
  /// That of the mesh from which the wave speeds come, and their extremes on the root.
  double frequency;
  double slowest = infinity;
  double fastest = 0;
};

/// The PNG of each solve: the plane in 2D, three slices through the source in 3D. Its calls are collective.
class FieldPictures
{
public:
  /// What a run solves, which decides how large its pictures can be.
  struct Work
  {
    /// How many solves are drawn.
    int pictures = 1;
    /// Summed over the frequencies.
    double unknowns = 0;
    int sources = 1;
    bool has_estimate = true;
  };

  /// With `has_amplitudes`, each solve also gets a picture from write_amplitude().
  FieldPictures(const Communicator &comm, const Work &work, bool has_amplitudes);

  void write(const Field &field, const std::vector<Point> &sources, const std::string &title,
             const std::filesystem::path &path);
  /// The amplitude in Pa or, with a `reference` pressure, the level in dB; in 3D on slices `through` a point.
  void write_amplitude(const Field &field, const Point &through, std::optional<double> reference,
                       const std::string &title, const std::filesystem::path &path);

private:
  /// The slices of one kind of picture, by their normal.
  using Slices = std::array<std::optional<Slice>, 3>;

  int longer_side(const Field &field) const;
  const Slice &slice(Slices &kept, const Field &field, int normal, const Point &through) const;
  std::vector<Complex> values(const Slice &slice, const Field &field, Field::Quantity quantity) const;

  const Communicator &comm;
  /// How many pixels the pictures of one solve may have in all. Without it they are exact and of full size.
  std::optional<double> most_pixels;
  bool has_amplitudes;
  Slices of_fields;
  Slices of_amplitudes;
};
} // namespace lsweeps
