#pragma once

#include <lsweeps/equations/elastic/double_tops.h>
#include <lsweeps/equations/elastic/elastic_form.h>
#include <lsweeps/equations/equation_system.h>

namespace lsweeps
{
/// Collective. Fixes the pressure at the nodes that no fluid touches, and the displacement at those that no
/// solid touches or that are clamped.
void choose_elastic_unknowns(Cells &cells, const Element &element, const MeshPlan &plan,
                             const Communicator &comm);

/// One rank's share of the elastic problem at one frequency.
class ElasticSystem final : public EquationSystem
{
public:
  /// Collective. Throws an InputError if a solid lies on a wall with an impedance.
  ElasticSystem(CellShare share, const Element &element, const MeshPlan &plan, const Communicator &comm);

  /// Throws an InputError if the present medium has other contacts than the planned one.
  std::unique_ptr<Sampler> sampler(const Locator &locator, const MeshPlan &plan,
                                   const Medium &planned_medium) const override;
  /// Staggered elements get a ColumnPatch for each core. Otherwise the plan's cuts keep clear of its
  /// `enclosure`, so one patch holds all solids, and is factorised.
  std::pair<Patches, InnerTolerance> diagonalise(const Checkerboard &board, const Distribution &distribution,
                                                 const MeshPlan &plan,
                                                 const DiagonalisationOptions &options) const override;
  void project_loads(Span<double> loads, Span<double> scratch, SourceBatch batch) const override;
  void project_solutions(Span<double> solutions, Span<double> scratch, SourceBatch batch) const override;

  void set_order(int order, bool has_rings) override;
  void set_transverse_wavenumber(Complex wavenumber) override;
  void sample_transverse_sums() override { samples_sums = true; }
  std::pair<Span<const Index>, Complex> rows_across_plane() const override
  {
    return {odd_rows, across.wavenumber};
  }
  bool is_solid_at(Index cell, const Point &point) const override;

  const ElasticForm &elastic_form() const { return dynamic_cast<const ElasticForm &>(form()); }

  /// Returns how a field of the azimuthal `order` varies across the plane. A sum of terms holds the
  /// derivative of the displacement across the plane, so its wavenumber is 1. That displacement is zero in
  /// the order 0.
  AcrossPlane across_for(int order) const;

  ElasticForm::Frame frame;

private:
  void set_across(Complex wavenumber);
  /// Returns the share of each cell that is solid.
  std::vector<float> solid_shares() const;

  AcrossPlane across;
  bool samples_sums = false;
  /// The rows of the displacement across the plane of a 2D mesh.
  std::vector<Index> odd_rows;
  std::vector<float> planned_shares;
  /// It is set if the elements are staggered.
  std::optional<DoubleTops> double_tops;
};
} // namespace lsweeps
