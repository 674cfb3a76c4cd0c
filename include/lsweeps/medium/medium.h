#pragma once

#include <lsweeps/medium/loss_law.h>
#include <lsweeps/medium/property.h>

namespace lsweeps
{
/// Circles round one centre.
struct Circles
{
  /// Whether none of them passes between these distances from the centre, beyond rounding.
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
  /// Ascending.
  std::vector<double> radii;
};

/// The wave speed, density and attenuation within a domain, continued beyond it by the nearest value.
class Medium
{
public:
  /// Collective. An empty `domain` becomes the extent of the wave speed's grid, with any corner that
  /// `corners` state.
  Medium(const MediumSettings &settings, MaterialsOf materials_of, int dim, const Box &domain,
         const DomainSettings &corners, const Communicator &comm, const Log &log);

  const Box &domain() const { return box; }
  const Property &wave_speed() const { return speed; }
  const Property &mass_density() const { return density; }
  /// The last is the quality factor or the attenuation.
  std::array<const Property *, 3> properties() const { return {&speed, &density, &loss}; }
  /// Its place among those; none for the kind of loss that it does not have.
  std::optional<std::size_t> place_of(MediumProperty property) const;
  bool is_lossless() const { return !loss.is_given(); }
  LossLaw law_at(Complex omega) const { return law.at(omega); }
  /// Not so a caller's function, which may keep state.
  bool serves_threads() const
  {
    return !speed.is_only_sampled() && !density.is_only_sampled() && !loss.is_only_sampled();
  }
  /// A hint at a wrong unit, for the end of a message; or nothing.
  std::string unit_hint() const;

  /// Makes the values within `part` available, and no others.
  void load(const Box &part);
  void unload();

  /// 1/rho, and 1/(rho c^2) with the attenuation in its imaginary part.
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
  /// By property; one value stands for all. They are valid until this thread's next call.
  using Samples = std::array<std::vector<float>, 3>;
  const Samples &sample(TensorPoints points, GroupId material) const;
  /// The derivative of the mass by one of the properties.
  static Complex mass_slope(int property, double c, double rho, double loss, const LossLaw &law)
  {
    const Complex factor = law.factor(c, loss);
    return factor / (rho * c * c) *
           (property == 0   ? 2. * (law.factor_by_speed(loss) - factor / c)
            : property == 1 ? -factor / rho
                            : 2. * law.factor_by_loss(c, loss));
  }
  /// Calls visit(coefficients) for each of some ascending points in turn.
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
  /// The part of the domain that gives a box its values.
  Box source_of(const Box &part) const { return {box.nearest(part.lower), box.nearest(part.upper)}; }
  bool is_constant(const Box &part, GroupId material) const;
  /// Tells the roughness of any box, and is quick within `whole`. It is empty if all of that is smooth, and
  /// serves one thread.
  RoughnessIn roughness_within(const Box &whole, GroupId material) const;

  /// If it is known to be uniform but for jumps on these.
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
