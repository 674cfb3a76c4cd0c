#pragma once

#include <lsweeps/element/staggering.h>
#include <lsweeps/system/wave_system.h>

#include <cstdint>

namespace lsweeps
{
/// The null space of staggered elements. On each plane of nodes, the product of two Tops has neither values
/// nor derivatives in the weak form, though the samplers see it. This class has the projection P that takes
/// these products out of a field, by the mean of their measures in the cells that share each. The field is
/// then P u, where A u = P^T b, so reciprocity holds. The top of a resolved wave is a few percent at most, so
/// P changes it by the square of that.
///
/// Its calls are collective.
class DoubleTops
{
public:
  /// Keeps a reference to `system`.
  explicit DoubleTops(const WaveSystem &system);

  /// These apply P^T to the loads, and P to the solutions, of one right-hand side. They overwrite `scratch`,
  /// which has the same size.
  void project_load(Span<double> load, Span<double> scratch) const;
  void project_solution(Span<double> solution, Span<double> scratch) const;

private:
  using Weights = Rule::Values Tops::Top::*;

  /// Calls visit(field, rows) for each plane of nodes of each home cell, and each field that has terms in
  /// that cell.
  template <typename Visit>
  void for_each_plane(const Visit &visit) const;
  /// Subtracts from `vector` the double tops with the weights `of_output`, times what `of_input` measure of
  /// them. Where a node's share of its cells does not scale the input, it scales the output.
  void project(Span<double> vector, Span<double> scratch, Weights of_input, Weights of_output,
               bool shares_input) const;

  const WaveSystem &system;
  ByRole<Tops> tops;
  /// For each row, including the ghosts, the number of those cells that hold it.
  std::vector<std::uint8_t> cells_at;
};
} // namespace lsweeps
