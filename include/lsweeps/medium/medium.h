#pragma once

#include <lsweeps/medium/loss_law.h>
#include <lsweeps/medium/property.h>

namespace lsweeps
{
/// A set of concentric circles.
struct Circles
{
  /// Returns whether no circle has its radius within the range `distances`, apart from rounding at the
  /// range's ends.
  bool leave_whole(const Range &distances) const
  {
    constexpr double rounding = 1e-6;
    return std::none_of(radii.begin(), radii.end(),
                        [&](double radius) {
                          return distances.low < radius * (1 - rounding) &&
                                 distances.high > radius * (1 + rounding);
                        });
  }

  Point centre;
  /// The radii, in ascending order.
  std::vector<double> radii;
};

/// The wave speed, density and attenuation within a domain, continued beyond it by the nearest value.
class Medium
{
public:
  /// If `domain` is empty, the extent of the wave speed's grid is used. Any corner that `corners` states
  /// overrides the domain's. Collective.
  Medium(const MediumSettings &settings, MaterialsOf materials_of, int dim, const Box &domain,
         const DomainSettings &corners, const Communicator &comm, const Log &log);

  const Box &domain() const { return box; }
  const Property &wave_speed() const { return speed; }
  const Property &mass_density() const { return density; }
  /// Returns the wave speed, the density and the loss, which is the quality factor or the attenuation.
  std::array<const Property *, 3> properties() const { return {&speed, &density, &loss}; }
  /// Returns the index of `property` in properties(), or nothing for the kind of loss that this medium does
  /// not use.
  std::optional<std::size_t> place_of(MediumProperty property) const;
  bool is_lossless() const { return !loss.is_given(); }
  LossLaw law_at(Complex omega) const { return law.at(omega); }
  /// Returns whether several threads may evaluate the medium at once. They may not if a property is only
  /// sampled, as a caller's function is, since that may keep state.
  bool serves_threads() const
  {
    return !speed.is_only_sampled() && !density.is_only_sampled() && !loss.is_only_sampled();
  }
  /// Returns a sentence to append to a message if the wave speeds seem to be in the wrong unit, and otherwise
  /// an empty string.
  std::string unit_hint() const;

  /// Loads the grids' values within `part`. Values elsewhere may no longer be available.
  void load(const Box &part);
  void unload();

  /// The coefficients of the weak form: `stiffness` is 1/rho, and `mass` is 1/(rho c^2), with the attenuation
  /// in its imaginary part.
  struct Coefficients
  {
    double stiffness;
    Complex mass;
  };
  Fluid fluid(const Point &point, GroupId material) const;
  Coefficients coefficients(const Point &point, GroupId material, const LossLaw &law) const
  {
    const Fluid at = fluid(point, material);
    return coefficients_of(at.wave_speed, at.density, at.loss, law);
  }
  /// sample() returns the values of each property at the points, in the order of properties(). A single value
  /// means that the property is the same at all of them. The result is valid until this thread's next call.
  using Samples = std::array<std::vector<float>, 3>;
  const Samples &sample(TensorPoints points, GroupId material) const;
  /// Returns the derivative of Coefficients::mass with respect to the wave speed (`property` 0), the density
  /// (1) or the loss (2).
  static Complex mass_slope(int property, double c, double rho, double loss, const LossLaw &law)
  {
    const Complex factor = law.factor(c, loss);
    return factor / (rho * c * c) *
           (property == 0   ? 2. * (law.factor_by_speed(loss) - factor / c)
            : property == 1 ? -factor / rho
                            : 2. * law.factor_by_loss(c, loss));
  }
  /// Calls visit(coefficients) for each of the tensor-product `points`, whose coordinates must ascend. The
  /// first axis runs fastest.
  template <typename Visit>
  void for_each(TensorPoints points, GroupId material, const LossLaw &law, const Visit &visit) const
  {
    const std::size_t size = points[0].size() * points[1].size() * points[2].size();
    const Samples &samples = sample(std::move(points), material);
    const auto at = [&](int property, std::size_t i)
    { return samples[property][samples[property].size() == 1 ? 0 : i]; };
    for (std::size_t i = 0; i < size; ++i)
      visit(coefficients_of(at(0, i), at(1, i), at(2, i), law));
  }
  /// Returns the part of the domain from which `part` takes its values, which is `part` clamped to the
  /// domain.
  Box source_of(const Box &part) const { return {box.nearest(part.lower), box.nearest(part.upper)}; }
  bool is_constant(const Box &part, GroupId material) const;
  /// Returns a function that gives the medium's roughness in any box, and is fast for boxes within `whole`.
  /// It is empty if the medium is known to be smooth in all of `whole`. Only one thread may use it.
  RoughnessIn roughness_within(const Box &whole, GroupId material) const;

  /// If this is set, the medium is known to be uniform except for jumps on these circles.
  std::optional<Circles> circles;

private:
  Roughness roughness(const Box &part, GroupId material) const;
  static Coefficients coefficients_of(double c, double rho, double loss, const LossLaw &law)
  {
    const Complex factor = law.factor(c, loss);
    return {1 / rho, 1 / (rho * c * c) * (factor * factor)};
  }

  Property speed;
  Property density;
  Property loss;
  LossLaw law;
  Box box;
};
} // namespace lsweeps
