#pragma once

#include <lsweeps/equations/acoustic/acoustic_operator.h>
#include <lsweeps/equations/acoustic/sharpening.h>
#include <lsweeps/equations/equation_system.h>

namespace lsweeps
{
/// One rank's share of the acoustic problem at one frequency.
class AcousticSystem final : public EquationSystem
{
public:
  /// Collective. The cells must have been recorded for `element`. `make_anisotropy` is empty for an isotropic
  /// medium.
  AcousticSystem(CellShare share, const Element &element, const MeshPlan &plan, const Communicator &comm,
                 const std::function<std::unique_ptr<Anisotropy>(const Element &)> &make_anisotropy = {});

  std::unique_ptr<Sampler> sampler(const Locator &locator, const MeshPlan &plan,
                                   const Medium &planned_medium) const override;
  /// This is defined in reference_matrix.cc.
  void assemble_reference(const MeshPlan &plan, Medium &medium, Mat *result) const override;
  void set_order(int order, bool has_rings) override;
  void set_transverse_wavenumber(Complex wavenumber) override;
  void sample_transverse_sums() override { sharpening.transverse_squared = 0; }

  std::pair<Patches, InnerTolerance> diagonalise(const Checkerboard &board, const Distribution &distribution,
                                                 const MeshPlan &plan,
                                                 const DiagonalisationOptions &options) const override;
  std::unique_ptr<CellOperator> lossless_inertia() const override;

  AcousticForm acoustic_form() const { return {element, omega, azimuthal_order, transverse_squared}; }
  /// Returns an operator on this system's vectors that has no terms yet.
  AcousticOperator empty_operator() const { return {acoustic_form(), numbering.sizes(), numbering.sizes()}; }

  /// It is null if the medium is isotropic.
  const std::unique_ptr<const Anisotropy> anisotropy;
  Sharpening sharpening;

private:
  void renew_form();
  void limit_sharpening(bool has_rings);

  /// The wavelength at the fastest speed of the planned medium.
  double longest_wave;
  /// See AcousticForm::transverse_squared.
  Complex transverse_squared = 0;
};
} // namespace lsweeps
