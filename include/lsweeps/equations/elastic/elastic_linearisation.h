#pragma once

#include <lsweeps/equations/elastic/elastic_projection.h>
#include <lsweeps/equations/elastic/elastic_sampler.h>
#include <lsweeps/equations/linearisation.h>
#include <lsweeps/equations/wave_field.h>

namespace lsweeps
{
/// The derivatives of the elastic equation's data. The matrix, the loads and the receivers are all linear in
/// the cells' coefficients, and the contact stays where it is.
class ElasticLinearisation final : public Linearisation
{
public:
  /// Keeps references to the sampler and to the medium.
  ElasticLinearisation(const ElasticSampler &sampler, Medium &medium, VariedProperties varied)
      : sampler(sampler), system(sampler.elastic), medium(medium), varied(varied)
  {
  }

  void set_change(const Tangent &change) override;
  void set_batch(const std::vector<Shot> &batch, const Fields &fields) override;
  Data changes(const Solve &solve) override;
  Data add_gradient(const Data &weights, const Solve &solve) override;
  GridValues gradient() override;
  bool has_met_a_limit() const override { return false; }

private:
  /// Collective. Calls visit(projection, cell) for the home cells on all threads, while the medium is loaded,
  /// and done() on one thread after each run of them.
  void for_each_cell(const std::function<void(ElasticProjection &, Index)> &visit,
                     const std::function<void(Span<const Index>)> &done);

  /// Returns the change of a reading's factors that the change of the medium makes.
  PointProbe::Slots changed_factors(const Location &location, const PointProbe &probe,
                                    const Reading &reading) const;
  /// Adds to the gradient the derivative of Re(`weight` times the reading of `field`) at a fixed field.
  void add_by_medium(const Location &location, const Reading &reading, Complex weight,
                     const WaveField &field);
  /// Subtracts from it the derivative of Re(v^T A u), summed over the columns.
  void subtract_matrix_derivative(const Fields &u, const Fields &v);
  Reading reading_at(const Location &receiver) const
  {
    return Reading::of(receiver.component, system.element.dim, system.damped_omega());
  }

  const ElasticSampler &sampler;
  const ElasticSystem &system;
  Medium &medium;
  VariedProperties varied;

  const Tangent *tangent = nullptr;
  /// For each home cell, the change of its coefficients, and the gradient with respect to them. Both are laid
  /// out as ElasticProjection::vary() says.
  std::vector<std::vector<float>> cell_changes;
  std::vector<std::vector<double>> cell_gradients;
  /// Minus the change of the matrix.
  std::unique_ptr<CellOperator> lost;

  std::vector<Shot> shots;
  const Fields *solved = nullptr;
};
} // namespace lsweeps
