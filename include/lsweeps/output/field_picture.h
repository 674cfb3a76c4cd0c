#pragma once

#include <lsweeps/api/field.h>
#include <lsweeps/api/simulation.h>
#include <lsweeps/base/communicator.h>
#include <lsweeps/output/picture.h>

#include <optional>

namespace lsweeps
{
/// A plane through the domain, with the wave speed sampled at its pixels once for the pictures of any number
/// of fields.
class Slice
{
public:
  /// Samples the wave speed of `field`. The other arguments are those of a PixelPlane. The call is
  /// collective.
  Slice(const Field &field, int normal, double position, int pixels);

  /// Returns whether this slice can be reused for `field`: it must lie at the position `at`, have that many
  /// `pixels`, and have sampled the medium on a mesh that is fine enough for the field's frequency. The call
  /// is collective.
  bool serves(const Field &field, double at, int pixels, const Communicator &comm) const;
  /// Returns the field at each pixel, on the root. If a wavelength spans many pixels, the field is evaluated
  /// on a coarser lattice and interpolated. The call is collective.
  std::vector<Complex> quick_values(const Field &field, Field::Quantity quantity,
                                    const Communicator &comm) const;
  /// Returns a panel that shows the real parts of `values`, one for each pixel, over the wave speed, and
  /// marks those `sources` that lie in the plane.
  Panel panel(const std::vector<Complex> &values, const std::vector<Point> &sources) const;

  PixelPlane plane;

private:
  double position;
  int longer_side;
  /// The frequency, in Hz, of the mesh on which the wave speeds were sampled.
  double frequency;
  /// The extremes of those wave speeds, in m/s. Only the root has them.
  double slowest = infinity;
  double fastest = 0;
};

/// Draws the PNG picture of each solve, which shows the whole domain in 2D, and three slices through the
/// source in 3D. Its calls are collective.
class FieldPictures
{
public:
  /// The size of a run. It limits the size of the pictures, so that drawing them takes only a share of the
  /// run's time.
  struct Work
  {
    /// How many solves are drawn.
    int pictures = 1;
    /// The number of unknowns, summed over the frequencies.
    double unknowns = 0;
    int sources = 1;
    bool has_estimate = true;
  };

  /// `has_amplitudes` says that each solve will also get a picture from write_amplitude().
  FieldPictures(Simulation simulation, const Communicator &comm, const Work &work, bool has_amplitudes);

  void write(const Field &field, const std::vector<Point> &sources, const std::string &title,
             const std::filesystem::path &path);
  /// Draws the amplitude in Pa or, if a `reference` pressure is given, the level in dB. In 3D the slices pass
  /// through the point `through`.
  void write_amplitude(const Field &field, const Point &through, std::optional<double> reference,
                       const std::string &title, const std::filesystem::path &path);

  /// Draws the transmission loss over range and depth, with the bed. `reference` is the pressure 1 m from the
  /// source. In 3D the slices pass through the point `through`.
  void write_transmission_loss(const Field &field, const Point &through, double reference,
                               const std::string &title, const std::filesystem::path &path);

private:
  /// Returns the panels of a picture of the amplitude, with show(|p|^2) at each pixel.
  std::vector<Panel> amplitude_panels(const Field &field, const Point &through,
                                      const std::function<double(double)> &show);

  /// The slices that are kept for one kind of picture, indexed by the axis that is normal to them.
  using Slices = std::array<std::optional<Slice>, 3>;

  int longer_side(const Field &field) const;
  const Slice &slice(Slices &kept, const Field &field, int normal, const Point &through) const;
  std::vector<Complex> values(const Slice &slice, const Field &field, Field::Quantity quantity) const;

  Simulation simulation;
  const Communicator &comm;
  /// The most pixels that the pictures of one solve may have in all. If it is empty, they have their full
  /// size, and the field is evaluated at every pixel.
  std::optional<double> most_pixels;
  bool has_amplitudes;
  Slices of_fields;
  Slices of_amplitudes;
};
} // namespace lsweeps
