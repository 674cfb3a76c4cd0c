#pragma once

#include <lsweeps/patches/checkerboard.h>

namespace lsweeps
{
/// What a user has said of the checkerboard on a mesh of their own. What is empty is chosen from the mesh.
struct BoardWishes
{
  int dim;
  /// The polynomial degree of the element.
  int degree;
  double wavelength;
  std::vector<int> patches;
  std::optional<int> layer_cells;
  std::optional<double> layer_strength;
};

/// Collective. Returns the cuts and the layers for cells that fill `extent`. The cuts are evenly spaced, and
/// then moved to the faces of cells. Throws an InputError if they cannot be made.
std::pair<Partition, LayerSite> lay_out_board(const Cells &cells, const Box &extent,
                                              const BoardWishes &wishes, const Communicator &comm);
} // namespace lsweeps
