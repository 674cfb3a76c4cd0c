#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/equations/elastic/columns/depth_fit.h>

namespace lsweeps
{
namespace
{
/// The moduli of a solid with a vertical axis.
struct VerticalModuli
{
  /// Takes the mean of `parts` over all azimuths.
  explicit VerticalModuli(const ElasticParts &parts)
  {
    using namespace strain_of;
    const Complex normal = (parts.stiffness(xx, xx) + parts.stiffness(yy, yy)) / 2.;
    c66 = (normal - parts.stiffness(xx, yy)) / 4. + parts.stiffness(xy, xy) / 2.;
    c11 = (normal + parts.stiffness(xx, yy)) / 2. + c66;
    c13 = (parts.stiffness(xx, zz) + parts.stiffness(yy, zz)) / 2.;
    c33 = parts.stiffness(zz, zz);
    c44 = (parts.stiffness(xz, xz) + parts.stiffness(yz, yz)) / 2.;
  }

  Complex c11, c13, c33, c44, c66;
};

/// Sums over one level of the quadrature points of a row of cells, weighted with their shares of its area.
struct Level
{
  ElasticParts parts;
  double share = 0;
  double solid_share = 0;
  /// The stretched height of the cells.
  Complex height = 0;
  /// The factor by which the sponges multiply the inertia.
  Complex damping = 0;
  /// The inverse of c44, where the points have the medium's own values.
  double compliance = 0;
};

/// Returns the levels of those of the `cells` that have the `rule`.
std::vector<Level> sum_levels(const ElasticForm::Frame &frame, const Stretch &stretch,
                              const std::vector<Cell> &cells, const PointRule &rule, double area)
{
  const auto has_solid = [](const Cell &cell) { return ElasticCell(cell).has_solid(); };
  const auto solid = std::find_if(cells.begin(), cells.end(), has_solid);
  const int moduli = solid == cells.end() ? ElasticParts::isotropic : ElasticCell(*solid).moduli();
  const bool is_own_rule = rule.m == frame.element.n;
  std::vector<Level> levels(rule.m, {ElasticParts(moduli)});
  for (const Cell &cell : cells)
  {
    if (&frame.rule_of(cell) != &rule)
      continue;
    const ElasticCell view(cell);
    const CellGeometry geometry(frame.element, cell);
    ElasticParts parts(moduli);
    const bool is_damped = stretch.damps(cell.box);
    const int samples = view.is_uniform() && geometry.is_box() && !is_damped ? 1 : rule.m * rule.m;
    for (int k = 0; k < rule.m; ++k)
    {
      Level &level = levels[k];
      const Complex factor = stretch(2, cell.box.lower[2] + cell.box.extent(2) * rule.rule.points[k]);
      for (int i = 0; i < samples; ++i)
      {
        const int q = k * rule.m * rule.m + i;
        const double share =
            cell.box.extent(0) * cell.box.extent(1) / area *
            (samples == 1 ? 1 : rule.rule.weights[i % rule.m] * rule.rule.weights[i / rule.m]);
        view.read(q, parts);
        for (int part = 0; part < parts.size(); ++part)
          level.parts.values[part] += share * parts.values[part];
        level.share += share;
        level.damping += share * (is_damped ? stretch.damping(is_own_rule ? geometry.position_at(q)
                                                                          : geometry.position(rule.point(q)))
                                            : 1);
        level.solid_share += share * (view.is_cut() ? view.indicator(q) : view.has_solid() ? 1 : 0);
        level.height += share * factor *
                        (geometry.is_box() ? cell.box.extent(2)
                         : is_own_rule     ? geometry.tangents_at(q)[2][2]
                                           : geometry.tangents(rule.point(q))[2][2]);
        if (view.has_solid() && is_own_rule)
          level.compliance += share / parts.stiffness(strain_of::xz, strain_of::xz).real();
      }
    }
  }
  return levels;
}

void add_level(DepthFit &fit, const ElasticForm::Frame &frame, const Stretch &stretch, const Level &level,
               int first_node, const PointRule &rule, int k)
{
  const VerticalModuli medium(level.parts);
  const Complex omega_squared = std::pow(frame.omega * stretch.phase, 2);
  // The harmonic mean of the moduli keeps the mean squared slowness, and so the phase of a wave that crosses
  // the column.
  const double softening =
      level.compliance > 0 ? level.solid_share * level.solid_share / (level.compliance * medium.c44.real())
                           : 1;
  const Complex of_moduli = frame.of_solid(stretch) * softening;
  const Complex inertia = omega_squared * level.damping / level.share;
  const Complex solid_inertia = frame.of_solid(stretch) * inertia * level.parts.values[ElasticParts::density];
  const double inverse_density = level.parts.values[ElasticParts::inverse_density];
  const Complex height = level.height / level.share;
  const double weight = rule.rule.weights[k];
  const int n = frame.element.n;
  for (int i = 0; i < n; ++i)
    for (int j = 0; j < n; ++j)
    {
      const auto add = [&](DepthBand &band, Complex value)
      { band.add(first_node + i, first_node + j, value); };
      const Complex mass = weight * rule.values[k * n + i] * rule.values[k * n + j] * height;
      const Complex stiffness = weight * rule.gradients[k * n + i] * rule.gradients[k * n + j] / height;
      const double mixed = weight * rule.values[k * n + i] * rule.gradients[k * n + j];
      const double mirrored = weight * rule.gradients[k * n + i] * rule.values[k * n + j];
      add(fit.mass_11, of_moduli * medium.c11 * mass);
      add(fit.mass_44, of_moduli * medium.c44 * mass);
      add(fit.mass_66, of_moduli * medium.c66 * mass);
      add(fit.mixed_13, of_moduli * medium.c13 * mixed);
      add(fit.mixed_44, of_moduli * medium.c44 * mixed);
      add(fit.wave_33, of_moduli * medium.c33 * stiffness - solid_inertia * mass);
      add(fit.wave_44, of_moduli * medium.c44 * stiffness - solid_inertia * mass);
      add(fit.fluid_mass, inverse_density * mass);
      add(fit.fluid_wave, inverse_density * stiffness - inertia * level.parts.fluid_compressibility() * mass);
      add(fit.contact, omega_squared * frame.unit * level.solid_share * (mixed + mirrored));
    }
}
} // namespace

DepthFit::DepthFit(const ElasticForm::Frame &frame, const Stretch &stretch,
                   const std::vector<std::vector<Cell>> &cells)
    : degree(frame.element.n - 1), nodes(count(cells) * degree + 1)
{
  for (int row = 0; row < count(cells); ++row)
  {
    double area = 0;
    for (const Cell &cell : cells[row])
      area += cell.box.extent(0) * cell.box.extent(1);
    for (const PointRule &rule : frame.rules)
    {
      const std::vector<Level> levels = sum_levels(frame, stretch, cells[row], rule, area);
      for (int k = 0; k < rule.m && levels[k].share > 0; ++k)
        add_level(*this, frame, stretch, levels[k], row * degree, rule, k);
    }
  }
}
} // namespace lsweeps
