#pragma once

#include <lsweeps/patch_solvers/condensation/factors.h>
#include <lsweeps/patch_solvers/condensation/front.h>

#include <optional>

namespace lsweeps
{
/// Packs the eliminated fronts of one patch after another into Factors. A small front alone is too short
/// for vector instructions, so small fronts wait, and eight of one shape and height make a bundle.
class FactorWriter
{
public:
  explicit FactorWriter(FactorBits bits) : narrow(bits == FactorBits::b16) {}

  /// `place` maps the caller's DoFs to the numbers that the fronts use for them.
  void begin(const std::vector<Index> &place, const std::vector<Index> &seam_dofs);
  /// Fronts come in post-order: the parent of the last `children` that have none yet.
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

  /// Returns where the record ends.
  std::size_t pack(const Front &front, Index pivots, Index first_dof, Pages &target, std::size_t start) const;
  void store_small(Span<const Pending> fronts);
  void list(const Pending &entry);
  void flush();

  bool narrow;
  std::optional<Factors::Contents> contents;
  std::vector<bool> is_on_seam;
  std::vector<Subtree> orphans;
  /// The DoF of each row so far.
  std::vector<Index> pivot_order;

  /// The fronts since the last flush(). The large ones are in their place. The small ones are in `staging`,
  /// with the DoFs of their pivots before each record.
  std::vector<Pending> small;
  std::vector<Pending> large;
  Pages staging;
  std::size_t staged_bytes = 0;
};
} // namespace lsweeps
