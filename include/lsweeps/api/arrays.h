#pragma once

#include <lsweeps/api/simulation.h>
#include <lsweeps/base/job.h>

namespace lsweeps
{
/// Quadrature points on the elements of an array, with which it receives.
struct ElementPoints
{
  /// Lays the points at most a third of `wavelength` apart. Throws an InputError for an element that is not
  /// valid, and round an axis for one that is not coaxial. No call of this structure is collective.
  ElementPoints(const std::vector<Transducer> &elements, int dimension, Geometry geometry, double wavelength);

  /// Returns the mean over each element of the `values` at the points.
  std::vector<Complex> means(const std::vector<Complex> &values) const;

  std::vector<Point> points;
  /// The element of each point, and the area that the point stands for.
  std::vector<int> owners;
  std::vector<double> weights;
  /// The area of each element; in a Cartesian plane, its length.
  std::vector<double> areas;
};

/// Returns points along the rim of a transducer, and on a few circles within that.
std::vector<Point> outline_of(const Transducer &transducer, int dimension, Geometry geometry);

/// Returns the factors on the elements' velocities that focus them where a point source has given them the
/// mean pressures `heard`. These are the conjugate phases and, for Steering::time_reversal, the amplitudes
/// too, of which the greatest is one.
std::vector<Complex> reversed_weights(const std::vector<Complex> &heard, Steering steering);

/// Returns the rows of a table of elements that Survey/Transducer/File reads back. An element's amplitude and
/// phase are those of its velocity over `unit_velocity`.
std::string element_table(const Source &array, int dimension, Complex unit_velocity);
} // namespace lsweeps
