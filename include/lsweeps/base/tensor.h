#pragma once

#include <lsweeps/base/geometry.h>

#include <cmath>

/// Linear algebra for vectors of three components and 3 x 3 matrices. In 2D, the third row and column of a
/// matrix are those of the identity.
namespace lsweeps
{
/// A 3 x 3 matrix, stored as its rows.
using Matrix = std::array<Point, 3>;
inline constexpr Matrix identity_matrix{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

inline Point operator+(const Point &a, const Point &b)
{
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
inline Point operator-(const Point &a, const Point &b)
{
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}
inline Point operator*(double factor, const Point &a)
{
  return {factor * a[0], factor * a[1], factor * a[2]};
}
inline double dot(const Point &a, const Point &b)
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
inline double length(const Point &a)
{
  return std::sqrt(dot(a, a));
}
inline Point cross(const Point &a, const Point &b)
{
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
inline Point operator*(const Matrix &m, const Point &a)
{
  return {dot(m[0], a), dot(m[1], a), dot(m[2], a)};
}
inline double determinant(const Matrix &m)
{
  return dot(m[0], cross(m[1], m[2]));
}

/// Returns the inverse transpose of `m`. Its rows are the dual basis: row i is orthogonal to all rows of `m`
/// but the i-th.
inline Matrix dual(const Matrix &m)
{
  const double scale = 1 / determinant(m);
  return {scale * cross(m[1], m[2]), scale * cross(m[2], m[0]), scale * cross(m[0], m[1])};
}
} // namespace lsweeps
