#include <lsweeps/base/interruption.h>
#include <lsweeps/base/simd.h>
#include <lsweeps/element/cell_integral.h>

namespace lsweeps
{
namespace
{
constexpr int most_points = highest_degree + 2;
/// Rough places on one line, and halvings to find a jump along it in 2D and 3D.
constexpr int most_breaks = 48;
constexpr std::array<int, 2> jump_halvings{22, 12};
/// A body or a peak is found down to 2^-this of a cell.
constexpr int feature_halvings = 26;

/// How many of a few lines through `part` along `axis` are rough.
int rough_lines(const RoughnessIn &roughness, const Box &part, int axis, int dim)
{
  int found = 0;
  for (int i = 0; i < power(3, dim - 1); ++i)
  {
    Box line = part;
    for (int k = 1, place = i; k < dim; ++k, place /= 3)
    {
      const int across = (axis + k) % dim;
      line.lower[across] = line.upper[across] =
          part.lower[across] + (.15 + .35 * (place % 3)) * part.extent(across);
    }
    found += roughness(line).any() ? 1 : 0;
  }
  return found;
}

/// Sets to[test][i] to the sum over the points of weights[point][test] * from[point][i], for i below `inner`.
/// It does so for the first `tests` of `all_tests`, whose sums stay in registers, so each sample is read
/// once.
template <int tests>
void contract_rows(const double *from, const double *weights, std::size_t points, std::size_t all_tests,
                   std::size_t inner, double *to)
{
  const auto sum_at = [&](std::size_t i, auto zero)
  {
    using Value = decltype(zero);
    std::array<Value, tests> sums{};
    for (std::size_t point = 0; point < points; ++point)
    {
      const auto value = load<Value>(from + point * inner + i);
#pragma GCC unroll 10
      for (int test = 0; test < tests; ++test)
        sums[test] += weights[point * all_tests + test] * value;
    }
#pragma GCC unroll 10
    for (int test = 0; test < tests; ++test)
      store(to + test * inner + i, sums[test]);
  };
  std::size_t i = 0;
  for (; i + 4 <= inner; i += 4)
    sum_at(i, Doubles());
  for (; i < inner; ++i)
    sum_at(i, 0.);
}
} // namespace

CellIntegral::CellIntegral(int dim) : dim(dim)
{
  for (int points = 2; points <= most_points; ++points)
    gauss.emplace_back(points, 0);
}

void CellIntegral::make_rule(std::vector<double> ends, const TestFunctions &tests, LineRule &rule) const
{
  // Across the lines of a cut cell, their integrals are polynomials of about twice the degree.
  const int exact_points = &rule == rules.data() ? tests.degree / 2 + 1 : tests.degree + 1;
  if (!is_rough && rule.tests == &tests && rule.breaks == ends)
    return;
  rule.tests = is_rough ? nullptr : &tests;
  rule.breaks = ends;
  ends.insert(ends.end(), {0., 1.});
  std::sort(ends.begin(), ends.end());
  rule.points.clear();
  rule.weighted.clear();
  const auto add = [&](double x, double weight)
  {
    rule.points.push_back(x);
    rule.weighted.resize(rule.weighted.size() + tests.size);
    const Span<double> row(&*(rule.weighted.end() - tests.size), tests.size);
    tests.values(x, row);
    for (double &value : row)
      value *= weight;
  };
  for (std::size_t i = 0; i + 1 < ends.size(); ++i)
  {
    const double length = ends[i + 1] - ends[i];
    // How many of the polynomials' half waves the piece spans.
    const double spanned = length * (tests.degree + 1);
    if (length < 1e-12)
      continue;
    if (spanned < .2 && !is_rough)
    {
      add(ends[i] + length / 2, length);
      continue;
    }
    const int wanted =
        is_cut ? std::min(exact_points, 2 + int(std::sqrt(length) * exact_points)) : int(1.9 + .9 * spanned);
    const Rule &piece = gauss[std::clamp(wanted, is_rough && dim == 2 ? 3 : 2, most_points) - 2];
    for (std::size_t q = 0; q < piece.points.size(); ++q)
      add(ends[i] + length * piece.points[q], length * piece.weights[q]);
  }
  for (int test = 0; test < tests.size && tests.averages && !is_cut; ++test)
  {
    double total = 0;
    for (std::size_t i = test; i < rule.weighted.size(); i += tests.size)
      total += rule.weighted[i];
    for (std::size_t i = test; i < rule.weighted.size(); i += tests.size)
      rule.weighted[i] /= total;
  }
}

bool CellIntegral::break_at_planes(const RoughnessIn &roughness)
{
  constexpr int most_planes = 4;
  const Box cell = unit_cell(dim);
  const double hair = std::ldexp(1., -jump_halvings[0]);
  std::array<std::vector<double>, 3> planes;
  MultiIndex pieces{};
  for (int axis = 0; axis < dim; ++axis)
  {
    // A plane across another axis makes every slab rough, but it does not hide the jumps across this one.
    planes[axis] = find_breaks(roughness, cell, axis, jump_halvings[0], most_planes);
    if (count(planes[axis]) > most_planes)
      planes[axis] = find_flat_jumps(roughness, cell, axis, jump_halvings[0], most_breaks);
  }
  for (int axis = 0; axis < 3; ++axis)
    pieces[axis] = count(planes[axis]) + 1;
  for (std::size_t i = 0; i < product(pieces); ++i)
  {
    const MultiIndex index = unflatten(i, pieces);
    Box piece = cell;
    for (int axis = 0; axis < dim; ++axis)
    {
      if (index[axis] > 0)
        piece.lower[axis] = planes[axis][index[axis] - 1] + hair;
      if (index[axis] < count(planes[axis]))
        piece.upper[axis] = planes[axis][index[axis]] - hair;
    }
    const bool is_empty = piece.extent(0) < 0 || piece.extent(1) < 0 || piece.extent(2) < 0;
    if (!is_empty && roughness(piece).any())
      return false;
  }
  for (int axis = 0; axis < dim; ++axis)
    breaks[axis].insert(breaks[axis].end(), planes[axis].begin(), planes[axis].end());
  return true;
}

std::vector<double> CellIntegral::crossings(const Integrand &integrand, Point point, int axis,
                                            bool with_jumps) const
{
  constexpr int even_samples = 8;
  constexpr int halvings = 28;
  const Box cell = unit_cell(dim);
  Box line{point, point};
  line.lower[axis] = cell.lower[axis];
  line.upper[axis] = cell.upper[axis];
  std::vector<double> jumps =
      integrand.roughness ? find_breaks(integrand.roughness, line, axis, jump_halvings[dim - 2], most_breaks)
                          : std::vector<double>();
  // A film that is thinner than the even samples lies between two jumps, or round a node of a grid.
  std::vector<double> samples = integrand.breaks[axis];
  for (std::size_t i = 1; i < jumps.size(); ++i)
    samples.push_back((jumps[i - 1] + jumps[i]) / 2);
  for (int i = 0; i <= even_samples; ++i)
    samples.push_back(line.lower[axis] + line.extent(axis) * i / even_samples);
  std::sort(samples.begin(), samples.end());

  const auto side_at = [&](double x)
  {
    point[axis] = x;
    return integrand.side(point);
  };
  std::vector<double> found;
  bool before = side_at(samples[0]);
  for (std::size_t i = 1; i < samples.size(); ++i)
    if (side_at(samples[i]) != before)
    {
      Range between{samples[i - 1], samples[i]};
      for (int halving = 0; halving < halvings; ++halving)
      {
        const double middle = (between.low + between.high) / 2;
        (side_at(middle) == before ? between.low : between.high) = middle;
      }
      found.push_back(between.low);
      before = !before;
    }
  for (const double jump : with_jumps ? jumps : std::vector<double>())
    if (std::none_of(found.begin(), found.end(),
                     [&](double x) { return std::abs(x - jump) < std::ldexp(2., -jump_halvings[dim - 2]); }))
      found.push_back(jump);
  return found;
}

void CellIntegral::plan_cut_lines(const Integrand &integrand)
{
  // The lines run along the axis that crosses the cut most often, so that they seldom graze it.
  constexpr int lines = 6;
  std::pair<std::size_t, int> best{0, dim - 1};
  for (int axis = 0; axis < dim; ++axis)
  {
    std::size_t found = 0;
    for (int i = 0; i < power(lines, dim - 1); ++i)
    {
      Point point{};
      for (int k = 1, place = i; k < dim; ++k, place /= lines)
        point[(axis + k) % dim] = double(place % lines) / (lines - 1);
      found += crossings(integrand, unit_cell(dim).nearest(point), axis, false).size();
    }
    best = std::max(best, {found, axis});
  }
  order = {best.second, (best.second + 1) % dim, (best.second + 2) % dim};
  for (int level = 1; level < dim; ++level)
    for (int pieces = dim == 2 ? 8 : 2, i = 1; i < pieces; ++i)
      breaks[order[level]].push_back(double(i) / pieces);
}

void CellIntegral::plan_lines(const Integrand &integrand)
{
  order = {0, 1, 2};
  breaks = integrand.breaks;
  is_cut = bool(integrand.side);
  if (is_cut)
  {
    is_rough = has_own_lines = true;
    return plan_cut_lines(integrand);
  }
  Box part = unit_cell(dim);
  const Roughness whole = integrand.roughness ? integrand.roughness(part) : Roughness();
  is_rough = whole.any();
  has_own_lines = is_rough && (whole.is_steep || !break_at_planes(integrand.roughness));
  if (!has_own_lines)
    return;
  Interruption::check();
  // Deeper only for what is small.
  constexpr int first_halvings = 6;
  for (int axis = 0; axis < dim; ++axis)
    for (int depth = 0; depth < feature_halvings; depth += first_halvings)
    {
      const Range found = rough_part(integrand.roughness, part, axis, first_halvings);
      if (found.empty())
        break;
      const bool is_small = found.width() < part.extent(axis) / 8;
      part.lower[axis] = found.low;
      part.upper[axis] = found.high;
      if (!is_small)
        break;
    }

  // Lines should cross an interface, not run along it.
  std::pair<int, double> best{-1, 0};
  for (int axis = 0; axis < dim; ++axis)
    if (const std::pair score(rough_lines(integrand.roughness, part, axis, dim), -part.extent(axis));
        score > best)
      best = score, order = {axis, (axis + 1) % dim, (axis + 2) % dim};
  const Roughness kind = integrand.roughness(part);
  for (int k = 1; k < dim; ++k)
  {
    const int axis = order[k];
    const int pieces = dim == 2 || kind.is_steep ? 16 : part.extent(axis) < .95 ? 6 : 5;
    for (int i = 0; i <= pieces; ++i)
      breaks[axis].push_back(part.lower[axis] + part.extent(axis) * i / pieces);
    for (const double position :
         find_flat_jumps(integrand.roughness, part, axis, jump_halvings[0], most_breaks))
      breaks[axis].push_back(position);
  }
  breaks[order[0]].insert(breaks[order[0]].end(), {part.lower[order[0]], part.upper[order[0]]});
}

const CellIntegral::LineRule &CellIntegral::rule_at(int level, const Point &point, const Integrand &integrand,
                                                    const TestFunctions &tests)
{
  const int axis = order[level];
  if (is_cut)
  {
    // The integral over the inner axes has a kink wherever the cut passes one of their edges (Saye, 2015).
    std::vector<double> ends = breaks[axis];
    for (int edge = 0; edge < 1 << level; ++edge)
    {
      Point through = point;
      for (int inner = 0; inner < level; ++inner)
        through[order[inner]] = edge >> inner & 1;
      for (const double x : crossings(integrand, unit_cell(dim).nearest(through), axis, true))
        ends.push_back(x);
    }
    make_rule(std::move(ends), tests, rules[level]);
  }
  else if (level == 0 && has_own_lines)
  {
    Box line{point, point};
    line.lower[axis] = *(breaks[axis].end() - 2);
    line.upper[axis] = breaks[axis].back();
    std::vector<double> ends =
        find_breaks(integrand.roughness, line, axis, jump_halvings[dim - 2], most_breaks);
    ends.insert(ends.end(), integrand.breaks[axis].begin(), integrand.breaks[axis].end());
    make_rule(std::move(ends), tests, rules[0]);
  }
  return rules[level];
}

void CellIntegral::integrate(int level, Point point, const Integrand &integrand, const TestFunctions &tests)
{
  const int axis = order[level];
  const LineRule &rule = rule_at(level, point, integrand, tests);
  const std::vector<double> &inner = level == 0 ? sample : sums[level - 1];
  std::vector<double> &sum = sums[level];
  sum.assign(std::size_t(integrand.components) * power(tests.size, level + 1), 0.);
  for (std::size_t i = 0; i < rule.points.size(); ++i)
  {
    point[axis] = rule.points[i];
    if (level == 0)
      integrand.values(point, sample);
    else
      integrate(level - 1, point, integrand, tests);
    const double *weights = &rule.weighted[i * tests.size];
    double *target = sum.data();
    for (const double value : inner)
      for (int test = 0; test < tests.size; ++test)
        *target++ += value * weights[test];
  }
}

const std::vector<double> &CellIntegral::integrate_tensor(const Integrand &integrand,
                                                          const TestFunctions &tests)
{
  const TensorPoints points = tensor_points();
  // The buffers only grow, since clearing them would cost as much as a pass.
  const auto prepare = [](std::vector<double> &buffer, std::size_t size)
  {
    buffer.resize(std::max(buffer.size(), size));
    return Span<double>(buffer).part(0, size);
  };
  Span<double> from =
      prepare(passes[0], integrand.components * points[0].size() * points[1].size() * points[2].size());
  integrand.values_on(points, from);
  // The slowest axis first, so that the long passes run along contiguous values.
  for (int axis = dim - 1; axis >= 0; --axis)
  {
    const std::size_t size = points[axis].size();
    const std::size_t inner = axis == 0 ? 1 : points[0].size() * (axis == 2 ? points[1].size() : 1);
    const Span<double> to = prepare(passes[(dim - axis) % 2], from.size() / size * tests.size);
    for (int first = 0; first < tests.size; first += most_points)
      with_points_per_axis<1>(std::min(most_points, tests.size - first),
                              [&](auto n)
                              {
                                vectorised(
                                    [&]
                                    {
                                      for (std::size_t outer = 0; outer * size * inner < from.size(); ++outer)
                                        contract_rows<decltype(n)::value>(
                                            &from[outer * size * inner], &rules[axis].weighted[first], size,
                                            tests.size, inner, &to[(outer * tests.size + first) * inner]);
                                    });
                              });
    from = to;
  }
  result.assign(from.begin(), from.end());
  return result;
}

TensorPoints CellIntegral::tensor_points() const
{
  return {rules[0].points, rules[1].points, dim == 3 ? rules[2].points : std::vector{0.}};
}

void CellIntegral::make_rules(const Integrand &integrand, const TestFunctions &tests)
{
  plan_lines(integrand);
  for (int level = has_own_lines ? 1 : 0; level < dim && !is_cut; ++level)
    make_rule(breaks[order[level]], tests, rules[level]);
}

void CellIntegral::spread(int level, Point point, const Integrand &integrand, const TestFunctions &tests,
                          const std::vector<double> &weights, const TakeWeights &take)
{
  const int axis = order[level];
  const LineRule &rule = rule_at(level, point, integrand, tests);
  const auto faster_axes =
      std::count_if(order.begin(), order.begin() + level, [&](int other) { return other < axis; });
  for (std::size_t i = 0; i < rule.points.size(); ++i)
  {
    point[axis] = rule.points[i];
    const auto row = rule.weighted.begin() + std::ptrdiff_t(i * tests.size);
    const std::vector<double> rest =
        along_axis({row, row + tests.size}, tests.size, power(tests.size, int(faster_axes)), weights);
    if (level == 0)
      take({{{point[0]}, {point[1]}, {point[2]}}}, rest);
    else
      spread(level - 1, point, integrand, tests, rest, take);
  }
}

void CellIntegral::transpose(const Integrand &integrand, const TestFunctions &tests,
                             std::vector<double> weights, const TakeWeights &take)
{
  make_rules(integrand, tests);
  if (has_own_lines || !integrand.values_on)
    return spread(dim - 1, {}, integrand, tests, weights, take);
  for (std::size_t axis = 0, stride = 1; int(axis) < dim; stride *= rules[axis++].points.size())
    weights = along_axis(rules[axis].weighted, tests.size, stride, weights);
  take(tensor_points(), weights);
}

const std::vector<double> &CellIntegral::operator()(const Integrand &integrand, const TestFunctions &tests)
{
  make_rules(integrand, tests);
  if (!has_own_lines && integrand.values_on)
    return integrate_tensor(integrand, tests);
  sample.resize(integrand.components);
  integrate(dim - 1, {}, integrand, tests);

  // The sums have the last level's axis fastest.
  MultiIndex strides{};
  for (int level = 0; level < dim; ++level)
    strides[order[level]] = power(tests.size, dim - 1 - level);
  const std::vector<double> &sum = sums[dim - 1];
  result.clear();
  for (std::size_t first = 0; first < sum.size(); first += power(tests.size, dim))
    for (int k = 0; k < (dim == 3 ? tests.size : 1); ++k)
      for (int j = 0; j < tests.size; ++j)
        for (int i = 0; i < tests.size; ++i)
          result.push_back(sum[first + i * strides[0] + j * strides[1] + k * strides[2]]);
  return result;
}

Box unit_cell(int dim)
{
  return interior_of({{0, 0, 0}, {1, 1, dim == 3 ? 1. : 0.}});
}

Box image_of(const CellGeometry &geometry, const Box &reference)
{
  if (geometry.is_box())
    return {geometry.position(reference.lower), geometry.position(reference.upper)};
  Box image;
  for (int corner = 0; corner < 8; ++corner)
  {
    Point point = reference.lower;
    bool is_new = true;
    for (int axis = 0; axis < 3; ++axis)
      if ((corner >> axis & 1) != 0)
        point[axis] = reference.upper[axis], is_new = is_new && reference.extent(axis) > 0;
    if (is_new)
      image.extend(geometry.position(point));
  }
  return image;
}
} // namespace lsweeps
