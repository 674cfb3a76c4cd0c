#pragma once

#include <lsweeps/base/voxels.h>
#include <lsweeps/survey/locator.h>

#include <list>

namespace lsweeps
{
/// The points of a lattice, located once, so that several functions can be sampled on it.
class LatticeSampler
{
public:
  /// Only the points `within` a box are located, unless that is empty.
  LatticeSampler(const Voxels &lattice, const Box &within, const Locator &locator, const Communicator &comm);

  /// Returns the values of `function` at the lattice's points on the root rank, with the first axis running
  /// fastest. They are NaN where there is no mesh. Collective.
  std::vector<Complex> sample(const std::function<Complex(const Location &, const Point &)> &function) const;

  /// Visits this rank's points, in the order in which sample() does.
  void for_each(const std::function<void(const Location &, const Point &)> &visit) const;

  const Voxels lattice;
  const Box within;

private:
  struct Found
  {
    Location location;
    Index point;
    float outside;
  };

  const Communicator &comm;
  std::vector<Found> found;
};

/// A cache of the samplers of the last few lattices, so that pictures of many fields locate their pixels only
/// once.
class LatticeSamplers
{
public:
  LatticeSamplers(const Locator &locator, const Communicator &comm) : locator(locator), comm(comm) {}

  const LatticeSampler &of(const Voxels &lattice, const Box &within);

private:
  const Locator &locator;
  const Communicator &comm;
  std::list<LatticeSampler> kept;
};
} // namespace lsweeps
