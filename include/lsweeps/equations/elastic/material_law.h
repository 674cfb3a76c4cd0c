#pragma once

#include <lsweeps/equations/elastic/elastic_cell.h>
#include <lsweeps/equations/varied_properties.h>
#include <lsweeps/medium/medium.h>

namespace lsweeps
{
/// The properties of the medium at a point, as they were given, in the order of Medium::properties().
struct ElasticMaterial
{
  enum Key
  {
    speed,
    density,
    loss,
    shear_speed,
    shear_quality,
    shear_attenuation,
    epsilon,
    delta,
    gamma,
    tilt,
    azimuth,
    keys
  };
  /// The first of the equation's further properties.
  static constexpr int first_further = shear_speed;

  double &operator[](int key) { return values[key]; }
  double operator[](int key) const { return values[key]; }
  bool is_isotropic() const { return values[epsilon] == 0 && values[delta] == 0 && values[gamma] == 0; }

  std::array<double, keys> values{};
};
static_assert(ElasticMaterial::keys == most_properties);

inline const Property &property_of(const Medium &medium, ElasticMaterial::Key key)
{
  return key >= ElasticMaterial::first_further ? medium.further(key - ElasticMaterial::first_further)
         : key == ElasticMaterial::speed       ? medium.wave_speed()
         : key == ElasticMaterial::density     ? medium.mass_density()
                                               : medium.loss();
}

/// Returns whether any of Thomsen's parameters is given.
bool has_anisotropy(const Medium &medium);

/// The stiffnesses of a transversely isotropic solid in the frame of its axis, over its density (Thomsen,
/// 1986).
template <typename Number>
struct AxialStiffness
{
  /// The speeds are those along the axis.
  AxialStiffness(Number p_speed, Number s_speed, const ElasticMaterial &material)
      : c33(p_speed * p_speed), c44(s_speed * s_speed),
        c11(c33 * (1 + 2 * material[ElasticMaterial::epsilon])),
        c66(c44 * (1 + 2 * material[ElasticMaterial::gamma])),
        c13((c33 - c44) * std::sqrt(1. + 2 * material[ElasticMaterial::delta] * c33 / (c33 - c44)) - c44)
  {
  }

  Number c33, c44, c11, c66, c13;
};

/// Returns what makes a solid impossible, as words that follow its place; or nothing if it stores energy
/// under each of so many strains.
std::optional<std::string> fault_of(const ElasticMaterial &solid, int strains);

/// Turns the properties at a point into the coefficients of the weak form, at one frequency.
class MaterialLaw
{
public:
  MaterialLaw(const Medium &medium, int dim, Complex omega);

  /// Must precede the calls for the points of a material, which may lack a shear loss of its own.
  void set_material(GroupId material);

  /// Returns the value of a property where it is not given.
  double otherwise(int key) const
  {
    return key == ElasticMaterial::density ? 1 : key == ElasticMaterial::loss ? p_law.none() : 0;
  }

  /// Sets the parts of a solid or of a fluid, and leaves the other's as they are.
  void apply(const ElasticMaterial &material, bool is_solid, ElasticParts &parts) const;

  /// Sets `slopes` to the derivatives of the `parts` of `material` with respect to one property.
  void differentiate(ElasticMaterial material, bool is_solid, const ElasticParts &parts, int key,
                     ElasticParts &slopes) const;

  const int strains;
  const int moduli;

private:
  void set_tilted_moduli(const ElasticMaterial &material, Complex p_speed, Complex s_speed,
                         ElasticParts &parts) const;

  const Medium &medium;
  int dim;
  Complex omega;
  LossLaw p_law;
  /// The property that gives the loss of shear waves in the present material, and its law.
  ElasticMaterial::Key s_loss = ElasticMaterial::loss;
  LossLaw s_law;
};
} // namespace lsweeps
