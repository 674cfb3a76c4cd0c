#pragma once

#include <lsweeps/element/pointwise_terms.h>
#include <lsweeps/equations/elastic/elastic_cell.h>
#include <lsweeps/mesh/layer.h>

namespace lsweeps
{
/// The weak form of ElasticForm in a cell of a 3D lattice that holds one medium, on the element's own rule.
/// The cell may be bent along z. It keeps a sixth as many numbers as its PointwiseTerms would.
class LatticeLaw final : public PointLaw
{
public:
  enum class Material
  {
    fluid,
    isotropic,
    /// A solid with a vertical axis of symmetry.
    vertical
  };

  struct Kind
  {
    Material material;
    bool is_lossy;
    bool is_bent;
    /// Whether a sponge reaches into the cell.
    bool is_damped;

    bool operator==(const Kind &other) const
    {
      return material == other.material && is_lossy == other.is_lossy && is_bent == other.is_bent &&
             is_damped == other.is_damped;
    }
  };

  /// Returns the kind of law that serves a cell, if there is one.
  static std::optional<Kind> kind_of(const Element &element, const Cell &cell, const Stretch &stretch);

  /// Returns the laws of all kinds, for the damped angular frequency `omega`. They refer to `element`.
  static std::vector<LatticeLaw> all(const Element &element, Complex omega);

  LatticeLaw(const Element &element, Complex omega, Kind kind);

  /// Sets the numbers of a cell of this kind, whose terms are all multiplied by `factor`.
  void describe(const Cell &cell, const Stretch &stretch, Complex factor, std::vector<float> &numbers) const;

  void apply(const float *numbers, Span<ComplexLanes<float>> slots) const override;
  void apply(const float *numbers, Span<ComplexLanes<double>> slots) const override;

  const Kind kind;

private:
  template <typename Number>
  class Kernel;

  const Element &element;
  Complex omega_squared;
};

} // namespace lsweeps
