#pragma once

#include <lsweeps/equations/elastic/columns/column_traces.h>

#include <memory>

namespace lsweeps
{
/// A patch of staggered elements that reaches from the top of the mesh to its bottom. It solves its DepthFit
/// exactly, by modes along x and y and a DepthSolver, and leaves what the fit misses to the outer iterations.
/// It supports only one right-hand side per block, and vectors on all rows.
class ColumnPatch final : public Patch
{
public:
  using Axes = std::array<std::shared_ptr<const StaggeredAxis>, 2>;
  /// For each field, the row in a global vector of each node of the closed core, in the order of its brick.
  using Rows = std::array<std::vector<Index>, column_fields>;

  ColumnPatch(const DepthFit &fit, const Planes &planes, Axes axes, Rows rows);

  std::optional<int> visit(const SweepRequest &request, const std::vector<Trace> &inputs,
                           std::vector<Trace> &outputs, std::vector<float> &result) const override;
  void add_result(Span<const float> result, Reach reach, SplitVector<float> output,
                  Lanes lanes) const override;

  std::size_t bytes() const override { return solver.bytes(); }
  bool has_factors() const override { return false; }

private:
  /// The local response to a field's load on the tops: those along x, and those along y.
  using TopResponse = std::array<Brick, 2>;

  const RoleMaps &maps(int field, int axis) const { return axes[axis]->maps[role_of(field, axis)]; }
  int planes_of(int field) const { return count(compliances[field][0]); }
  bool has_load(SplitVector<const float> source) const;
  Brick gathered(int field, SplitVector<const float> source) const;
  TopResponse respond(int field, const Brick &load) const;
  /// Returns the shape of a part of that response.
  MultiIndex shape_of_response(int field, int part) const;
  Brick nodal_values(int field, const Brick &modes, const TopResponse &response) const;

  Axes axes;
  Rows rows;
  DepthSolver solver;
  ColumnTraces traces;
  /// For each field and each part of a TopResponse, the inverse of its stiffness on each plane.
  std::array<std::array<std::vector<std::complex<float>>, 2>, column_fields> compliances;
};
} // namespace lsweeps
