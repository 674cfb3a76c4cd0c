#pragma once

#include <lsweeps/survey/locator.h>

#include <list>

namespace lsweeps
{
/// The points of a lattice, located once, so that several functions can be sampled on it.
class LatticeSampler
{
public:
  LatticeSampler(const Lattice &lattice, const Locator &locator, const Communicator &comm);

  /// Collective. On the root, the values with the first axis fastest; NaN where there is no mesh.
  std::vector<Complex> sample(const std::function<Complex(const Location &, const Point &)> &function) const;

  /// Visits this rank's points, in the order in which sample() does.
  void for_each(const std::function<void(const Location &, const Point &)> &visit) const;

  const Lattice lattice;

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

/// The last few lattices that were sampled, so that the pictures of many fields locate their pixels once.
class LatticeSamplers
{
public:
  LatticeSamplers(const Locator &locator, const Communicator &comm) : locator(locator), comm(comm) {}

  const LatticeSampler &of(const Lattice &lattice);

private:
  const Locator &locator;
  const Communicator &comm;
  std::list<LatticeSampler> kept;
};

/// The wave speed as the solver sees it, without attenuation's part.
double wave_speed_at(const DiscreteSystem &system, const Location &location);
} // namespace lsweeps
