#include <lsweeps/base/tensor.h>
#include <lsweeps/planning/plates.h>

namespace lsweeps
{
namespace
{
/// The medium is sampled at so many points along a line, and along so many lines per axis.
constexpr int samples_per_line = 2048;
constexpr int lines_per_axis = 9;
/// A solid whose shear speed is this many times greater than its neighbour's reflects as a wall does.
constexpr double wall_like_ratio = 6;
/// No Lamb wave runs backward in a plate that is thinner than this share of a shear wavelength.
constexpr double thinnest_backward_plate = .35;

/// A stretch of solid along a line.
struct Plate
{
  double thickness = 0;
  Range shear_speeds = {};
  /// Whether each end lies at a fluid or a free wall, and whether it reflects strongly at all.
  std::array<bool, 2> is_free{};
  std::array<bool, 2> reflects{};
  /// The density of the fluids at its ends together, over its own.
  double loading = 0;
};

class PlateFinder
{
public:
  PlateFinder(const Medium &medium, const CoarseMesh *mesh, const DomainSettings &domain, int dim)
      : medium(medium), mesh(mesh), dim(dim)
  {
    if (mesh != nullptr)
      finder.emplace(*mesh);
    else
      sides = conditions_on_box(domain, dim, medium.geometry, medium.domain());
    for (int side = 0; side < 2 * dim && mesh != nullptr; ++side)
      sides[side].kind = mesh->open_sides[side] ? Kind::absorbing : Kind::soft;
    if (reaches_axis(medium.geometry, medium.domain()))
      sides[0].kind = Kind::axis;
  }

  /// Returns the plates on the line through `point` along `axis`.
  std::vector<Plate> along(Point point, int axis) const
  {
    // A plate between two flat contacts may be thinner than the even samples.
    std::vector<double> ends = medium.solids()->flat_contacts(axis);
    for (int face = 0; axis == dim - 1 && medium.ground() != nullptr && face < medium.ground()->layers();
         ++face)
      ends.push_back(medium.ground()->depth(face, point));
    for (int i = 0; i <= samples_per_line; ++i)
      ends.push_back(medium.domain().lower[axis] + medium.domain().extent(axis) * i / samples_per_line);
    sort_unique(ends);

    std::vector<Plate> plates;
    Sample before = beyond(2 * axis);
    for (std::size_t i = 1; i <= ends.size(); ++i)
    {
      if (i < ends.size())
        point[axis] = (ends[i - 1] + ends[i]) / 2;
      const Sample own =
          i < ends.size() ? at(axis == dim - 1 ? point : in_ground(point)) : beyond(2 * axis + 1);
      const bool parts = std::max(own.shear_speed, before.shear_speed) >
                         wall_like_ratio * std::min(own.shear_speed, before.shear_speed);
      if (parts && before.is_solid())
        close(plates.back(), 1, before, own);
      if (parts && own.is_solid())
        close(plates.emplace_back(), 0, own, before);
      if (own.is_solid())
      {
        plates.back().thickness += ends[i] - ends[i - 1];
        plates.back().shear_speeds.extend(own.shear_speed);
      }
      before = own;
    }
    return plates;
  }

  bool absorbs(int side) const { return sides[side].kind == Kind::absorbing; }

private:
  using Kind = BoundaryCondition::Kind;

  /// The medium at a point. A hole of the mesh has no density, and a rigid wall an infinite shear speed.
  struct Sample
  {
    bool is_solid() const { return shear_speed > 0 && shear_speed < infinity; }

    double shear_speed = 0;
    double density = 0;
    /// Whether the medium goes on beyond the domain's side.
    bool is_open = false;
  };

  Sample beyond(int side) const
  {
    return {sides[side].kind == Kind::hard ? infinity : 0, 0,
            absorbs(side) || sides[side].kind == Kind::axis};
  }

  /// A level line passes under the ground's surface where that dips, since the top of a hill is no plate.
  Point in_ground(Point point) const
  {
    if (medium.ground() != nullptr)
      point[dim - 1] = std::max(point[dim - 1], medium.ground()->depth(0, point));
    return point;
  }

  Sample at(const Point &point) const
  {
    const std::optional<Index> cell = finder ? finder->find(point) : std::nullopt;
    if (finder ? !cell : medium.ground() != nullptr && point[dim - 1] < medium.ground()->depth(0, point))
      return {};
    const GroupId material = cell ? mesh->cells[*cell].group : medium.layer_at(point);
    // A grid is not loaded, so its overview serves.
    const auto value_of = [&](const Property &property)
    {
      return !property.has_value_for(material) ? 1
             : property.in(material).grid() == nullptr || property.is_constant_in(material)
                 ? property.value(point, material)
                 : property.in(material).overview().range({point, point}).high;
    };
    return {medium.solids()->holds(point, material) ? value_of(medium.solids()->shear_speed) : 0,
            value_of(medium.mass_density())};
  }

  static void close(Plate &plate, int end, const Sample &inside, const Sample &outside)
  {
    plate.reflects[end] = !outside.is_open;
    plate.is_free[end] = !outside.is_open && outside.shear_speed < inside.shear_speed;
    plate.loading += outside.density / inside.density;
  }

  const Medium &medium;
  const CoarseMesh *mesh;
  int dim;
  std::optional<CellFinder> finder;
  std::array<BoundaryCondition, 6> sides{};
};

/// Returns the speed of a free plate's flexural wave. Kirchhoff's wavenumber k solves D k^4 = omega^2 (rho h
/// + rho_f / k), and the shear adds about the fourth power of Rayleigh's wavenumber to k^4.
double flexural_speed_of(const Plate &plate, double frequency)
{
  // The plate's speed of extension over its shear speed, and Rayleigh's, for Poisson's ratio 1/4.
  constexpr double extension = 1.63;
  constexpr double rayleigh = .92;
  constexpr int rounds = 10;
  const double omega = 2 * pi * frequency;
  const double bending = std::pow(extension * plate.shear_speeds.low * plate.thickness, 2) / 12;
  double k = std::sqrt(omega / std::sqrt(bending));
  for (int round = 0; round < rounds; ++round)
    k = std::sqrt(omega * std::sqrt((1 + plate.loading / (k * plate.thickness)) / bending));
  const double in_shear = omega / (rayleigh * plate.shear_speeds.low);
  return omega / std::sqrt(std::sqrt(std::pow(k, 4) + std::pow(in_shear, 4)));
}
} // namespace

void add_plates(Waves::InSolids &waves, const Medium &medium, const CoarseMesh *mesh,
                const DomainSettings &domain, int dim)
{
  const PlateFinder finder(medium, mesh, domain, dim);
  const Box box = interior_of(medium.domain());
  std::vector<Plate> typical;
  for (int axis = 0; axis < dim; ++axis)
  {
    std::vector<Plate> free;
    for (int line = 0; line < power(lines_per_axis, dim - 1); ++line)
    {
      Point point = box.lower;
      std::vector<int> own_sides;
      for (int k = 1, place = line; k < dim; ++k, place /= lines_per_axis)
      {
        const int other = (axis + k) % dim;
        const int step = place % lines_per_axis;
        point[other] += box.extent(other) * step / (lines_per_axis - 1);
        if (step % (lines_per_axis - 1) == 0)
          own_sides.push_back(2 * other + (step > 0 ? 1 : 0));
      }
      for (const Plate &plate : finder.along(point, axis))
      {
        if (plate.is_free[0] && plate.is_free[1])
          free.push_back(plate);
        for (const int side : plate.reflects[0] && plate.reflects[1] ? own_sides : std::vector<int>())
          waves.backward_from[side] = std::min(
              waves.backward_from[side], thinnest_backward_plate * plate.shear_speeds.low / plate.thickness);
      }
    }
    // A line that grazes a round body shows a plate that is none, so the median counts.
    const auto middle = free.begin() + count(free) / 2;
    std::nth_element(free.begin(), middle, free.end(),
                     [](const Plate &a, const Plate &b) { return a.thickness < b.thickness; });
    if (!free.empty())
      typical.push_back(*middle);
  }
  if (!typical.empty())
    waves.flexural_speed = [typical](double frequency)
    {
      double least = infinity;
      for (const Plate &plate : typical)
        least = std::min(least, flexural_speed_of(plate, frequency));
      return least;
    };
}
} // namespace lsweeps
