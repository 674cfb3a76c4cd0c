#include <lsweeps/planning/grid_lines.h>

#include <set>

namespace lsweeps
{
namespace
{
/// Cell sizes grow by at most this much per unit of distance, since slow waves reach into a fast medium.
constexpr double steepest_growth = .5;
/// In cell sizes. Thinner cells would cost the single-precision factors their accuracy.
constexpr double thinnest_cell = 2e-3;
/// But a crack or a foil must have cells of its own.
constexpr double thinnest_between_contacts = 2e-5;
/// Lengths that differ by this share count as equal.
constexpr double length_rounding = 1e-9;
constexpr int bisections = 30;
/// The strength of an interface is the relative jump of the wavenumber. A jump in the attenuation makes at
/// most this, a piston's edge counts as the second, and a grid's interfaces count only above the third.
constexpr double strength_of_attenuation = .02;
constexpr double strength_of_kink = .1;
constexpr double weakest_on_grid = .01;
/// The interfaces that get a line at a fineness of 1, in 2D and in 3D: so many per cell that the waves need,
/// and some more. In 3D they add about half as many cells again, and in 2D they cost little.
constexpr std::array<double, 2> interfaces_per_cell{3, 1};
constexpr std::array<double, 2> free_interfaces{32, 8};
/// A stop band has this relative half-width. A cell that would lie in it is made smaller than its middle by
/// the factor.
constexpr double stop_band_width = .03;
constexpr double below_stop_band = 1.04;

/// Sizes that fit exactly must not cost one more cell through rounding.
int cells_to_cover(double extent, double size)
{
  return int(std::max(1., std::ceil(extent / size * (1 - length_rounding))));
}

void append_even(std::vector<double> &lines, double end, int cells)
{
  const double start = lines.back();
  for (int i = 1; i <= cells; ++i)
    lines.push_back(i == cells ? end : start + (end - start) * i / cells);
}

/// The largest cell that each stretch of an axis allows.
class SizeProfile
{
public:
  SizeProfile(const MeshPlan &plan, const Overview &speed, int axis, std::optional<double> size)
  {
    const Lattice &lattice = speed.minima.lattice();
    origin = lattice.origin[axis];
    step = lattice.spacing[axis];
    sizes.assign(size ? 1 : lattice.shape[axis], size.value_or(infinity));
    for (int i = 0; i < count(sizes) && !size; ++i)
    {
      Box slab = lattice.box();
      slab.lower[axis] = slab.upper[axis] = origin + i * step;
      sizes[i] = plan.waves.cell_size_for(speed.minima.range(slab).low);
    }
    for (int i = 1; i < count(sizes); ++i)
      sizes[i] = std::min(sizes[i], sizes[i - 1] + steepest_growth * step);
    for (int i = count(sizes) - 1; i > 0; --i)
      sizes[i - 1] = std::min(sizes[i - 1], sizes[i] + steepest_growth * step);
  }

  double least(double from, double to) const
  {
    return *std::min_element(&sizes[std::size_t(bin(from))], &sizes[std::size_t(std::ceil(bin(to)))] + 1);
  }

  /// Cells from the last line on, each `share` of the largest allowed, until `end` is passed or `most` are
  /// laid.
  int march(std::vector<double> &lines, double end, double share, int most) const
  {
    int cells = 0;
    for (; lines.back() < end && cells < most; ++cells)
    {
      const double start = lines.back();
      double size = share * sizes[std::size_t(bin(start))];
      // A cell may end where smaller ones must begin.
      for (int i = int(bin(start)) + 1;
           i < count(sizes) && origin + (i - 1) * step < std::min(start + size, end); ++i)
        size = std::min(size, std::max(share * sizes[i], origin + (i - 1) * step - start));
      lines.push_back(start + size);
    }
    return cells;
  }

private:
  double bin(double x) const { return std::clamp((x - origin) / step, 0., count(sizes) - 1.); }

  double origin;
  double step;
  std::vector<double> sizes;
};

/// The fewest cells up to `end`, all smaller than they may be by one factor.
void append_graded(std::vector<double> &lines, double end, const SizeProfile &profile)
{
  std::vector<double> trial{lines.back()};
  const int cells =
      profile.march(trial, end - length_rounding * (end - trial[0]), 1, std::numeric_limits<int>::max());
  Range shares{0, 1};
  for (int halving = 0; halving < bisections; ++halving)
  {
    trial.resize(1);
    const double share = (shares.low + shares.high) / 2;
    profile.march(trial, end, share, cells);
    (trial.back() < end ? shares.low : shares.high) = share;
  }
  profile.march(lines, end, shares.high, cells);
  lines.back() = end;
}

/// The domain's two faces, and the strongest interfaces between them.
std::set<double> fixed_lines(const Medium &medium, int dim, int axis, const SizeProfile &profile,
                             double fineness, const std::vector<double> &kinks)
{
  const Box &domain = medium.domain();
  const std::vector<double> contacts =
      medium.solids() != nullptr ? medium.solids()->flat_contacts(axis) : std::vector<double>();
  std::vector<FlatInterface> interfaces;
  for (const Property *property : medium.properties())
    for (FlatInterface interface : property->overview().interfaces[axis])
    {
      // A jump in Q changes the wavenumber by about 1 / 2Q.
      if (property->is_loss())
        interface.strength = property->is_attenuation()
                                 ? strength_of_attenuation * std::min(interface.strength, 1.)
                                 : interface.strength * .5 / std::max(1., property->overview().least);
      // No grid is interpolated across a contact, so it has no kinks at the nodes on either side of one.
      const auto is_beside = [&](double contact)
      { return std::abs(contact - interface.position) < property->grid()->spacing[axis]; };
      if (!property->grid() ||
          (interface.strength > weakest_on_grid && std::none_of(contacts.begin(), contacts.end(), is_beside)))
        interfaces.push_back(interface);
    }
  for (const double position : contacts)
    interfaces.push_back({position, infinity});
  for (const double position : kinks)
    interfaces.push_back({position, strength_of_kink});
  std::stable_sort(interfaces.begin(), interfaces.end(),
                   [](const FlatInterface &a, const FlatInterface &b) { return a.strength > b.strength; });
  std::vector<double> plain{domain.lower[axis]};
  const double most = most_interfaces(
      dim, profile.march(plain, domain.upper[axis], 1, std::numeric_limits<int>::max()), fineness);
  std::set<double> lines{domain.lower[axis], domain.upper[axis]};
  for (const auto &[position, strength] : interfaces)
  {
    const double gap = (strength == infinity ? thinnest_between_contacts : thinnest_cell) *
                       profile.least(position, position);
    if (count(lines) < most + 2 && position > domain.lower[axis] && position < domain.upper[axis] &&
        *lines.lower_bound(position - gap) > position + gap)
      lines.insert(position);
  }
  // Round a borehole or a rod the cells grow geometrically, until they have the size that the waves allow.
  constexpr double ratio = .9 * LocalRefinement::most_ratio_of_radii;
  for (auto line = lines.upper_bound(0); axis == 0 && medium.geometry == Geometry::axisymmetric &&
                                         medium.solids() != nullptr && std::next(line) != lines.end();
       ++line)
    if (const double span = *std::next(line) / *line;
        span > ratio && *line * (ratio - 1) < profile.least(*line, *line))
      lines.insert(*line * std::min(ratio, std::sqrt(span)));

  return lines;
}
} // namespace

double most_interfaces(int dim, double cells, double fineness)
{
  return std::max(1., fineness * fineness) *
         (interfaces_per_cell[dim - 2] * cells + free_interfaces[dim - 2]);
}

double outside_stop_bands(double size, double wavelength, int degree)
{
  const double halves = 2 * size / wavelength;
  const double band = std::round(halves);
  return degree > 2 && band > 0 && std::abs(halves / band - 1) < stop_band_width
             ? band * wavelength / 2 / below_stop_band
             : size;
}

std::vector<double> even_lines(const Box &domain, int axis, double size)
{
  std::vector<double> lines{domain.lower[axis]};
  append_even(lines, domain.upper[axis], cells_to_cover(domain.extent(axis), size));
  return lines;
}

std::vector<double> fitted_lines(const MeshPlan &plan, const Medium &medium, int axis,
                                 std::optional<double> size, double fineness,
                                 const std::vector<double> &kinks)
{
  const Overview &speed = medium.speeds_along(axis);
  const SizeProfile profile(plan, speed, axis, size);
  std::vector<double> lines;
  for (const double end : fixed_lines(medium, plan.dim, axis, profile, fineness, kinks))
  {
    if (lines.empty())
    {
      lines.push_back(end);
      continue;
    }
    const double start = lines.back();
    const double least = profile.least(start, end);
    std::vector<double> graded{start};
    append_graded(graded, end, profile);
    if (count(graded) - 1 < cells_to_cover(end - start, least))
    {
      lines.insert(lines.end(), graded.begin() + 1, graded.end());
      continue;
    }
    const double even = (end - start) / cells_to_cover(end - start, least);
    const double wavelength =
        2 * pi * std::max(speed.least, size ? 0 : least / plan.waves.cell_size_per_speed) / plan.waves.omega;
    append_even(lines, end, cells_to_cover(end - start, outside_stop_bands(even, wavelength, plan.degree)));
  }
  return lines;
}
} // namespace lsweeps
