#pragma once

#include <lsweeps/mesh/plan.h>
#include <lsweeps/system/cells.h>

namespace lsweeps
{
/// How the domain is cut into patches: settings with nothing left open.
struct Partition
{
  /// Per axis, ascending.
  std::array<std::vector<double>, 3> cuts;
  MultiIndex layer_cells{};
  MultiIndex overlap_cells{};
  double layer_strength = 0;

  MultiIndex shape() const { return {count(cuts[0]) + 1, count(cuts[1]) + 1, count(cuts[2]) + 1}; }
};

/// The cores and patches of a partition on a mesh. A cell belongs to the core that holds its centre, so on
/// any mesh the skeleton runs along faces, if jaggedly. A half-space's beta is 1 on the DoFs that its cells
/// touch. Everything is tabled per axis, so patches in one row share their extent and their stretch along the
/// other axes.
class Checkerboard
{
public:
  /// Collective. Measures the cells along the cuts.
  Checkerboard(const Partition &partition, const MeshPlan &plan, const Cells &cells,
               const Communicator &comm);

  const MultiIndex &shape() const { return counts; }
  Index patches() const { return Index(product(counts)); }

  bool has_patch(const MultiIndex &patch) const;

  using Centre = std::array<float, 3>;
  MultiIndex core_of(const Centre &centre) const;
  /// The patches that hold a cell.
  std::vector<Index> patches_of(const Centre &centre) const;
  /// Whether a cell may touch a DoF on the skeleton.
  bool is_near_skeleton(const Centre &centre) const;

  /// Whether a DoF is an unknown of a patch: every cell that touches it lies in the patch.
  bool is_free(const MultiIndex &patch, const Dof &dof) const;
  /// The patch's beta on the side -1 or 1 of an axis.
  bool beta(const MultiIndex &patch, int axis, int side, const Dof &dof) const;
  bool in_closed_core(const MultiIndex &patch, const Dof &dof) const;

  /// The patch's share of the right-hand side at a DoF of its closed core. The merged schedule leaves a
  /// residual of traces sent forwards, which stay polarized only if they stay whole, so the last core that
  /// holds the DoF takes all. The classic one leaves traces both ways, and the cores share alike.
  float share(const MultiIndex &patch, const Dof &dof, ScheduleKind schedule) const;

  /// The domain's stretch plus the patch's layers, but for those on the sides that `without` points to.
  Stretch stretch(const MultiIndex &patch, const MultiIndex &without = {}) const;
  void set_order(int order) { domain_stretch.order = order; }

private:
  /// Each pair is for the patch below the cut, and for the one above. Floats are measured as supports are.
  struct Cut
  {
    float position;
    /// The furthest centre of a seam cell, and the centre at which the patch ends.
    std::array<float, 2> seam_end;
    std::array<float, 2> patch_end;
    std::array<double, 2> layer_start;
    std::array<LayerProfile, 2> layer;
  };

  int core_along(int axis, float position) const;
  void measure(int axis, const Partition &partition, const MeshPlan &plan, const Cells &cells,
               const Communicator &comm);

  MultiIndex counts;
  std::array<std::vector<Cut>, 3> cuts;
  Stretch domain_stretch;
};
} // namespace lsweeps
