#pragma once

#include <lsweeps/base/choices.h>
#include <lsweeps/medium/surface.h>

namespace lsweeps
{
struct DomainSettings;

/// The top of a medium, and the interfaces that divide it into layers. The layers are numbered from 1 at the
/// top, and these numbers are the materials of their cells. Face 0 is the top, and face i is the bottom of
/// layer i. Where an interface would rise above the face before it, it lies on that face, and the layer is
/// absent.
class Ground
{
public:
  /// Reads the surfaces, and moves the top of `domain` to the highest point of the top one. Collective.
  Ground(const DomainSettings &settings, int dim, Box &domain, const Communicator &comm, const Log &log);

  int layers() const { return count(surfaces); }
  /// Returns the depth of a face, from 0 to layers(), at the horizontal position of `point`. Beyond the
  /// domain's sides the faces go on level.
  double depth(int face, const Point &point) const;
  /// Returns the layer that holds `point`, or else the nearest one that is present above or below it.
  GroupId layer_at(const Point &point) const;

  /// Returns the positions along a horizontal axis between which all surfaces are straight, from one side of
  /// the domain to the other.
  const std::vector<double> &places(int axis) const { return all_places[axis]; }
  /// Returns the range of a face's depths.
  const Range &range(int face) const { return ranges[face]; }
  /// Returns the greatest thickness of a layer, which is zero if it is absent everywhere.
  double thickness(GroupId layer) const { return thicknesses[layer - 1]; }
  /// Returns the bounding box of a layer.
  Box box_of(GroupId layer) const;
  bool is_flat() const;

  const int dim;
  /// Whether the top is a Domain/Surface, and not merely the top of the box.
  const bool has_surface;

private:
  void measure();

  Box domain;
  std::vector<Surface> surfaces;
  std::array<std::vector<double>, 2> all_places{{{0.}, {0.}}};
  std::vector<Range> ranges;
  std::vector<double> thicknesses;
};
} // namespace lsweeps
