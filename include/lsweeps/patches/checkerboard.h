#pragma once

#include <lsweeps/mesh/plan.h>
#include <lsweeps/system/cells.h>

namespace lsweeps
{
/// Says how the domain is cut into patches, with every automatic setting resolved.
struct Partition
{
  /// For each axis, the positions of the cutting planes, in ascending order.
  std::array<std::vector<double>, 3> cuts;
  MultiIndex layer_cells{};
  MultiIndex overlap_cells{};
  double layer_strength = 0;

  MultiIndex shape() const { return {count(cuts[0]) + 1, count(cuts[1]) + 1, count(cuts[2]) + 1}; }
};

/// What the checkerboard needs to know of a problem to give its patches their PMLs.
struct LayerSite
{
  static LayerSite of(const MeshPlan &plan);

  int dim;
  int degree;
  /// The domain's own PMLs, to which those of the patches are added.
  Stretch domain_stretch;
  /// The wavelength for which the PMLs' strength is stated, and that for which their profile is made.
  double wavelength;
  double profile_wavelength;
  /// The cell size along each axis that is assumed where a cut meets no cell.
  Point usual_cell_size;
  /// If set, the PMLs consist of whole base cells of this plan.
  const MeshPlan *lattice = nullptr;
  /// The least LayerShape::real_share of the PMLs.
  double least_real_share = 0;
};

/// Returns the usual thickness of a patch's PML in cells, which is about the shortest wavelength. Thicker
/// layers and overlap save fewer iterations than they cost.
int usual_layer_cells(int dim, int degree, double steps_per_wavelength);

/// The cores and patches of a partition on a mesh. The cuts divide the cells into cores, and a patch is a
/// core with any overlap and an absorbing layer on each inner side. A cell belongs to the core that holds its
/// centre, so on any mesh the boundary between the cores, called the skeleton, runs along the cells' faces,
/// though it may be jagged.
///
/// Each side of a patch has a cut-off function beta, which is 1 on the DoFs that the cells up to that side
/// touch, and 0 on the others. Everything is tabulated per axis, so the patches in one row have the same
/// extent and the same PML stretch along the other axes.
class Checkerboard
{
public:
  /// Collective. Measures the cells along the cuts.
  Checkerboard(const Partition &partition, const LayerSite &site, const Cells &cells,
               const Communicator &comm);

  const MultiIndex &shape() const { return counts; }
  Index patches() const { return Index(product(counts)); }

  bool has_patch(const MultiIndex &patch) const;

  using Centre = std::array<float, 3>;
  MultiIndex core_of(const Centre &centre) const;
  /// Returns the numbers of the patches that hold the cell with this centre.
  std::vector<Index> patches_of(const Centre &centre) const;
  /// Whether a cell may touch a DoF on the skeleton.
  bool is_near_skeleton(const Centre &centre) const;

  /// Whether a DoF is an unknown of a patch: every cell that touches it lies in the patch.
  bool is_free(const MultiIndex &patch, const Dof &dof) const;
  /// Returns the patch's beta at a DoF, for the lower (`side` = -1) or the upper (`side` = 1) side along
  /// `axis`.
  bool beta(const MultiIndex &patch, int axis, int side, const Dof &dof) const;
  /// Whether a DoF is not fixed and all of the patch's betas are 1 on it.
  bool in_closed_core(const MultiIndex &patch, const Dof &dof) const;

  /// Returns the patch's share of the right-hand side at a DoF of its closed core. The merged schedule leaves
  /// a residual of traces that were sent forwards. These radiate only forwards (are polarized) as long as
  /// they are not split, so the last core that holds the DoF takes all of it. The classic schedule leaves
  /// traces in both directions, and the cores take equal shares.
  float share(const MultiIndex &patch, const Dof &dof, ScheduleKind schedule) const;

  /// Returns the domain's PML stretch plus that of the patch's own layers. Along each axis, the layer on the
  /// side without[axis] (-1 or 1) is left out.
  Stretch stretch(const MultiIndex &patch, const MultiIndex &without = {}) const;

private:
  /// One cutting plane. In each pair, entry 0 is for the patch below the cut and entry 1 for the patch above.
  /// The floats are relative to Cells::origin, like a Support.
  struct Cut
  {
    float position;
    /// The centre of the furthest seam cell, and the position up to which a cell's centre lies in the patch.
    std::array<float, 2> seam_end;
    std::array<float, 2> patch_end;
    std::array<double, 2> layer_start;
    std::array<LayerProfile, 2> layer;
  };

  int core_along(int axis, float position) const;
  void measure(int axis, const Partition &partition, const LayerSite &site, const Cells &cells,
               const Communicator &comm);

  MultiIndex counts;
  std::array<std::vector<Cut>, 3> cuts;
  Stretch domain_stretch;
};
} // namespace lsweeps
