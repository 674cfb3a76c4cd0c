#pragma once

#include <lsweeps/system/numbering.h>

namespace lsweeps
{
/// The cells that one rank holds. Each cell is at home on exactly one rank, which adds it to the global
/// operator. Other ranks hold it only because it lies in the PML of one of their patches.
struct CellShare
{
  Cells cells;
  std::vector<Index> home;
  /// Marks the DoFs that need a row in this rank's vectors, beyond those of the home cells. It may be empty.
  std::vector<bool> wanted = {};
};

/// One rank's share of a discrete problem, for any equation: its cells, the rows of its vectors, the weak
/// form, and the matrix-free operator.
class DiscreteSystem
{
public:
  /// Collective. `stretch` holds the PML of the domain. set_form() must follow.
  DiscreteSystem(CellShare share, Stretch stretch, const Communicator &comm);
  virtual ~DiscreteSystem() = default;
  DiscreteSystem(const DiscreteSystem &) = delete;
  DiscreteSystem &operator=(const DiscreteSystem &) = delete;

  const CellForm &form() const { return *own_form; }
  /// Sets the weak form, and frees the operator. Only sum_operator() builds that anew, since patches alone do
  /// not need it.
  void set_form(std::unique_ptr<const CellForm> form);
  /// Builds A from the form, the cells' present coefficients and the stretch.
  void sum_operator();
  /// Whether sum_operator() calls CellOperator::allow_rounding().
  bool rounds_operator = false;

  /// Collective. Sets y = A x on the owned rows.
  void apply(Span<const double> x, Span<double> y, SourceBatch batch) const;
  void apply(Span<const float> x, Span<float> y, SourceBatch batch) const;

  /// Returns the row of each of a cell's DoFs.
  std::vector<Index> rows_of(const Cell &cell) const
  {
    return cell.rows([&](Index dof) { return numbering.rows()[dof]; });
  }
  /// Collective. Sets y to the sum of `terms` times x, for other operators on the same rows.
  template <typename Number>
  void multiply(const std::vector<const CellOperator *> &terms, Span<const Number> x, Span<Number> y,
                SourceBatch batch) const;
  /// Collective. Returns the ghost rows of the vector whose owned rows are x.
  std::vector<double> ghosts_of(Span<const double> x, SourceBatch batch) const;

  const Communicator &comm;
  Cells cells;
  const std::vector<Index> home;
  const Numbering numbering;
  const Stretch stretch;
  /// The number of unknowns on all ranks together.
  const double unknowns;

protected:
  void release_operator() { parts.clear(); }

private:
  std::unique_ptr<const CellForm> own_form;
  /// The operator is the sum of these.
  std::vector<std::unique_ptr<CellOperator>> parts;
};
} // namespace lsweeps
