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

  /// Collective. Projects another medium onto the same cells.
  void set_medium(Medium &medium);
  /// Turns to an azimuthal order. In a sum with point sources off the axis (`has_rings`) each term is
  /// singular on their circles, and that cancels only if none is sharpened, since the higher ones cannot be.
  void set_order(int order, bool has_rings);

  Complex damped_omega() const { return omega * stretch.phase; }
  /// The azimuthal order, or 0 where there is no axis.
  int order() const { return stretch.order.value_or(0); }
  /// Of integrals within the domain: the length of the circle that a point stands for, or 1.
  double weight_at(const Point &point) const { return stretch.order ? 2 * pi * point[0] : 1; }
  /// A cell's row for each of its DoFs.
  std::vector<Index> rows_of(const Cell &cell) const
  {
    return cell.rows([&](Index dof) { return numbering.rows()[dof]; });
  }
  /// With no cells yet.
  CellOperator empty_operator() const
  {
    return {cells.element, {numbering.owned(), numbering.ghosts()}, {numbering.owned(), numbering.ghosts()}};
  }
  /// Collective. y = `terms` x, for an operator that began as that.
  template <typename Number>
  void multiply(const CellOperator &terms, Span<const Number> x, Span<Number> y, SourceBatch batch) const;
  /// Collective. The rows of the ghosts of a vector.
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
  /// Over all ranks.
  const double unknowns;

private:
  void limit_sharpening(int order, bool has_rings);
  void sum_matrix();

  /// Of the plan.
  double longest_wave;
  CellOperator matrix;
};
} // namespace lsweeps
