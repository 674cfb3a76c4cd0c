#pragma once

#include <lsweeps/base/geometry.h>

#include <vector>

namespace lsweeps
{
/// The map p -> origin + p[0] columns[0] + p[1] columns[1] + p[2] columns[2].
struct Affine
{
  std::array<Point, 3> columns{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  Point origin{};

  Point operator()(const Point &point) const;
  /// Returns the image of a vector, to which the origin is not added.
  Point turned(const Point &vector) const;
  /// Returns the map that applies `first` and then this one.
  Affine after(const Affine &first) const;
  Affine inverse() const;
  /// Returns the volume of the image of the unit cube.
  double volume() const;
  /// Returns the box round the image of `box`.
  Box bounds_of(const Box &box) const;

  /// Returns the least rotation that takes one of the coordinate axes onto the line of `direction`.
  static Affine rotation_towards(const Point &direction);
};

/// The voxels of a scan, or any other lattice whose axes may be turned and sheared.
struct Voxels
{
  MultiIndex shape{1, 1, 1};
  /// The map from a voxel's indices to the position of its centre, in metres.
  Affine place = {};
  /// NIfTI's code for the space of those positions; 1 is the scanner's.
  int space = 1;
  /// The metres in the file's unit of length.
  double unit = 1e-3;

  static Voxels of(const Lattice &lattice);
  /// Returns the centre of the voxel with this number, where the first index runs fastest.
  Point centre(std::size_t number) const;
  /// Returns the box round all centres.
  Box bounds() const;
};

/// A value for each voxel, with the first index fastest.
struct Volume
{
  Voxels voxels;
  std::vector<float> values;
};
} // namespace lsweeps
