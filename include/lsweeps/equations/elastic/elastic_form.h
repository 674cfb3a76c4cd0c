#pragma once

#include <lsweeps/element/pointwise_operator.h>
#include <lsweeps/equations/acoustic/acoustic_form.h>
#include <lsweeps/equations/elastic/kinematics.h>
#include <lsweeps/equations/elastic/lattice_law.h>

namespace lsweeps
{
/// The weak form of solids and fluids together. With the test functions q and v, it is
///
///     integral over the fluid of  (1/rho) grad p . grad q - omega^2 p q / (rho c^2)
///   + omega^2 integral over the solid of  strain(v) : C : strain(u) - rho omega^2 u . v + div(p v + q u).
///
/// The last term is the integral of (p v + q u) . n over the contact, which makes the normal displacement and
/// the traction continuous there. Field 0 is the pressure, and field 1 + i the displacement along axis i of a
/// Point, in units of `unit`. Plain fluid cells go to the kernels of the acoustic equation, unless the
/// elements are staggered (see Role). Those have no assembler.
class ElasticForm final : public CellForm
{
public:
  /// What stays the same when the wavenumber across the plane changes.
  struct Frame
  {
    const Element &element;
    std::array<PointRule, 2> rules;
    int strains;
    /// The modulus of the angular frequency. The stretch carries its phase.
    double omega;
    /// The displacement, in metres, that an unknown of 1 stands for. It is about that of a wave of 1 Pa, so
    /// that all rows of the matrix are of one size.
    double unit;
    /// Whether each entry of the table of DoFs is an unknown.
    std::vector<bool> is_free;
    /// These two are empty unless the elements are staggered.
    std::vector<LatticeLaw> laws = {};
    std::optional<DivergenceShapes> divergence = {};

    bool is_staggered() const { return rules[0].staggered.has_value(); }
    /// Returns the factor of the solid's terms.
    Complex of_solid(const Stretch &stretch) const { return std::pow(omega * stretch.phase * unit, 2); }
    int fields() const { return 1 + displacements_for(strains); }
    const PointRule &rule_of(const Cell &cell) const
    {
      return rules[ElasticCell(cell).is_fine(element) ? 1 : 0];
    }
  };

  /// Keeps a reference to `frame`.
  ElasticForm(const Frame &frame, const AcrossPlane &across);

  std::unique_ptr<CellAssembler> assembler() const override;
  std::unique_ptr<CellOperator> empty_operator(CellOperator::Rows input,
                                               CellOperator::Rows output) const override;
  bool is_real_on(const Cell &cell, const Stretch &stretch) const override;

  const Frame &frame;
  const AcrossPlane across;
  const AcousticForm acoustic;
};
} // namespace lsweeps
