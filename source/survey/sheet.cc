#include <lsweeps/base/strings.h>
#include <lsweeps/base/voxels.h>
#include <lsweeps/element/element.h>
#include <lsweeps/survey/sheet.h>

namespace lsweeps
{
namespace
{
/// Along each of its axes.
constexpr int points_per_panel = 4;

/// Returns the point that all elements face, if there is one: that which is nearest to their axes.
std::optional<Point> point_faced_by(const std::vector<Transducer> &elements, int dim)
{
  // These are the normal equations, with the projection I - n n^T across each axis n.
  Affine sum{{}, {}};
  Point right_side{};
  for (const Transducer &element : elements)
  {
    const Point n = 1 / length(element.direction) * element.direction;
    for (int axis = 0; axis < 3; ++axis)
      sum.columns[axis] = sum.columns[axis] + identity_matrix[axis] - n[axis] * n;
    right_side = right_side + element.position - dot(n, element.position) * n;
  }
  constexpr double parallel = 1e-3;
  if (!(sum.volume() > parallel * std::pow(count(elements), 3)))
    return std::nullopt;
  Point point = sum.inverse()(right_side);
  point[2] = dim == 3 ? point[2] : 0;
  constexpr double least_cosine = .995;
  const auto faces = [&](const Transducer &own)
  {
    return dot(point - own.position, own.direction) >
           least_cosine * length(point - own.position) * length(own.direction);
  };
  return std::all_of(elements.begin(), elements.end(), faces) ? std::optional(point) : std::nullopt;
}
} // namespace

Sheet::Sheet(const Transducer &transducer, int dim, Geometry geometry)
    : own(transducer), is_plane(dim == 2 && geometry == Geometry::cartesian),
      is_axisymmetric(geometry == Geometry::axisymmetric), normal(1 / length(own.direction) * own.direction)
{
  across[0] = cross(normal, dim == 2 || std::abs(normal[2]) < .7 ? Point{0, 0, 1} : Point{0, -1, 0});
  across[0] = 1 / length(across[0]) * across[0];
  across[1] = cross(normal, across[0]);
  const double radius = own.radius_of_curvature;
  for (const int outer : {0, 1})
  {
    const double half = (outer == 1 ? own.diameter : own.hole_diameter) / 2;
    rims[outer] = own.shape == TransducerShape::bowl ? radius * std::asin(std::min(1., half / radius)) : half;
  }
}

std::array<double, 2> Sheet::profile(double length) const
{
  const double radius = own.radius_of_curvature;
  if (own.shape != TransducerShape::bowl)
    return {length, 0};
  return {radius * std::sin(length / radius), 2 * radius * std::pow(std::sin(length / radius / 2), 2)};
}

Point Sheet::position(double length, double turn) const
{
  const auto [out, along] = profile(length);
  return own.position + along * normal +
         out * (std::cos(turn) * across[0] + (is_plane ? 0 : std::sin(turn)) * across[1]);
}

Sheet::Patch Sheet::patch(double length, double turn, double area) const
{
  const Point at = position(length, turn);
  return is_axisymmetric ? Patch{{std::hypot(at[0], at[2]), at[1], 0}, area, std::atan2(at[2], at[0])}
                         : Patch{at, area, 0};
}

std::vector<Sheet::Panel> Sheet::panels(double spacing, bool goes_round) const
{
  constexpr double fewest_turns = 8;
  const double size = spacing * points_per_panel;
  const int rings = int(std::max(2., std::ceil((rims[1] - rims[0]) / size)));
  std::vector<Panel> result;
  for (int ring = 0; ring < rings; ++ring)
  {
    const std::array arcs{rims[0] + (rims[1] - rims[0]) * ring / rings,
                          rims[0] + (rims[1] - rims[0]) * (ring + 1) / rings};
    // A multiple of four keeps the rule as symmetric as a lattice is.
    const int turns =
        is_plane     ? 2
        : goes_round ? 4 * int(std::ceil(std::max(fewest_turns, 2 * pi * profile(arcs[1])[0] / size) / 4))
                     : 1;
    for (int turn = 0; turn < turns; ++turn)
      result.push_back({arcs, {2 * pi * turn / turns, 2 * pi * (turn + (turns > 2 ? 1 : 0)) / turns}});
  }
  return result;
}

std::vector<Sheet::Panel> Sheet::panels(double spacing) const
{
  // Along a line more points cost next to nothing.
  return panels(is_plane || is_coaxial() ? spacing / 4 : spacing, !is_coaxial());
}

std::vector<Sheet::Panel> Sheet::halves(const Panel &panel)
{
  const auto half = [](const std::array<double, 2> &ends, int which)
  {
    return which == 0 ? std::array{ends[0], (ends[0] + ends[1]) / 2}
                      : std::array{(ends[0] + ends[1]) / 2, ends[1]};
  };
  std::vector<Panel> result;
  for (int turn = 0; turn < (panel.turns[0] == panel.turns[1] ? 1 : 2); ++turn)
    for (const int arc : {0, 1})
      result.push_back({half(panel.arcs, arc), half(panel.turns, turn)});
  return result;
}

std::vector<Sheet::Patch> Sheet::patches(const Panel &panel) const
{
  static const Rule gauss(points_per_panel, 0);
  const double width = panel.arcs[1] - panel.arcs[0];
  const double angle = panel.turns[1] - panel.turns[0];
  std::vector<Patch> result;
  for (int i = 0; i < points_per_panel; ++i)
  {
    const double arc = panel.arcs[0] + width * gauss.points[i];
    const double area =
        width * gauss.weights[i] * (is_plane ? 1 : profile(arc)[0] * (angle > 0 ? angle : 2 * pi));
    for (int j = 0; j < (angle > 0 ? points_per_panel : 1); ++j)
      result.push_back(
          patch(arc, panel.turns[0] + angle * gauss.points[j], area * (angle > 0 ? gauss.weights[j] : 1)));
  }
  return result;
}

std::vector<Sheet::Patch> Sheet::patches() const
{
  std::vector<Patch> all;
  for (const Panel &panel : panels(infinity, true))
    for (const Patch &piece : patches(panel))
      all.push_back(piece);
  return all;
}

std::vector<Point> Sheet::outline() const
{
  constexpr int steps = 4;
  const int turns = is_plane ? 2 : 64;
  std::vector<Point> points;
  for (int i = 0; i <= steps; ++i)
    for (int turn = 0; turn < turns; ++turn)
      points.push_back(patch(rims[0] + (rims[1] - rims[0]) * i / steps, 2 * pi * turn / turns, 0).position);
  return points;
}

Point Sheet::nearest(const Point &point) const
{
  const double along = dot(point - own.position, normal);
  const Point aside = point - own.position - along * normal;
  const double out = length(aside);
  const double radius = own.radius_of_curvature;
  const double arc = own.shape == TransducerShape::bowl ? radius * std::atan2(out, radius - along) : out;
  const std::array<double, 2> nearest = profile(std::clamp(arc, rims[0], rims[1]));
  return own.position + nearest[1] * normal +
         nearest[0] * (out > 1e-9 * own.diameter ? 1 / out * aside : across[0]);
}

double Sheet::mean_distance_to(const Point &point) const
{
  double sum = 0;
  double area = 0;
  for (const Patch &piece : patches())
  {
    const Point &at = piece.position;
    const Point turned =
        is_axisymmetric ? Point{at[0] * std::cos(piece.azimuth), at[1], at[0] * std::sin(piece.azimuth)} : at;
    sum += piece.area * length(turned - point);
    area += piece.area;
  }
  return sum / area;
}

std::optional<Point> Sheet::centre() const
{
  return own.shape == TransducerShape::bowl ? std::optional(own.position + own.radius_of_curvature * normal)
                                            : std::nullopt;
}

void check_transducer(const Transducer &transducer, int dim)
{
  const auto refuse = [](const auto &...parts) { throw InputError(text("Survey/Transducer/", parts...)); };
  if (transducer.shape == TransducerShape::none)
    refuse("Shape: give bowl or piston.");
  for (const auto &[name, point] :
       {std::pair("Position", transducer.position), {"Direction", transducer.direction}})
    if (!std::isfinite(length(point)) || (dim == 2 && point[2] != 0))
      refuse(name, ": ", point_text(point, 3), " is no finite point of a ", dim, "D run.");
  if (!(length(transducer.direction) > 0))
    refuse("Direction: it must not be zero.");
  if (!(transducer.diameter > 0 && transducer.diameter < infinity))
    refuse("Diameter: give a positive diameter, in metres.");
  if (!(transducer.hole_diameter >= 0 && transducer.hole_diameter < transducer.diameter))
    refuse("Hole diameter: it must lie between zero and the Diameter.");
  if (transducer.shape == TransducerShape::bowl &&
      !(transducer.radius_of_curvature >= (.5 - 1e-9) * transducer.diameter &&
        transducer.radius_of_curvature < infinity))
    refuse("Radius of curvature: a bowl needs a radius of at least half its Diameter, which is ",
           transducer.diameter, " m.");
  if (transducer.shape == TransducerShape::piston && transducer.radius_of_curvature != 0)
    refuse("Radius of curvature: a piston is flat. Leave it out, or set Shape = bowl.");
  if (!std::isfinite(std::abs(transducer.velocity) + transducer.delay))
    refuse("Velocity: the velocity or a delay is not finite.");
}

std::optional<Point> aim_of(const Source &source, int dim, Geometry geometry)
{
  if (!source.aim && source.transducers.size() > 2 &&
      source.transducers[0].shape == TransducerShape::piston && geometry == Geometry::cartesian)
    return point_faced_by(source.transducers, dim);
  std::optional<Point> aim = source.aim;
  for (const Transducer &transducer :
       source.aim ? Span<const Transducer>() : Span<const Transducer>(source.transducers))
  {
    const std::optional<Point> own = Sheet(transducer, dim, geometry).centre();
    if (!own || length(*own - aim.value_or(*own)) > .1 * transducer.radius_of_curvature)
      return std::nullopt;
    aim = aim.value_or(*own);
  }
  return aim;
}

Point beam_direction(const Source &source, int dim, Geometry geometry)
{
  const std::optional<Point> aim = aim_of(source, dim, geometry);
  Point sum{};
  double total = 0;
  for (const Transducer &own : source.transducers)
  {
    const Point way = aim && length(*aim - own.position) > 0 ? *aim - own.position : own.direction;
    const double strength =
        std::abs(own.velocity) * (std::pow(own.diameter, 2) - std::pow(own.hole_diameter, 2));
    sum = sum + strength / length(way) * way;
    total += strength;
  }
  // The waves of a ring or a sphere of elements come from all sides.
  constexpr double least_share = .1;
  return length(sum) > least_share * total ? 1 / length(sum) * sum : Point{};
}
} // namespace lsweeps
