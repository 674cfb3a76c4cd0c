#pragma once

#include <lsweeps/equations/acoustic/sharpening.h>
#include <lsweeps/mesh/plan.h>
#include <lsweeps/system/numbering.h>

namespace lsweeps
{
/// One rank's share of the discrete Helmholtz problem at one frequency: its cells, the rows of its vectors,
/// and the matrix-free operator. Each cell has one home rank, which adds it to the operator; other ranks hold
/// it only for the absorbing layers of their patches.
class DiscreteSystem
{
public:
  /// Collective. `home` lists the cells whose home is this rank. Their DoFs get rows, and so do those that
  /// `wanted` marks.
  DiscreteSystem(Cells cells, std::vector<Index> home, std::vector<bool> wanted, const MeshPlan &plan,
                 const Communicator &comm);
  DiscreteSystem(const DiscreteSystem &) = delete;
  DiscreteSystem &operator=(const DiscreteSystem &) = delete;

  /// Collective. y = A x on the owned rows.
  void apply(Span<const double> x, Span<double> y, SourceBatch batch) const;
  void apply(Span<const float> x, Span<float> y, SourceBatch batch) const;

  /// Collective. Projects another medium onto the same cells.
  void set_medium(Medium &medium);
  /// Switches to another azimuthal order. `has_rings` says that the sum over the orders has point sources off
  /// the axis. Each order is then singular on the circles through them, and the singularities cancel only if
  /// all orders are treated alike. The higher orders cannot be sharpened, so then none is.
  void set_order(int order, bool has_rings);

  Complex damped_omega() const { return omega * stretch.phase; }
  /// Returns the azimuthal order, or 0 if the problem is not axisymmetric.
  int order() const { return stretch.order.value_or(0); }
  /// Returns the weight of a point in integrals within the domain: 2 pi r if the problem is axisymmetric, and
  /// otherwise 1.
  double weight_at(const Point &point) const { return stretch.order ? 2 * pi * point[0] : 1; }
  /// Returns the row of each of a cell's DoFs.
  std::vector<Index> rows_of(const Cell &cell) const
  {
    return cell.rows([&](Index dof) { return numbering.rows()[dof]; });
  }
  /// Returns an operator on this system's vectors that has no terms yet.
  CellOperator empty_operator() const
  {
    return {cells.element, {numbering.owned(), numbering.ghosts()}, {numbering.owned(), numbering.ghosts()}};
  }
  /// Collective. Computes y = `terms` x, for an operator that was built up from empty_operator().
  template <typename Number>
  void multiply(const CellOperator &terms, Span<const Number> x, Span<Number> y, SourceBatch batch) const;
  /// Collective. Returns the ghost rows of `x`, fetched from their owners.
  std::vector<double> ghosts_of(Span<const double> x, SourceBatch batch) const;

  const Communicator &comm;
  Cells cells;
  const std::vector<Index> home;
  const Numbering numbering;
  const Region domain;
  /// The medium's slowest and fastest speed.
  std::array<double, 2> speed_range;
  const double omega;
  /// The distance between DoFs that the slowest waves of the plan need.
  const double step;
  Stretch stretch;
  Sharpening sharpening;
  /// The number of unknowns, summed over all ranks.
  const double unknowns;

private:
  void limit_sharpening(int order, bool has_rings);
  void sum_matrix();

  /// The wavelength at the fastest speed of the plan. set_medium() does not change it.
  double longest_wave;
  CellOperator matrix;
};
} // namespace lsweeps
