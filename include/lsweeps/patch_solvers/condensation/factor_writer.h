#pragma once

#include <lsweeps/patch_solvers/condensation/factors.h>
#include <lsweeps/patch_solvers/condensation/front.h>

#include <optional>

namespace lsweeps
{
/// Packs the eliminated fronts of a patch into Factors, for one patch after another. A small front alone is
/// too short for SIMD instructions, so small fronts are held back, and eight with the same shape and the same
/// height in the tree are interleaved as a bundle.
class FactorWriter
{
public:
  explicit FactorWriter(FactorBits bits) : narrow(bits == FactorBits::b16) {}

  /// Starts a new patch. `place` maps the caller's DoFs to the numbers that the fronts use for them.
  void begin(const std::vector<Index> &place, const std::vector<Index> &seam_dofs);
  /// Adds a front whose first `pivots` rows are eliminated. Fronts must come in post-order: this one is the
  /// parent of the last `children` fronts that have no parent yet.
  void append(const Front &front, Index pivots, int children);
  std::unique_ptr<Factors> finish(const std::vector<Index> &place);

private:
  struct Subtree
  {
    int height = 0;
    bool has_seam = false;
  };
  struct Pending
  {
    Factors::Node node;
    Subtree subtree;
  };

  /// Writes a front's record into `target` at the byte offset `start`: its DoFs from `first_dof` on, and then
  /// its panels. Returns the offset at which the record ends.
  std::size_t pack(const Front &front, Index pivots, Index first_dof, Pages &target, std::size_t start) const;
  void store_small(Span<const Pending> fronts);
  void list(const Pending &entry);
  void flush();

  bool narrow;
  std::optional<Factors::Contents> contents;
  std::vector<bool> is_on_seam;
  std::vector<Subtree> orphans;
  /// The DoF of each row of the solution vector that has been assigned so far.
  std::vector<Index> pivot_order;

  /// The fronts appended since the last flush(). The large ones are already in their final place. The small
  /// ones are in `staging`, where each record is preceded by the DoFs of its pivots.
  std::vector<Pending> small;
  std::vector<Pending> large;
  Pages staging;
  std::size_t staged_bytes = 0;
};
} // namespace lsweeps
