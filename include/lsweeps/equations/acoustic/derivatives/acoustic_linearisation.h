#pragma once

#include <lsweeps/equations/acoustic/derivatives/near_field_derivative.h>
#include <lsweeps/equations/acoustic/survey/acoustic_sampler.h>

namespace lsweeps
{
/// The derivative of acoustic data. Besides the matrix, both the NearField correction and the Sharpening of
/// sources and receivers depend on the medium. The object holds references to its arguments.
class AcousticLinearisation final : public Linearisation
{
public:
  AcousticLinearisation(AcousticSampler &sampler, Medium &medium, VariedProperties varied)
      : sampler(sampler), system(sampler.acoustic), medium(medium), varied(varied)
  {
  }

  void set_change(const Tangent &change) override;
  void set_batch(const std::vector<Shot> &batch, const Fields &fields) override;
  Data changes(const Solve &solve) override;
  Data add_gradient(const Data &weights, const Solve &solve) override;
  GridValues gradient() override { return sum().on_grids(); }
  bool has_met_a_limit() const override
  {
    return (variation && variation->has_met_a_limit()) || (gradient_sum && gradient_sum->has_met_a_limit());
  }

private:
  /// Collective. Returns the change of the weight of each of a shot's points. A force is a dipole whose
  /// weight goes with 1/rho, so that changes with the medium too.
  std::vector<Complex> weight_changes(const Shot &shot) const;

  /// Passes to `add` the change of a shot's right-hand side b.
  void load_change(const Shot &shot, const std::vector<Complex> &of_weights, const AddLoad &add) const;
  SystemVariation &sum()
  {
    if (!gradient_sum)
      gradient_sum = make_variation(system, medium, varied);
    return *gradient_sum;
  }

  AcousticSampler &sampler;
  const AcousticSystem &system;
  Medium &medium;
  VariedProperties varied;
  /// The perturbation, the change of the cells' coefficients that it causes, and -dA.
  const Tangent *tangent = nullptr;
  std::unique_ptr<SystemVariation> variation;
  std::optional<AcousticOperator> lost;
  std::unique_ptr<SystemVariation> gradient_sum;
  Span<const Shot> shots;
  const Fields *solved = nullptr;
  /// For each shot, one for each of its points.
  std::vector<std::vector<NearFieldDerivative>> near_fields;
};
} // namespace lsweeps
