#pragma once

#include <lsweeps/patches/distribution.h>
#include <lsweeps/patches/patch.h>

namespace lsweeps
{
struct SolverSettings;

/// A patch whose absorbing layers are cells of the mesh and whose matrix is factorised. It also holds all
/// else that a visit needs: the rows at which sources enter, the rows that go into the result, and the
/// transfers.
class FactorisedPatch : public Patch
{
public:
  /// `unknown_of` is scratch space with one entry per DoF. All entries are `no_index` before and after the
  /// call.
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

  /// Returns the number of seam rows. A result for `Reach::seams` begins with the sum of the visits' sources
  /// on these rows, which is called the patch's load.
  std::size_t load_rows() const { return seam_rows.size(); }
  /// Sets `result` to the solution on all rows, as complete() would leave it, by a single solve. The
  /// right-hand side is `loads` on the seam rows, and the patch's share of `source` elsewhere.
  void solve_with(SplitVector<const float> source, const float *loads, Lanes lanes,
                  std::vector<float> &result) const;

private:
  /// Copies into `x` this patch's share of a right-hand side that is given on the rows of `reach`. Returns
  /// whether that share is nonzero.
  bool take_source(SplitVector<const float> source, Reach reach, Span<float> x, Lanes lanes) const;

  /// The DoFs of the closed core, as rows of the patch (`local`) and of a global vector (`global`). The last
  /// shares.size() of them take those fractions of the right-hand side; the others take all of it.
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
  /// For each direction of travel, the rows at which an incoming trace enters; and the outgoing transfer,
  /// with the number of rows of its trace.
  std::map<MultiIndex, std::vector<Index>> inlets;
  std::map<MultiIndex, std::pair<std::unique_ptr<CellOperator>, Index>> transfers;
  /// The patch's rows on the seams. Traces enter there, and `defect` reads the solution there.
  std::vector<Index> seam_rows;
  /// For each row of `seam_core`, its index in `seam_rows`.
  std::vector<Index> seam_core_places;
  /// The operator of Seams::add_defect(). It is set only if GMRES iterates on the seams.
  std::unique_ptr<CellOperator> defect;
};

/// Collective. Factorises this rank's patches, on all threads.
Patches factorise_patches(const Checkerboard &board, const Distribution &distribution,
                          const SolverSettings &settings);
} // namespace lsweeps
