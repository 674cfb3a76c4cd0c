#include <lsweeps/base/tensor.h>
#include <lsweeps/survey/rayleigh_integral.h>

namespace lsweeps
{
RayleighIntegral::RayleighIntegral(const Transducer &transducer, Complex wavenumber)
    : own(transducer), normal(1 / length(transducer.direction) * transducer.direction),
      ik(Complex(0, 1) * wavenumber)
{
  // The midpoint rule in t, with the angle t - sin(t), crowds the nodes where the rim may pass close to the
  // point.
  constexpr int fewest_nodes = 8;
  const int nodes = fewest_nodes + int(std::abs(wavenumber) * own.diameter / 2);
  for (int i = 0; i < nodes; ++i)
  {
    const double t = pi * (i + .5) / nodes;
    rule.push_back({std::cos(t - std::sin(t)), (1 - std::cos(t)) / nodes});
  }
}

Complex RayleighIntegral::operator()(const Point &point) const
{
  const double along = dot(point - own.position, normal);
  const double out = length(point - own.position - along * normal);
  const auto within = [&](double diameter)
  {
    return own.shape == TransducerShape::bowl ? over_cap(diameter / 2, out, along)
                                              : over_disc(diameter / 2, out, along);
  };
  return within(own.diameter) - (own.hole_diameter > 0 ? within(own.hole_diameter) : 0);
}

Complex RayleighIntegral::over_disc(double rim, double out, double along) const
{
  const Complex at_foot = std::exp(ik * std::abs(along));
  Complex sum = 0;
  for (const auto &[cosine, weight] : rule)
  {
    // The factor is the rate at which the rim turns round the foot.
    const double squared = rim * rim + out * out - 2 * rim * out * cosine;
    sum += weight * rim * (rim - out * cosine) / squared *
           (std::exp(ik * std::sqrt(squared + along * along)) - at_foot);
  }
  return sum / (2. * ik);
}

Complex RayleighIntegral::over_cap(double rim, double out, double along) const
{
  // Seen from the sphere's centre, the rim lies at the angle a from the apex and the point at the angle b.
  // The formula cancels at the centre itself.
  constexpr double least_distance = 1e-6;
  const double radius = own.radius_of_curvature;
  const double distance = std::max(std::hypot(out, radius - along), least_distance * radius);
  const double sin_a = std::min(1., rim / radius);
  const double cos_a = std::sqrt(1 - sin_a * sin_a);
  const double b = std::atan2(out, radius - along);
  const double sin_b = std::sin(b);
  const double cos_b = std::cos(b);
  const auto wave = [&](double cos_c)
  {
    return std::exp(
        ik * std::sqrt(std::pow(radius - distance, 2) + 2 * radius * distance * std::max(0., 1 - cos_c)));
  };

  // The rim's angle round the foot is singular at the foot and at its antipode. A linear function of cos(c),
  // for the angle c from the foot, takes out the values at both. Its own integral is the cap's solid angle.
  const Complex at_foot = wave(1);
  const Complex slope = (wave(-1) - at_foot) / 2.;
  Complex sum = slope * (1 - cos_a);
  for (const auto &[cosine, weight] : rule)
  {
    const double cos_c = cos_a * cos_b + sin_a * sin_b * cosine;
    sum += weight * sin_a * (cos_b * sin_a - sin_b * cos_a * cosine) / (1 - cos_c * cos_c) *
           (wave(cos_c) - at_foot - slope * (1 - cos_c));
  }
  return radius / distance * sum / (2. * ik);
}
} // namespace lsweeps
