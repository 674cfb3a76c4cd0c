#include <lsweeps/equations/acoustic/diagonalisation/patch_axis.h>

#include <utility>

namespace lsweeps
{
namespace
{
/// The first element of a tail takes evanescent waves, which decay at about this many times the greatest
/// wavenumber. The others take waves from that wavenumber down to a share of the least, for flat rays.
constexpr double evanescent_rate = 3;
constexpr double steepest_share = .8;
constexpr double flattest_share = .4;
/// The arguments of their lengths: 0 and a right angle would each leave the other kind undamped.
constexpr double evanescent_angle = .3;
constexpr double wave_angle = 1.1;

/// Adds one quadrature point's term for a pair of shape functions, for all fields.
void add_term(PatchAxis::Segment &segment, std::array<int, 2> pair, int fields,
              const VerticalAnisotropy &anisotropy, Complex stiffness, Complex mass, Complex k_squared)
{
  for (int row = 0; row < fields; ++row)
    for (int column = 0; column < fields; ++column)
    {
      const int i = pair[0] * fields + row;
      const int j = pair[1] * fields + column;
      segment.mass(i, j) += mass * anisotropy.horizontal[row + column];
      segment.stiffness(i, j) +=
          stiffness * anisotropy.vertical[row + column] - (row + column == 0 ? k_squared * mass : 0);
    }
}

} // namespace

double VerticalAnisotropy::squared_speed(double squared_sine) const
{
  const auto entry = [&](int tensor)
  { return squared_sine * horizontal[tensor] + (1 - squared_sine) * vertical[tensor]; };
  return (entry(0) - entry(1) * entry(1) / entry(2)).real();
}

Tail::Tail(double least, double greatest)
{
  // An element of length 2i / k absorbs the wavenumber k.
  lengths[0] = std::polar(2 / (evanescent_rate * greatest), evanescent_angle);
  const double steepest = steepest_share * greatest;
  for (int i = 1; i < elements; ++i)
    lengths[i] = std::polar(
        2 / (steepest * std::pow(flattest_share * least / steepest, (i - 1.) / (elements - 2))), wave_angle);
}

CellLine::CellLine(const Element &element, const Stretch &stretch, int axis, Range ends, double wavenumber)
    : inverse_density(element.n, 1.)
{
  for (const double x : element.quadrature.points)
    lengths.push_back(wavenumber * ends.width() * stretch(axis, ends.low + x * ends.width()));
}

PatchAxis::PatchAxis(const Element &element, const AxisLayout &layout, const std::vector<Complex> &k_squared,
                     const DepthProfile &profile)
    : fields(profile.fields), remainder_fields(profile.remainder_fields)
{
  const int n = element.n;
  if (layout.cells.empty())
  {
    // One unknown, which the operator leaves alone.
    segments.push_back({0, {3, 3}, {3, 3, [](int i, int j) { return i == j ? 1. : 0.; }}});
    integrals = {{1.}};
    horizontal_weights = {1};
    return;
  }
  core_nodes = count(layout.cells) * (n - 1) + 1;
  integrals = {core_nodes, count(layout.cells) * n};
  greatest_k_squared = k_squared[0].real();
  for (const Complex value : k_squared)
  {
    mean_k_squared += value / double(k_squared.size());
    greatest_k_squared = std::max(greatest_k_squared, value.real());
  }
  horizontal_weights.resize(core_nodes);
  const auto anisotropy_at = [&](int point)
  { return profile.points.empty() ? VerticalAnisotropy() : profile.points[point]; };
  int node = 0;
  const auto add_segment = [&](int nodes) -> Segment &
  {
    const ComplexMatrix zeros(nodes * fields, nodes * fields);
    return segments.emplace_back(Segment{std::exchange(node, node + nodes - 1) * fields, zeros, zeros});
  };
  const auto add_tail = [&](int side, double factor, int point)
  {
    tail_elements[side] = layout.tails[side] ? Tail::elements : 0;
    for (int i = 0; i < tail_elements[side]; ++i)
    {
      const Complex length = layout.tails[side]->lengths[side == 0 ? Tail::elements - 1 - i : i];
      tail_masses[side][i] = factor * layout.tails[side]->lengths[i];
      Segment &segment = add_segment(2);
      for (const int a : {0, 1})
        for (const int b : {0, 1})
          add_term(segment, {a, b}, fields, anisotropy_at(point), (a == b ? factor : -factor) / length,
                   factor * length / 4., k_squared[point]);
    }
  };
  add_tail(0, layout.cells[0].inverse_density.front(), 0);
  for (int cell = 0; cell < count(layout.cells); ++cell)
  {
    const CellLine &line = layout.cells[cell];
    Segment &segment = add_segment(n);
    for (int q = 0; q < n; ++q)
    {
      const double weight = element.quadrature.weights[q] * line.inverse_density[q];
      const Complex mass = weight * line.lengths[q];
      const Complex stiffness = weight / line.lengths[q];
      const VerticalAnisotropy anisotropy = anisotropy_at(cell * n + q);
      const double horizontal = anisotropy.squared_speed(1);
      const double *values = &element.values[std::size_t(q) * n];
      const double *slopes = &element.gradients[std::size_t(q) * n];
      for (int j = 0; j < n; ++j)
      {
        integrals(cell * (n - 1) + j, cell * n + q) = values[j] * mass;
        horizontal_weights[cell * (n - 1) + j] += values[j] * mass * horizontal;
        for (int i = 0; i < n; ++i)
          add_term(segment, {i, j}, fields, anisotropy, slopes[i] * slopes[j] * stiffness,
                   values[i] * values[j] * mass, k_squared[cell * n + q]);
      }
    }
  }
  add_tail(1, layout.cells[layout.cells.size() - 1].inverse_density.back(), count(k_squared) - 1);
}

ComplexMatrix PatchAxis::sum(Part part, int first_segment, int end_segment, int first_node, int nodes) const
{
  ComplexMatrix result(nodes, nodes);
  for (int number = first_segment; number < end_segment; ++number)
  {
    const ComplexMatrix &term = segments[number].*part;
    const int offset = segments[number].first_node - first_node;
    for (int j = std::max(0, -offset); j < std::min(term.rows, nodes - offset); ++j)
      for (int i = std::max(0, -offset); i < std::min(term.rows, nodes - offset); ++i)
        result(offset + i, offset + j) += term(i, j);
  }
  return result;
}

ComplexMatrix PatchAxis::whole(Part part) const
{
  return sum(part, 0, count(segments), fields, unknowns());
}

ComplexMatrix PatchAxis::on_core(Part part) const
{
  return sum(part, tail_elements[0], count(segments) - tail_elements[1], unknown_of(0) + fields,
             fields * core_nodes);
}
} // namespace lsweeps
