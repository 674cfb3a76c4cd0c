#pragma once

#include <lsweeps/patch_solvers/diagonalisation/modal_solver.h>
#include <lsweeps/patches/board_lattice.h>
#include <lsweeps/patches/modal_traces.h>

#include <variant>

namespace lsweeps
{
/// A patch that stays in its modes from the source to the result, for one lane and whole vectors. Its layers
/// are tails. It is factorised only if the fit of its medium is poor.
class DiagonalisedPatch : public Patch
{
public:
  /// What becomes of a patch whose fit is poor: it only tells so by has_factors(), and is of no use; it
  /// iterates all the
  /// same; or it is factorised, which is then known to be needed.
  enum class Fallback
  {
    report,
    iterate
  };
  using IfPoor = std::variant<Fallback, PatchFactoriser *>;

  /// If it `is_rough`, inner iterations leave out the short waves.
  DiagonalisedPatch(Index number, const BoardLattice &board, bool is_rough, IfPoor if_poor);

  std::optional<int> visit(const SweepRequest &request, const std::vector<Trace> &inputs,
                           std::vector<Trace> &outputs, std::vector<float> &result) const override;
  void add_result(Span<const float> result, Reach reach, SplitVector<float> output,
                  Lanes lanes) const override;
  std::size_t bytes() const override { return modes->bytes() + solver->bytes(); }
  bool has_factors() const override { return is_factorised; }

  /// A ratio of densities within a core, beyond the fit, up to which S serves.
  static constexpr double most_density_ratio = 6;

private:
  /// Calls visit(node, row, 1 / S) for the core's unknowns, less those on the cuts on one side.
  template <typename Visit>
  void for_each_row(int without_side, const Visit &visit) const;

  std::optional<Modes> modes;
  std::optional<ModalTraces> traces;
  std::unique_ptr<ModalSolver> solver;
  bool is_factorised = false;
  std::vector<Index> rows;
  /// Empty if all are 1.
  std::vector<float> inverse_scales;
  /// The solution's factor for the lattice's units.
  float unit = 1;
};
} // namespace lsweeps
