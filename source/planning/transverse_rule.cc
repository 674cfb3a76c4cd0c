#include <lsweeps/base/assert.h>
#include <lsweeps/base/errors.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/base/transverse.h>
#include <lsweeps/medium/medium.h>
#include <lsweeps/planning/absorbing_layers.h>
#include <lsweeps/planning/run_plan.h>
#include <lsweeps/planning/survey_outline.h>
#include <lsweeps/planning/transverse_rule.h>

#include <utility>

namespace lsweeps
{
namespace
{
/// The error of a rule is this share of the tolerance, but stays within a range. Its lower end is the
/// rounding of the matrix's coefficients.
constexpr double share_of_rule = .25;
constexpr Range errors_of_rule{1e-7, 1e-2};
/// Where the offsets are not zero, the terms are up to exp(cancellation) times as large as their sum.
constexpr double cancellation = 3;
/// Time traces need a damped field until it has fallen by about exp(-most_faintness).
constexpr double most_faintness = 3;
/// The path lies so far below the real axis that cos(k_y y) grows by exp(growth_of_cosine) at the greatest
/// offset.
constexpr double growth_of_cosine = 1.5;
/// The window of an offset y closes at k_y = K + 4 exponent / y, where K is the greatest wavenumber. By then
/// the field at a distance of y / 4 within the plane has decayed as far.
constexpr double length_of_window = 4;
/// Beyond K the nodes lie this many times (k_y - K) / exponent apart, which resolves all windows that are
/// open.
constexpr double spreading = .85;
constexpr double margin_of_wavenumber = 1.1;
constexpr int most_terms = 5000;

/// Returns the greatest wavenumber of any wave, including surface waves and the dispersion that goes with a
/// loss.
double greatest_wavenumber_in(const Medium &medium, const RunPlan &plan)
{
  const WaveScale &waves = plan.mesh.waves;
  const double slowest = medium.speeds().least / surface_wave_shortening({}, medium, waves.omega / (2 * pi));
  double dispersion = 1;
  if (!medium.is_lossless())
    for (const double loss : {medium.loss().overview().least, medium.loss().overview().greatest})
      dispersion = std::max(dispersion, medium.law_at(waves.damped_omega()).factor(slowest, loss).real());
  // A wall whose impedance is a spring carries a surface wave, which falls as exp(-decay d) with the distance
  // d. The window would drop it unseen by the companion, so this is a bound, which also holds for corners and
  // narrow ducts.
  double decay = 0;
  for (const auto &[id, impedance] : plan.settings.domain.impedances)
    decay = std::max(
        decay,
        (Complex(0, medium.mass_density().overview().greatest) * waves.damped_omega() / impedance).real());
  double squared = std::pow(waves.omega / slowest * dispersion, 2);
  for (const int axis : {0, 1})
    squared += decay * (decay + 2 / plan.mesh.domain.extent(axis));
  return margin_of_wavenumber * std::sqrt(squared);
}

/// Returns whether two opposite sides of the mesh are walls, between which a mode may lie next to its
/// cut-off.
bool has_opposite_walls(const MeshPlan &mesh)
{
  const auto &layers = mesh.rim.layers;
  return !mesh.domain.ball &&
         (layers[0].cells + layers[1].cells == 0 || layers[2].cells + layers[3].cells == 0);
}

/// The distance between nodes, as an even analytic function of t = Re k_y.
struct NodeSpacing
{
  double operator()(double t) const
  {
    const double geometric = logarithmic_step * std::hypot(first_scale, t);
    if (even_step == infinity)
      return geometric;
    // A smooth form of max(0, x).
    const auto ramp = [&](double x)
    { return std::max(0., x) + even_step * std::log1p(std::exp(-std::abs(x) / even_step)); };
    return 1 / std::hypot(1 / geometric,
                          1 / std::hypot(even_step, slope * (ramp(t - last_even) + ramp(-t - last_even))));
  }

  /// Returns the place that lies `nodes` nodes beyond t, by the classical Runge-Kutta method.
  double advance(double t, double nodes) const
  {
    constexpr int steps = 16;
    const double step = nodes / steps;
    for (int i = 0; i < steps; ++i)
    {
      const double first = (*this)(t);
      const double second = (*this)(t + step * first / 2);
      const double third = (*this)(t + step * second / 2);
      t += step * (first + 2 * second + 2 * third + (*this)(t + step * third)) / 6;
    }
    return t;
  }

  /// Without offsets, the nodes are t = first_scale sinh(logarithmic_step (j + 1/2)).
  double first_scale;
  double logarithmic_step;
  /// With offsets, they lie at most `even_step` apart up to `last_even`, and spread with this slope beyond
  /// it.
  double even_step;
  double last_even;
  double slope;
};

/// Returns erfc(z) / 2 near the real axis, by integrating the derivative from Re z with Simpson's rule.
Complex half_erfc(Complex z)
{
  constexpr int panels = 16;
  constexpr double saturated = 8;
  Complex sum = 0;
  for (int i = 0; i <= 2 * panels && std::abs(z.real()) < saturated; ++i)
  {
    const Complex at(z.real(), z.imag() * i / (2 * panels));
    sum += (i == 0 || i == 2 * panels ? 1. : i % 2 == 1 ? 4. : 2.) * std::exp(-at * at);
  }
  return std::erfc(z.real()) / 2 - Complex(0, z.imag() / (6 * panels)) * sum / std::sqrt(pi);
}
} // namespace

bool may_miss_backward_waves(const MeshPlan &mesh)
{
  const double lift = mesh.waves.omega / mesh.waves.speed_range[1] * mesh.waves.phase.imag();
  return mesh.geometry == Geometry::two_and_a_half && mesh.rim.has_sponge() &&
         lift * length(mesh.domain.upper - mesh.domain.lower) < growth_of_cosine / 2;
}

TransverseReach transverse_reach(const Survey &survey, double coincidence)
{
  TransverseReach reach;
  for (const Source &source : survey.sources)
  {
    reach.offset = std::max(reach.offset, std::abs(y_of_field(source, survey) - y_of(source)));
    for (const Point &receiver : source.recorded(survey.receivers))
      for (const Point &point : source.points)
      {
        const double y = std::abs(receiver[2] - point[2]);
        reach.offset = std::max(reach.offset, y);
        if (length(receiver - point) > coincidence)
          reach.nearest =
              std::min(reach.nearest, std::max(length(in_plane(receiver - point)), y / length_of_window));
      }
  }
  return reach;
}

TransverseRule::TransverseRule(const RunPlan &plan, const Medium &medium, const TransverseReach &reach)
    : greatest_wavenumber(greatest_wavenumber_in(medium, plan))
{
  const MeshPlan &mesh = plan.mesh;
  LSWEEPS_ASSERT(mesh.geometry == Geometry::two_and_a_half && reach.offset >= 0 && reach.nearest > 0);
  const double error =
      std::clamp(share_of_rule * plan.choice.settings.tolerance, errors_of_rule.low, errors_of_rule.high);
  const double least_wavenumber = mesh.waves.omega / medium.speeds().greatest;
  const double longest_path = std::hypot(length(mesh.domain.upper - mesh.domain.lower), reach.offset);
  // The complex modes of a plate put singularities all over the plane, so there the path keeps close to the
  // real axis, as for an offset.
  const double offset = mesh.rim.has_sponge() ? longest_path : reach.offset;
  // Damping lifts all singularities at least this far above the real axis.
  const double lift = least_wavenumber * mesh.waves.phase.imag();
  const double faintness = std::min(most_faintness, lift * longest_path);
  const double exponent_of_ray = std::log(2 / error) + faintness * mesh.waves.phase.imag();
  exponent = offset > 0 ? std::log(2 / error) + faintness + cancellation : exponent_of_ray;

  // The ray bisects the sector that is free of singularities, which reaches from -pi/2 to the phase of omega.
  const double half_sector = pi / 4 + std::arg(mesh.waves.phase) / 2;
  const double descent = 1 / std::tan(half_sector);
  const double depth =
      mesh.rim.has_sponge() && !may_miss_backward_waves(mesh) ? 0 : growth_of_cosine / offset;
  // Far from the source, U is a Gaussian of the width sqrt(k / r). Echoes and modes near their cut-off make
  // it narrower, so the first nodes close in on zero as the error falls, and faster between walls.
  const double width = std::min(least_wavenumber, std::sqrt(least_wavenumber / longest_path));
  const NodeSpacing spacing{
      width * (has_opposite_walls(mesh) ? std::sqrt(error) : 2 * std::sqrt(std::sqrt(error))),
      2 * pi * half_sector / (exponent_of_ray + std::log(2.)),
      offset > 0 ? 2 * pi / (offset + exponent / (depth + lift)) : infinity, greatest_wavenumber,
      spreading / exponent};

  // A picture of the field should be right from a wavelength off the source, wherever the receivers lie.
  constexpr double clearances_of_picture = 8;
  const double wavelength = 2 * pi * medium.speeds().least / mesh.waves.omega;
  const double nearest =
      std::min(reach.nearest, clearances_of_picture * field_clearance(wavelength, mesh.domain));
  const double end = greatest_wavenumber + exponent / nearest;
  double next = spacing.advance(0, .5);
  while (next < end)
  {
    const double t = std::exchange(next, spacing.advance(next, 1));
    if (size() == most_terms)
      throw InputError(
          text("Geometry: at ", mesh.waves.frequency(), " Hz a distance of ", rounded(offset),
               " m along y, from a source to a receiver or to the plane y = 0 of whole fields, needs over ",
               most_terms, " wavenumbers. Positions are in metres."));
    if (offset == 0)
    {
      nodes.push_back({t * Complex(1, -descent), spacing(t) / pi * Complex(1, -descent)});
      continue;
    }
    const double rate = descent / (depth + lift);
    const double level = std::tanh(rate * t);
    nodes.push_back({{t, -depth * level}, spacing(t) / pi * Complex(1, -depth * rate * (1 - level * level))});
  }
  LSWEEPS_ASSERT(!nodes.empty());
}

Complex TransverseRule::weight(int term, double y) const
{
  const Node &node = nodes[term];
  if (y == 0)
    return node.weight;
  const double root = std::sqrt(exponent);
  const auto edge = [&](Complex k)
  { return half_erfc((k - greatest_wavenumber) * std::abs(y) / (2 * root) - root); };
  const Complex window = (edge(node.wavenumber) + edge(-node.wavenumber) - 1.) / (2. * edge(0.) - 1.);
  return node.weight * std::cos(node.wavenumber * y) * window;
}
} // namespace lsweeps
