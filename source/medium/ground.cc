#include <lsweeps/base/domain_settings.h>
#include <lsweeps/base/errors.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/medium/ground.h>

#include <algorithm>

namespace lsweeps
{
Ground::Ground(const DomainSettings &settings, int dim, Box &domain, const Communicator &comm, const Log &log)
    : dim(dim), has_surface(!settings.surface.empty()), domain(domain)
{
  const int z = dim - 1;
  surfaces.push_back(has_surface ? Surface(settings.surface, "Domain/Surface", dim, domain, comm, log)
                                 : Surface(domain.lower[z]));
  for (const std::string &given : settings.interfaces)
    surfaces.emplace_back(given, text("Domain/Interfaces, number ", surfaces.size()), dim, domain, comm, log);
  measure();

  for (const double y : all_places[1])
    for (const double x : all_places[0])
      if (const double deepest = surfaces[0]({x, y, 0}); deepest >= domain.upper[z])
        throw InputError(text("Domain/Surface: at x = ", rounded(x, 8),
                              dim == 3 ? ", y = " + rounded(y, 8) : "", " its depth is ", rounded(deepest, 6),
                              " m, so it reaches the bottom of the domain, z = ", rounded(domain.upper[z], 6),
                              " m. Depths count downwards, and elevations upwards."));
  this->domain.lower[z] = domain.lower[z] = ranges[0].low;
  for (int face = has_surface ? 0 : 1; face < layers(); ++face)
    log.line(face == 0 ? "Surface" : text("Interface ", face), ": at depths from ",
             rounded(ranges[face].low, 6), " to ", rounded(ranges[face].high, 6), " m");
  for (GroupId layer = 1; layer <= layers(); ++layer)
    if (thickness(layer) == 0)
      log.warn("layer ", layer,
               " is absent from the whole domain. Domain/Interfaces are depths, listed from the top down.");
}

void Ground::measure()
{
  for (int axis = 0; axis < dim - 1; ++axis)
  {
    all_places[axis] = {domain.lower[axis], domain.upper[axis]};
    for (const Surface &surface : surfaces)
      if (surface.places[axis].size() > 1)
        std::copy_if(surface.places[axis].begin(), surface.places[axis].end(),
                     std::back_inserter(all_places[axis]),
                     [&](double x) { return x > domain.lower[axis] && x < domain.upper[axis]; });
    sort_unique(all_places[axis]);
  }
  // In 2D a face also bends where its surface crosses the face above it, or the bottom.
  for (int face = 1; face < layers() && dim == 2; ++face)
  {
    std::vector<double> &xs = all_places[0];
    for (std::size_t i = 1, given = xs.size(); i < given; ++i)
      for (const int other : {face - 1, layers()})
      {
        const auto gap_at = [&](double x) { return surfaces[face]({x, 0, 0}) - depth(other, {x, 0, 0}); };
        if (const double before = gap_at(xs[i - 1]), after = gap_at(xs[i]); before * after < 0)
          xs.push_back(xs[i - 1] + (xs[i] - xs[i - 1]) * before / (before - after));
      }
    sort_unique(xs);
  }
  ranges.resize(layers() + 1);
  thicknesses.resize(layers(), 0.);
  for (const double y : all_places[1])
    for (const double x : all_places[0])
    {
      double above = 0;
      for (int face = 0; face <= layers(); ++face)
      {
        const double own = depth(face, {x, y, 0});
        ranges[face].extend(own);
        if (face > 0)
          thicknesses[face - 1] = std::max(thicknesses[face - 1], own - above);
        above = own;
      }
    }
}

double Ground::depth(int face, const Point &point) const
{
  LSWEEPS_DEBUG_ASSERT(face >= 0 && face <= layers());
  const double bottom = domain.upper[dim - 1];
  const Point inside = domain.nearest(point);
  double deepest = face == layers() ? bottom : -infinity;
  for (int i = 0; i <= face && deepest < bottom; ++i)
    deepest = std::max(deepest, surfaces[i](inside));
  return std::min(deepest, bottom);
}

GroupId Ground::layer_at(const Point &point) const
{
  const double z = std::max(point[dim - 1], depth(0, point));
  GroupId layer = 1;
  while (depth(layer, point) <= z && depth(layer, point) < domain.upper[dim - 1])
    ++layer;
  return layer;
}

Box Ground::box_of(GroupId layer) const
{
  Box box = domain;
  box.lower[dim - 1] = ranges[layer - 1].low;
  box.upper[dim - 1] = ranges[layer].high;
  return box;
}

bool Ground::is_flat() const
{
  return std::all_of(ranges.begin(), ranges.end(), [](const Range &range) { return range.width() == 0; });
}
} // namespace lsweeps
