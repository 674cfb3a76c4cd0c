#pragma once

#include <lsweeps/base/communicator.h>
#include <lsweeps/base/log.h>
#include <lsweeps/medium/bounds.h>

#include <string>
#include <vector>

namespace lsweeps
{
/// A surface z = depth(x, y) without overhangs. However it was given, it is held as a table of depths, which
/// is interpolated linearly along each axis and continued outwards by its nearest value.
class Surface
{
public:
  /// Makes a flat surface.
  explicit Surface(double depth) : depths{depth} {}
  /// `given` is a formula, a file, or points as in "(0, 200) (4000, 0)". `name` is that of the parameter, and
  /// `domain` gives the horizontal extent. Collective.
  Surface(const std::string &given, const std::string &name, int dim, const Box &domain,
          const Communicator &comm, const Log &log);

  /// Returns the depth at the horizontal position of `point`.
  double operator()(const Point &point) const;

  /// The positions of the table's columns along x and y, in ascending order. In 2D there is one along y.
  std::array<std::vector<double>, 2> places{{{0.}, {0.}}};
  /// The depths at these places, with x running fastest.
  std::vector<double> depths;
};
} // namespace lsweeps
