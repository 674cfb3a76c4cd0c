#pragma once

#include <lsweeps/equations/acoustic/diagonalisation/board_lattice.h>
#include <lsweeps/equations/acoustic/diagonalisation/modal_solver.h>
#include <lsweeps/equations/acoustic/diagonalisation/modal_traces.h>

#include <variant>

namespace lsweeps
{
/// A patch that is solved by fast diagonalisation, and keeps its fields as modal coefficients from the source
/// to the result. It supports only one right-hand side per block, and vectors on all rows. Its absorbing
/// layers are tails (see Tail). It is factorised only if the separable fit of its medium is poor, or if it
/// holds a solid.
class DiagonalisedPatch : public Patch
{
public:
  /// Says what to do if the fit is poor. With `report` the patch only signals this through has_factors(), and
  /// cannot be used. With `iterate` it uses inner iterations all the same. A PatchFactoriser is passed
  /// instead once the fit is known to be poor, and the patch is then always factorised.
  enum class Fallback
  {
    report,
    iterate
  };
  using IfPoor = std::variant<Fallback, PatchFactoriser *>;

  /// With `is_rough`, the inner iterations are only approximate: they leave out the modes of short waves.
  DiagonalisedPatch(Index number, const BoardLattice &board, bool is_rough, IfPoor if_poor);

  std::optional<int> visit(const SweepRequest &request, const std::vector<Trace> &inputs,
                           std::vector<Trace> &outputs, std::vector<float> &result) const override;
  void add_result(Span<const float> result, Reach reach, SplitVector<float> output,
                  Lanes lanes) const override;
  std::size_t bytes() const override { return modes->all_bytes() + solver->bytes(); }
  bool has_factors() const override { return is_factorised; }

  /// The scaling by S (see SeparableFit) is trusted while S^2, the ratio of 1/rho to its separable fit,
  /// varies by less than this factor within a core.
  static constexpr double most_density_ratio = 6;

private:
  /// Calls visit(node, 2 * row, 1 / S) for the core's unknowns, except those on its lower
  /// (`without_side` = 0) or upper (`without_side` = 1) faces. If the patch has `shares`, these decide
  /// instead, and multiply 1 / S.
  template <typename Visit>
  void for_each_row(int without_side, const Visit &visit) const;

  std::optional<Modes> modes;
  std::optional<ModalTraces> traces;
  std::unique_ptr<ModalSolver> solver;
  bool is_factorised = false;
  /// See PatchLattice::fields_along().
  MultiIndex fields{};
  std::vector<Index> rows;
  /// See PatchLattice::further_rows(). In a result their values follow the modal coefficients.
  std::vector<Index> further_rows;
  /// 1 / S at each node of the core. It is empty if S = 1 everywhere.
  std::vector<float> inverse_scales;
  /// BoardLattice::shares_of() for the result, and for the source.
  std::array<std::vector<float>, 2> shares;
  /// The factor that converts a solution from the units of the PatchLattice to physical units.
  float unit = 1;
};
} // namespace lsweeps
