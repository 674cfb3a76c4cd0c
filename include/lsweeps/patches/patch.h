#pragma once

#include <lsweeps/patch_solvers/patch_solver.h>
#include <lsweeps/patches/distribution.h>

namespace lsweeps
{
/// One patch, factorised, with all that a visit needs: where sources enter, what is kept, and the transfers.
/// Its solves work in a vector of `rows()` rows that is zero between them.
class Patch
{
public:
  /// `unknown_of` is scratch: `no_index` for every DoF, before and after.
  Patch(Index number, const Checkerboard &board, const Distribution &distribution,
        const SolverSettings &settings, PatchFactoriser &factoriser, std::vector<Index> &unknown_of);

  Index rows() const { return unknowns; }
  PatchSolver &solver() const { return *factors; }

  /// Copies this patch's share of a right-hand side, given on all rows or on the seams', and tells if it has
  /// any.
  bool take_source(SplitVector<const float> source, Reach reach, Span<float> x, Lanes lanes) const;
  /// Adds a trace that came in direction `e`.
  void take_trace(const MultiIndex &e, Span<const float> trace, Span<float> x, Lanes lanes) const;
  /// The source that the local solution `x` hands on in direction `e`.
  std::vector<float> hand_on(const MultiIndex &e, Span<const float> x, Lanes lanes) const;

  /// A result is a sum, over the visits, of what these two add to it: before the solve, and after.
  std::size_t result_size(Reach reach, Lanes lanes) const;
  void keep_source(Span<const float> x, Reach reach, Span<float> result, Lanes lanes) const;
  void keep_solution(Span<const float> x, Reach reach, Span<float> result, Lanes lanes) const;
  /// Adds the patch's part of M r for `Reach::all`, and of A M r for `Reach::seams`.
  void add_result(Span<const float> result, Reach reach, SplitVector<float> output, Lanes lanes) const;

private:
  /// The closed core's DoFs, as rows of the patch and of a global vector. The last ones have `shares` of the
  /// right-hand side; the others take it whole.
  struct Core
  {
    std::vector<Index> local;
    std::vector<Index> global;
    std::vector<float> shares;
  };

  const Core &core(Reach reach) const { return reach == Reach::all ? whole_core : seam_core; }

  Index unknowns = 0;
  std::unique_ptr<PatchSolver> factors;
  Core whole_core;
  Core seam_core;
  /// By direction: the rows that a trace enters, and a transfer with the size of its trace.
  std::map<MultiIndex, std::vector<Index>> inlets;
  std::map<MultiIndex, std::pair<CellOperator<float>, Index>> transfers;
  /// The rows of the solution that the defect reads.
  std::vector<Index> seam_rows;
  std::optional<CellOperator<float>> defect;
};
} // namespace lsweeps
