#include <lsweeps/base/strings.h>
#include <lsweeps/equations/acoustic/fluid.h>
#include <lsweeps/equations/elastic/material_law.h>

#include <utility>

namespace lsweeps
{
bool has_anisotropy(const Medium &medium)
{
  using M = ElasticMaterial;
  return property_of(medium, M::epsilon).is_given() || property_of(medium, M::delta).is_given() ||
         property_of(medium, M::gamma).is_given();
}

std::optional<std::string> fault_of(const ElasticMaterial &solid, int strains)
{
  using M = ElasticMaterial;
  const double p = solid[M::speed];
  const double s = solid[M::shear_speed];
  const auto speeds = [&]
  { return text("the Shear speed is ", rounded(s, 5), " m/s and the Wave speed ", rounded(p, 5), " m/s"); };
  if (solid.is_isotropic())
    return 4 * s * s < 3 * p * p ? std::nullopt
                                 : std::optional(speeds() + ", which makes the bulk modulus negative. The "
                                                            "first must stay below 0.866 times the second.");
  if (s >= p)
    return speeds() + ", but along the axis of symmetry the first must be the lower.";
  if (const double least = (s * s / (p * p) - 1) / 2; solid[M::delta] < least)
    return text(speeds(), ", so no solid has the Delta ", rounded(solid[M::delta], 4), ". The least is ",
                rounded(least, 4), ".");
  // Plane strain does not feel c66.
  const AxialStiffness<double> c(p, s, solid);
  if ((c.c11 - (strains == most_strains ? c.c66 : 0)) * c.c33 > c.c13 * c.c13)
    return std::nullopt;
  return text(speeds(), ". With Epsilon ", rounded(solid[M::epsilon], 4), ", Delta ",
              rounded(solid[M::delta], 4), " and Gamma ", rounded(solid[M::gamma], 4),
              ", some strain would have a negative energy.");
}

MaterialLaw::MaterialLaw(const Medium &medium, int dim, Complex omega)
    : strains(strains_in(dim, medium.geometry)),
      moduli(has_anisotropy(medium) ? ElasticParts::moduli_for(strains) : ElasticParts::isotropic),
      medium(medium), dim(dim), omega(omega), p_law(medium.law_at(omega)), s_law(p_law)
{
}

void MaterialLaw::set_material(GroupId material)
{
  ElasticMaterial::Key key = ElasticMaterial::loss;
  for (const ElasticMaterial::Key own : {ElasticMaterial::shear_quality, ElasticMaterial::shear_attenuation})
    key = property_of(medium, own).has_value_for(material) ? own : key;
  if (std::exchange(s_loss, key) != key)
    s_law = medium.law_of(property_of(medium, key), omega);
}

void MaterialLaw::set_tilted_moduli(const ElasticMaterial &material, Complex p_speed, Complex s_speed,
                                    ElasticParts &parts) const
{
  constexpr double radians = pi / 180;
  const double tilt = radians * material[ElasticMaterial::tilt];
  const double azimuth = radians * material[ElasticMaterial::azimuth];
  const Point n = dim == 2 ? Point{std::sin(tilt), std::cos(tilt), 0}
                           : Point{std::sin(tilt) * std::cos(azimuth), std::sin(tilt) * std::sin(azimuth),
                                   std::cos(tilt)};
  const AxialStiffness<Complex> c(p_speed, s_speed, material);
  const Complex c12 = c.c11 - 2. * c.c66;
  // C = c12 I I + c66 (symmetric identity) + three terms in the axis n (Spencer, 1984).
  const auto same = [](int a, int b) { return a == b ? 1. : 0.; };
  for (int column = 0, number = 0; column < strains; ++column)
    for (int row = 0; row <= column; ++row, ++number)
    {
      const auto [i, j] = axes_of_strain[row];
      const auto [k, l] = axes_of_strain[column];
      parts.set_modulus(number,
                        material[ElasticMaterial::density] *
                            (c12 * (same(i, j) * same(k, l)) +
                             c.c66 * (same(i, k) * same(j, l) + same(i, l) * same(j, k)) +
                             (c.c13 - c12) * (same(i, j) * n[k] * n[l] + n[i] * n[j] * same(k, l)) +
                             (c.c44 - c.c66) * (same(i, k) * n[j] * n[l] + same(i, l) * n[j] * n[k] +
                                                same(j, k) * n[i] * n[l] + same(j, l) * n[i] * n[k]) +
                             (c.c11 + c.c33 - 2. * c.c13 - 4. * c.c44) * (n[i] * n[j] * n[k] * n[l])));
    }
}

void MaterialLaw::apply(const ElasticMaterial &material, bool is_solid, ElasticParts &parts) const
{
  using M = ElasticMaterial;
  const double rho = material[M::density];
  if (!is_solid)
  {
    const FluidCoefficients fluid({material[M::speed], rho, material[M::loss]}, p_law);
    parts.values[ElasticParts::inverse_density] = fluid.inverse_density;
    parts.values[ElasticParts::compressibility] = fluid.compressibility.real();
    parts.values[ElasticParts::compressibility_loss] = fluid.compressibility.imag();
    return;
  }
  const auto complex_speed = [](const LossLaw &law, double speed, double loss)
  {
    if (loss == law.none())
      return Complex(speed);
    const Complex factor = law.factor(speed, loss);
    return speed / std::norm(factor) * std::conj(factor);
  };
  const Complex p = complex_speed(p_law, material[M::speed], material[M::loss]);
  const Complex s = complex_speed(s_law, material[M::shear_speed], material[s_loss]);
  parts.values[ElasticParts::density] = rho;
  if (moduli != ElasticParts::isotropic)
    return set_tilted_moduli(material, p, s, parts);
  parts.set_modulus(0, rho * (p * p - 2. * s * s));
  parts.set_modulus(1, rho * s * s);
}

void MaterialLaw::differentiate(ElasticMaterial material, bool is_solid, const ElasticParts &parts, int key,
                                ElasticParts &slopes) const
{
  // A forward difference in double precision is as accurate as the floats that keep the coefficients.
  using M = ElasticMaterial;
  constexpr double share = 1e-7;
  constexpr double degrees_per_radian = 180 / pi;
  const bool is_shear = key == M::shear_attenuation;
  const double scale =
      key >= M::tilt      ? degrees_per_radian
      : key >= M::epsilon ? 1
      : is_shear || (key == M::loss && !p_law.is_of_quality())
          ? 1 / std::abs((is_shear ? s_law : p_law)
                             .factor_by_loss(material[is_shear ? M::shear_speed : M::speed], material[key]))
          : material[key];
  const bool counts =
      key <= M::loss || (is_solid && (key == M::shear_speed || key >= M::epsilon || key == s_loss));
  const double step = counts ? share * scale : 1;
  material[key] += counts ? step : 0;
  std::copy_n(parts.values.begin(), parts.size(), slopes.values.begin());
  apply(material, is_solid, slopes);
  for (int part = 0; part < parts.size(); ++part)
    slopes.values[part] = (slopes.values[part] - parts.values[part]) / step;
}
} // namespace lsweeps
