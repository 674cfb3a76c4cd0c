#pragma once

#include <lsweeps/mesh/boundary_condition.h>
#include <lsweeps/mesh/layer.h>

#include <algorithm>
#include <functional>

namespace lsweeps
{
/// The absorbing layer on one side of the domain.
struct SideLayer
{
  int cells = 0;
  double strength = 0;
  LayerShape shape;
  /// The layer stretches the direction of its axis plus this; see Waves::leans.
  Point lean{};
};

/// What surrounds the domain: its PMLs, and the conditions on the sides of a box. Sides are indexed by 2 *
/// axis + side.
struct Rim
{
  /// Returns whether a box has a side without a Dirichlet condition: a sound-hard wall, an impedance or the
  /// axis.
  bool has_free_side() const
  {
    return !std::all_of(sides.begin(), sides.end(), std::mem_fn(&BoundaryCondition::is_fixed));
  }

  bool has_sponge() const
  {
    return std::any_of(layers.begin(), layers.end(),
                       [](const SideLayer &layer) { return layer.shape.is_sponge; });
  }

  /// The bounding box of the domain and its PMLs.
  Box outer;
  std::array<SideLayer, 6> layers{};
  /// The radial PML that replaces `layers` if the domain is a ball, and its thickness.
  SideLayer round_layer;
  double round_width = 0;
  std::array<BoundaryCondition, 6> sides{};
  bool free_surface = false;
};
} // namespace lsweeps
