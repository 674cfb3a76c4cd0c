#pragma once

#include <lsweeps/equations/elastic/columns/depth_fit.h>
#include <lsweeps/equations/elastic/columns/staggered_axis.h>

namespace lsweeps
{
/// The fields of ElasticForm in 3D. The displacement along axis i is the field ux + i.
namespace field_of
{
enum Number
{
  pressure,
  ux,
  uy,
  uz
};
} // namespace field_of

inline constexpr int column_fields = 4;

/// One brick for each field. Its axes are x, z and y, so that the modes of one wavenumber along y lie
/// together. Along z it has the field's Planes. A field without any has an empty brick.
using ColumnBricks = std::array<Brick, column_fields>;

/// Returns the axis of those bricks that stands for a horizontal axis.
inline int brick_axis(int axis)
{
  return 2 * axis;
}

/// The nodes along z at which the pressure is unknown, and those at which the displacement is.
struct Planes
{
  const std::vector<int> &of(int field) const { return field == field_of::pressure ? fluid : solid; }

  std::vector<int> fluid;
  std::vector<int> solid;
};

/// Solves a DepthFit for each pair of horizontal modes. Turned into the direction of its wave vector, a pair
/// has one banded system for the P-SV waves with the pressure, and one for the SH waves. Their factors would
/// take ten times the memory of the solution, so they are computed anew for each solve, within the cache.
class DepthSolver
{
public:
  DepthSolver(const DepthFit &fit, const Planes &planes, const StaggeredAxis &x, const StaggeredAxis &y);

  /// Overwrites the load on the modes with the solution, and that on the jumps with zeros.
  void solve(ColumnBricks &modes) const;

  std::size_t bytes() const
  {
    return (coupled.entries.size() + transverse.entries.size()) * sizeof(Skyline::Entry);
  }

private:
  /// The lower triangle of a complex symmetric matrix that depends on the horizontal wavenumber k. Each row
  /// is kept from its first entry to the diagonal.
  struct Skyline
  {
    struct Unknown
    {
      /// The radial displacement is in the place of ux, and the transverse one in that of uy.
      int field;
      int plane;
      int first_column;
    };

    /// It is `constant` plus `factor` times k if it `is_odd`, and otherwise times k^2.
    struct Entry
    {
      std::complex<float> constant;
      std::complex<float> factor;
      bool is_odd;
    };

    /// The unknowns go from the bottom up. Each leading block then has the damping of the lower PML, and
    /// needs no pivoting.
    Skyline(const DepthFit &fit, const Planes &planes, std::initializer_list<int> fields);

    std::vector<Unknown> unknowns;
    std::vector<Entry> entries;
  };

  template <int width>
  class Kernel;

  Skyline coupled;
  Skyline transverse;
  std::array<int, 2> modes_along;
  /// For each pair of modes, the length, the cosine and the sine of its wave vector.
  Brick directions;
};
} // namespace lsweeps
