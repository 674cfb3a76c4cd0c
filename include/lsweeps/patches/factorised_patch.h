#pragma once

#include <lsweeps/patches/distribution.h>
#include <lsweeps/patches/patch.h>

namespace lsweeps
{
/// A patch whose layers are cells of the mesh, factorised, with all that a visit needs: where sources enter,
/// what is kept, and the transfers.
class FactorisedPatch : public Patch
{
public:
  /// `unknown_of` is scratch: `no_index` for every DoF, before and after.
  FactorisedPatch(Index number, const Checkerboard &board, const Distribution &distribution,
                  const SolverSettings &settings, PatchFactoriser &factoriser,
                  std::vector<Index> &unknown_of);

  std::optional<int> visit(const SweepRequest &request, const std::vector<Trace> &inputs,
                           std::vector<Trace> &outputs, std::vector<float> &result) const override;
  void complete(const SweepRequest &request, std::vector<float> &result) const override;
  void add_result(Span<const float> result, Reach reach, SplitVector<float> output,
                  Lanes lanes) const override;
  std::size_t bytes() const override { return factors->factor_bytes(); }
  bool has_factors() const override { return true; }

  /// A result for the seams begins with the sum of the visits' sources on this many rows.
  std::size_t load_rows() const { return seam_rows.size(); }
  /// Sets the complete result for all rows, from a whole source and that sum.
  void solve_with(SplitVector<const float> source, const float *loads, Lanes lanes,
                  std::vector<float> &result) const;

private:
  /// Copies this patch's share of a right-hand side, given on all rows or on the seams', and tells if it has
  /// any.
  bool take_source(SplitVector<const float> source, Reach reach, Span<float> x, Lanes lanes) const;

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
  std::map<MultiIndex, std::pair<CellOperator, Index>> transfers;
  /// The rows that traces enter and that the defect reads.
  std::vector<Index> seam_rows;
  /// The places among those of the seam core's rows.
  std::vector<Index> seam_core_places;
  std::optional<CellOperator> defect;
};
} // namespace lsweeps
