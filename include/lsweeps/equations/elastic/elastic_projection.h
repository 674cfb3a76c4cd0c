#pragma once

#include <lsweeps/element/medium_integral.h>
#include <lsweeps/element/pointwise_terms.h>
#include <lsweeps/element/projector.h>
#include <lsweeps/equations/elastic/local_medium.h>

namespace lsweeps
{
/// Projects the medium onto a cell, as the acoustic Projection does: at point q of a rule, a coefficient m
/// becomes (integral of m l_q) / w_q. With the fine rule this gives the exact Galerkin matrix, which keeps
/// its energy positive however rough m is. So that rule serves where the contact cuts a cell, and where the
/// element's own would overshoot. The projection is linear in the coefficients, and so is easy to
/// differentiate.
class ElasticProjection final : public Projector
{
public:
  ElasticProjection(const Element &element, const Medium &medium, Complex omega);

  void project(Cell &cell) override;

  /// Returns the change of a projected cell's coefficients for a change of the `varied` properties, as
  /// [part][point of the cell's rule], with the parts of ElasticParts.
  std::vector<float> vary(const Cell &cell, const VariedProperties &varied, const GridValues &change);

  /// One term of a gradient with respect to a property's values.
  struct NodeWeight
  {
    int property;
    std::size_t index;
    double weight;
  };

  /// Applies the transpose of vary().
  std::vector<NodeWeight> transpose(const Cell &cell, const VariedProperties &varied,
                                    std::vector<double> gradient);

  int moduli() const { return law.moduli; }

private:
  /// Which media a cell holds, and on which rule.
  struct Kind
  {
    bool has_fluid;
    bool has_solid;
    bool is_fine;

    bool is_cut() const { return has_fluid && has_solid; }
  };

  /// Takes the number of a sample, its position in the medium, its side, and the properties there.
  using VisitSample = std::function<void(std::size_t, const Point &, bool, const ElasticMaterial &)>;

  /// Sets all of `integrand` but its values, whose components are the parts from first_part() on. A cut cell
  /// has the solid's indicator function as a last one.
  void describe(const Cell &cell, const CellGeometry &geometry, Kind own);
  Kind kind_of(const Cell &projected) const;
  int first_part() const { return kind.has_fluid ? 0 : int(ElasticParts::density); }
  int end_part() const { return kind.has_solid ? parts.size() : int(ElasticParts::density); }
  const PointRule &rule() const { return rules[kind.is_fine ? 1 : 0]; }
  void for_each_sample(const TensorPoints &references, const VisitSample &visit);
  /// Sets `values` to the projection of the function whose parts `fill` writes to `parts`.
  void integrate(const VisitSample &fill);
  void project_medium(const Cell &cell, const CellGeometry &geometry, Kind own);
  /// Adds the fictitious stiffness of a cut cell to `values`, or applies the transpose of that map.
  void add_fictitious(double solid_share, bool is_transposed);
  double solid_share_of(const Cell &projected) const;
  /// Returns a coefficient that is positive if the energy of a medium with these parts is.
  double firmness(const ElasticParts &own) const;
  bool overshoots() const;
  void store(Cell &cell, int points);
  void check(const ElasticMaterial &solid, const Point &point) const;

  const Element &element;
  const Medium &medium;
  MaterialLaw law;
  LocalMedium local;
  std::array<PointRule, 2> rules;
  std::array<TestFunctions, 2> tests;
  CellIntegral integral;
  Integrand integrand;

  const CellGeometry *cell_geometry = nullptr;
  GroupId material = 0;
  Kind kind{};
  ElasticParts parts;
  /// The least firmness() among the samples.
  double least_firmness = 0;
  /// The layout is [component][point].
  std::vector<double> values;
  std::array<std::vector<float>, Cell::lists> stored;
};
} // namespace lsweeps
