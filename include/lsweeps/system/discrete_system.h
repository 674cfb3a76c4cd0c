#pragma once

#include <lsweeps/element/sharpening.h>
#include <lsweeps/mesh/plan.h>
#include <lsweeps/system/numbering.h>

namespace lsweeps
{
/// One rank's share of the discrete Helmholtz problem at one frequency: its cells, the rows of its vectors,
/// and the matrix-free operator. Each cell is at home on one rank; the others hold it only for their patches'
/// layers.
class DiscreteSystem
{
public:
  /// Collective. `wanted` marks DoFs that need a row beyond those of the `home` cells.
  DiscreteSystem(Cells cells, std::vector<Index> home, std::vector<bool> wanted, const MeshPlan &plan,
                 const Communicator &comm);
  DiscreteSystem(const DiscreteSystem &) = delete;
  DiscreteSystem &operator=(const DiscreteSystem &) = delete;

  /// Collective. y = A x on the owned rows.
  void apply(Span<const double> x, Span<double> y, SourceBatch batch) const;
  void apply(Span<const float> x, Span<float> y, SourceBatch batch) const;

  const Communicator &comm;
  Cells cells;
  const std::vector<Index> home;
  const Numbering numbering;
  const Box domain;
  /// The medium's slowest and fastest speed.
  const std::array<double, 2> speed_range;
  const double omega;
  const Stretch stretch;
  const Sharpening sharpening;
  /// Over all ranks.
  const double unknowns;

private:
  template <typename Number>
  void multiply(Span<const Number> x, Span<Number> y, SourceBatch batch) const;

  CellOperator matrix;
};
} // namespace lsweeps
