#pragma once

#include <lsweeps/equations/acoustic/derivatives/system_variation.h>
#include <lsweeps/equations/anisotropic/anisotropic_projection.h>
#include <lsweeps/equations/anisotropic/leaning_layers.h>

namespace lsweeps
{
/// A SystemVariation that also holds the change of each cell's anisotropy, or the gradient with respect to
/// it.
class AnisotropicVariation final : public SystemVariation
{
public:
  AnisotropicVariation(const AcousticSystem &system, const LeaningLayers &layers, Medium &medium,
                       VariedProperties varied);

  void set(const GridValues &change) override;
  GridValues on_grids() override;
  Sharpening::Change sharpening_change(Index cell) const override;
  void add_sharpening_gradient(Index cell, const Sharpening::Change &weights) override;
  int sharpening_parameters() const override
  {
    return varies_anisotropy ? std::tuple_size_v<Sharpening::Change> : 1;
  }

private:
  void add_lost_terms(Index cell, VariedMatrix &terms, AcousticOperator &matrix) const override;
  void subtract_on_cell(Index cell, VariedMatrix &terms, NodalFields &u, NodalFields &v,
                        Lanes lanes) override;
  /// Does that for the tensor of one block. `slopes` holds the derivatives of v^T A u by its entries.
  void subtract_slopes(Index cell, FieldPair block, std::vector<SymmetricTensor> slopes);
  /// Calls visit(axis, index into `shapes[cell]`, slope) for each term of the derivatives of the logarithms
  /// of the cell's Anisotropy::speed_ratios().
  template <typename Visit>
  void for_each_ratio_slope(Index cell, const Visit &visit) const;

  const LeaningLayers &layers;
  const bool varies_density;
  const bool varies_anisotropy;
  /// It is tilted if a tilt is given, even one of zero.
  const Layout layout;
  /// For each home cell, the values of the layout as [value][quadrature point]. They are empty unless they
  /// are varied.
  std::vector<std::vector<double>> shapes;
};
} // namespace lsweeps
