#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/equations/sampler.h>
#include <lsweeps/krylov/petsc.h>
#include <lsweeps/patches/distribution.h>
#include <lsweeps/patches/patch.h>

namespace lsweeps
{
/// Thrown on all ranks, before any factors are computed, if more diagonalised patches need factors than there
/// is memory for.
struct TooManyFactors : RunError
{
  explicit TooManyFactors(double share)
      : RunError("the factors of the patches do not fit in memory."), share(share)
  {
  }

  /// The fraction of all patches that need factors.
  double share;
};

/// The options of EquationSystem::diagonalise().
struct DiagonalisationOptions
{
  /// The precision of the factors of those patches whose medium is too far from separable.
  FactorBits bits;
  /// At most this many patches may need factors. If it is empty, none is factorised, and all use inner
  /// iterations.
  std::optional<double> most_factorised;
  /// Whether the preconditioner need not be a fixed linear operator, so that inner iterations may be rough.
  bool may_vary;
};

/// One rank's share of an Equation at one frequency. Its calls are collective, and those with a default are
/// needed only for a Feature that the equation has.
class EquationSystem : public WaveSystem
{
public:
  using WaveSystem::WaveSystem;

  /// Returns the sampler for the present medium. It refers to this system and to the arguments.
  virtual std::unique_ptr<Sampler> sampler(const Locator &locator, const MeshPlan &plan,
                                           const Medium &planned_medium) const = 0;

  /// Creates `result` as the same matrix as apply() has, but assembled in plain deal.II on a p4est
  /// triangulation. PETSc is real, so row i becomes the rows 2i and 2i + 1, and an entry a + ib the block (a,
  /// -b; b, a). The cells must come from triangulate_cells(), and must still have their table of DoFs.
  virtual void assemble_reference(const MeshPlan &plan, Medium &medium, Mat *result) const;

  /// Changes the azimuthal order of an axisymmetric problem. `has_rings` says that the order is a term in the
  /// sum for a point source off the axis, which acts as a ring source in each order.
  virtual void set_order(int order, bool has_rings);

  /// Makes the matrix and the sampler of a 2.5D problem those of fields that vary as exp(i wavenumber y).
  virtual void set_transverse_wavenumber(Complex wavenumber);
  /// Makes the sampler read sums over such fields, until the next call of set_transverse_wavenumber().
  virtual void sample_transverse_sums() {}

  /// A displacement across the plane of the mesh vanishes in that plane, but its derivative across it does
  /// not. So a sum of terms keeps the latter. Returns the rows that it takes with a further factor, and that
  /// factor.
  virtual std::pair<Span<const Index>, Complex> rows_across_plane() const { return {}; }

  /// If the matrix has a null space, these two take it out of the loads of a batch before they are solved
  /// for, and out of the solutions afterwards. Both may overwrite `scratch`, which has the same size.
  virtual void project_loads(Span<double> /*loads*/, Span<double> /*scratch*/, SourceBatch /*batch*/) const {}
  virtual void project_solutions(Span<double> /*solutions*/, Span<double> /*scratch*/,
                                 SourceBatch /*batch*/) const
  {
  }

  /// Returns this rank's diagonalised patches, and the tolerance of their inner iterations for a right-hand
  /// side of norm 1. It may throw TooManyFactors. It is called only if the Equation has a separable_form().
  virtual std::pair<Patches, InnerTolerance> diagonalise(const Checkerboard &board,
                                                         const Distribution &distribution,
                                                         const MeshPlan &plan,
                                                         const DiagonalisationOptions &options) const;

  /// Returns the term -omega^2 M of the matrix, with which resonances are sought, or null if the medium or
  /// the walls absorb.
  virtual std::unique_ptr<CellOperator> lossless_inertia() const { return nullptr; }
};
} // namespace lsweeps
