#pragma once

#include <lsweeps/medium/property.h>

namespace lsweeps
{
/// The part of a medium whose shear speed is positive. The rest is fluid, and the surface between them is the
/// contact. On a grid the contact lies halfway between a fluid sample and a solid one: where the multilinear
/// interpolant of the samples' marks, 0 and 1, is 1/2. No call needs the medium to be loaded.
class SolidRegion
{
public:
  /// This speed stands for zero, since a Property must be positive.
  static constexpr double no_speed = 1e-14;
  /// This material has the shear speed of the formula or the grid.
  static constexpr GroupId no_material = -1;
  static bool is_solid(double shear_speed) { return shear_speed > 2 * no_speed; }

  /// `shear_speed` must have been examined, and must outlive this object. `layers` is the number of the
  /// ground's layers, or zero.
  SolidRegion(const Property &shear_speed, const Box &domain, int layers);

  /// Returns whether a point of a material is solid. Beyond the domain the nearest point decides.
  bool holds(const Point &point, GroupId material) const;

  /// How much of a box is solid. A formula's bounds may give `part` for a box that has no contact.
  enum class Share
  {
    none,
    part,
    all
  };
  Share share_of(const Box &box, GroupId material) const;

  /// Returns whether `cell` is cut by a layer of solid or of fluid that is thinner than about the cell. A cut
  /// cell has one polynomial
  /// for each medium, which would join the two sides of such a layer as if it were not there.
  bool has_thin_layer(const Box &cell, int dim) const;
  /// Returns whether the overview shows both fluid and solid in `box` or just around it.
  bool may_have_contact(const Box &box) const;

  /// Returns whether the two have their contacts in the same places, as far as their grids or their overviews
  /// tell.
  bool is_like(const SolidRegion &other) const;

  /// Returns the grid whose samples decide within a material, or null.
  const Lattice *grid_in(GroupId material) const;

  /// Returns the positions of the planes normal to `axis` that hold a good part of the contact.
  const std::vector<double> &flat_contacts(int axis) const { return planes[axis]; }

  const Property &shear_speed;

private:
  /// Says which of a grid's nodes round the domain are solid.
  struct Marks
  {
    Lattice lattice;
    std::vector<bool> are_solid;
  };

  /// Returns whether `box`, or a part of it after at most so many halvings, has the `share`.
  bool has_core(const Box &box, int dim, Share share, int halvings) const;
  void add_marks(const Property &gridded);
  void find_planes(const Marks &own);

  Box domain;
  /// For the property itself, or for each of its layers, if it has a grid.
  std::map<const Property *, Marks> marks;
  std::array<std::vector<double>, 3> planes;
};

/// Calls visit(node, weight) for each node of `lattice` that multilinear interpolation at `point` uses.
template <typename Visit>
void for_each_corner(const Lattice &lattice, const Point &point, const Visit &visit)
{
  MultiIndex first{};
  Point share{};
  for (int axis = 0; axis < 3; ++axis)
  {
    const double steps = std::clamp((point[axis] - lattice.origin[axis]) / lattice.spacing[axis], 0.,
                                    lattice.shape[axis] - 1.);
    first[axis] = int(steps);
    share[axis] = steps - first[axis];
  }
  for (int k = 0; k <= (share[2] > 0 ? 1 : 0); ++k)
    for (int j = 0; j <= (share[1] > 0 ? 1 : 0); ++j)
      for (int i = 0; i <= (share[0] > 0 ? 1 : 0); ++i)
        visit(MultiIndex{first[0] + i, first[1] + j, first[2] + k}, (i > 0 ? share[0] : 1 - share[0]) *
                                                                        (j > 0 ? share[1] : 1 - share[1]) *
                                                                        (k > 0 ? share[2] : 1 - share[2]));
}
} // namespace lsweeps
