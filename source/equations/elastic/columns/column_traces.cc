#include <lsweeps/equations/acoustic/diagonalisation/brick_product.h>
#include <lsweeps/equations/elastic/columns/column_traces.h>

namespace lsweeps
{
namespace
{
using namespace field_of;

/// Only these fields have jumps along both axes.
constexpr std::array<int, 2> fields_on_edges{pressure, uz};

float outward(int side)
{
  return side == 0 ? -1 : 1;
}

/// Returns the slice at `index` along a horizontal axis, with the other one as its first axis.
Brick slice_of(const Brick &brick, int axis, int index)
{
  Brick slice = Brick::zeros({brick.shape[brick_axis(1 - axis)], brick.shape[1], 1});
  if (axis == 1)
    std::copy_n(&brick.octets[index * slice.octets.size()], slice.octets.size(), slice.octets.begin());
  else
    for_each_node(slice.shape, [&](const MultiIndex &at) { slice.set(at, brick[{index, at[1], at[0]}]); });
  return slice;
}

void set_slice(Brick &brick, int axis, int index, const Brick &slice)
{
  if (axis == 1)
    std::copy(slice.octets.begin(), slice.octets.end(), &brick.octets[index * slice.octets.size()]);
  else
    for_each_node(slice.shape, [&](const MultiIndex &at) { brick.set({index, at[1], at[0]}, slice[at]); });
}

/// Works as add_multiple() does, but an empty term counts as zeros too.
void add_any(Brick &sum, std::complex<float> factor, const Brick &term)
{
  if (!term.empty())
    add_multiple(sum, factor, term);
}

/// Returns the horizontal axis that a direction crosses, unless it crosses both.
std::optional<int> axis_across(const Direction &e)
{
  return e[0] != 0 && e[1] != 0 ? std::nullopt : std::optional(e[0] != 0 ? 0 : 1);
}
} // namespace

ColumnTraces::PlaneMatrix::PlaneMatrix(const std::vector<int> &planes, int degree,
                                       const std::function<Complex(int, int)> &entry)
{
  for (int i = 0; i < count(planes); ++i)
  {
    int first = std::max(0, i - degree);
    int last = std::min(count(planes) - 1, i + degree);
    while (first < i && entry(planes[i], planes[first]) == 0.)
      ++first;
    while (last > i && entry(planes[i], planes[last]) == 0.)
      --last;
    Row &row = rows.emplace_back(Row{first, {}});
    for (int j = first; j <= last; ++j)
      row.entries.emplace_back(entry(planes[i], planes[j]));
  }
}

void ColumnTraces::PlaneMatrix::add(float factor, const Brick &input, Brick &sum) const
{
  using Registers = OctetRegisters<8>;
  if (input.empty())
    return;
  if (sum.empty())
    sum = Brick::zeros(input.shape);
  vectorised(
      [&]
      {
        const std::size_t octets = input.row_octets();
        Octet *to = sum.octets.data();
        for (const Row &row : rows)
          for (std::size_t octet = 0; octet < octets; ++octet, ++to)
          {
            Registers own{};
            for (std::size_t j = 0; j < row.entries.size(); ++j)
              own.add(row.entries[j].real(), row.entries[j].imag(),
                      Registers::read(input.octets[(row.first_column + j) * octets + octet]));
            const Registers before = Registers::read(*to);
            Registers{before.re + factor * own.re, before.im + factor * own.im}.write(*to);
          }
      });
}

ColumnTraces::ColumnTraces(const DepthFit &fit, const Planes &own,
                           const std::array<const StaggeredAxis *, 2> &axes)
    : axes(axes), planes{count(own.fluid), count(own.solid), count(own.solid), count(own.solid)},
      mass_11(own.solid, fit.degree, std::cref(fit.mass_11)),
      mass_12(own.solid, fit.degree,
              [&](int i, int j) { return fit.mass_11(i, j) - 2. * fit.mass_66(i, j); }),
      mass_44(own.solid, fit.degree, std::cref(fit.mass_44)),
      mass_66(own.solid, fit.degree, std::cref(fit.mass_66)),
      fluid_mass(own.fluid, fit.degree, std::cref(fit.fluid_mass)),
      mixed_13(own.solid, fit.degree, std::cref(fit.mixed_13)),
      mixed_44(own.solid, fit.degree, std::cref(fit.mixed_44)),
      mirrored_13(own.solid, fit.degree, [&](int i, int j) { return fit.mixed_13(j, i); }),
      mirrored_44(own.solid, fit.degree, [&](int i, int j) { return fit.mixed_44(j, i); })
{
}

const ColumnTraces::PlaneMatrix &ColumnTraces::mass_for(int field, int axis) const
{
  return field == pressure ? fluid_mass : field == uz ? mass_44 : field == ux + axis ? mass_11 : mass_66;
}

Brick ColumnTraces::times_wavenumbers(Brick brick, int axis) const
{
  multiply_by_sums(brick, {axes[1 - axis]->wavenumbers, {}, {}});
  return brick;
}

void ColumnTraces::read_face(const Trace &trace, int axis, Face &face) const
{
  const float *next = trace.values.data();
  for (ColumnBricks *bricks : {&face.values, &face.tractions})
    for (int field = 0; field < column_fields; ++field)
      if (planes[field] > 0)
      {
        Brick part = Brick::unset({count(axes[1 - axis]->wavenumbers), planes[field], 1});
        std::copy_n(next, part.floats().size(), part.floats().begin());
        next += part.floats().size();
        add_multiple((*bricks)[field], 1, part);
      }
  LSWEEPS_ASSERT(next == trace.values.data() + trace.values.size());
}

template <typename Visit>
void ColumnTraces::for_each_on_edge(const std::array<int, 2> &sides, const Visit &visit) const
{
  for (const int field : fields_on_edges)
    for (int plane = 0; plane < planes[field]; ++plane)
      visit(field, MultiIndex{moment_number(sides[0], Moment::value), plane,
                              moment_number(sides[1], Moment::value)});
}

MultiIndex ColumnTraces::jumps_at(const MultiIndex &node) const
{
  return {*axes[0]->jump_on(node[0] / 2), node[1], *axes[1]->jump_on(node[2] / 2)};
}

ColumnTraces::Face ColumnTraces::no_edges() const
{
  Face edges;
  for (const int field : fields_on_edges)
    edges.values[field] = edges.tractions[field] =
        Brick::zeros({moments_per_axis, planes[field], moments_per_axis});
  return edges;
}

ColumnTraces::Steps ColumnTraces::take(const std::vector<Trace> &inputs, ColumnBricks &modes) const
{
  Steps steps{{}, no_edges()};
  // The loads that arrive across the edges, which are handed on no further.
  ColumnBricks on_edges;
  for (const Trace &trace : inputs)
  {
    const std::array<int, 2> sides{trace.direction[0] > 0 ? 0 : 1, trace.direction[1] > 0 ? 0 : 1};
    const float *next = trace.values.data();
    if (trace.values.empty())
      continue;
    if (const std::optional<int> axis = axis_across(trace.direction))
      read_face(trace, *axis, steps.faces[*axis][sides[*axis]]);
    else
      for_each_on_edge(sides,
                       [&](int field, const MultiIndex &node)
                       {
                         Brick &values = steps.edges.values[field];
                         values.set(node, values[node] + std::complex(next[0], next[1]));
                         if (const std::complex load(next[2], next[3]); load != 0.F)
                         {
                           if (on_edges[field].empty())
                             on_edges[field] = Brick::zeros(values.shape);
                           on_edges[field].set(node, on_edges[field][node] + load);
                         }
                         next += 4;
                       });
  }

  // A load on a jump lies between the core and the tail, as the load of a traction does.
  Steps with_loads = steps;
  for (int corner = 0; corner < 4 && !modes[uz].empty(); ++corner)
  {
    const int axis = corner / 2;
    const int side = corner % 2;
    for (int field = 0; field < column_fields && axes[axis]->has_cut[side]; ++field)
      if (planes[field] > 0)
        add_multiple(with_loads.faces[axis][side].tractions[field], outward(side),
                     slice_of(modes[field], axis, *axes[axis]->jump_on(side)));
    if (const std::array<int, 2> sides{corner / 2, corner % 2};
        axes[0]->has_cut[sides[0]] && axes[1]->has_cut[sides[1]])
      for_each_on_edge(sides, [&](int field, const MultiIndex &node)
                       { with_loads.edges.tractions[field].set(node, modes[field][jumps_at(node)]); });
  }
  for (const int axis : {0, 1})
    add_loads(axis, steps.faces[axis], modes);
  for (const int field : fields_on_edges)
    if (!on_edges[field].empty())
      axes[1]->maps[Role::across].of_moment_loads.add(
          brick_axis(1), axes[0]->maps[Role::across].of_moment_loads(0, on_edges[field]), modes[field]);
  return with_loads;
}

void ColumnTraces::add_loads(int axis, const std::array<Face, 2> &steps, ColumnBricks &modes) const
{
  const int normal = ux + axis;
  const int tangential = uy - axis;
  ColumnBricks moments;
  for (const int side : {0, 1})
  {
    const ColumnBricks &u = steps[side].values;
    if (u[uz].empty())
      continue;
    // This is the transpose of what trace_on() does.
    const float sign = outward(side);
    ColumnBricks on_values;
    ColumnBricks on_slopes;
    for (int field = 0; field < column_fields; ++field)
    {
      add_any(on_values[field], sign, steps[side].tractions[field]);
      mass_for(field, axis).add(-sign, u[field], on_slopes[field]);
    }
    mass_66.add(sign, times_wavenumbers(u[tangential], axis), on_values[normal]);
    mirrored_44.add(-sign, u[uz], on_values[normal]);
    mass_12.add(-sign, times_wavenumbers(u[normal], axis), on_values[tangential]);
    mirrored_13.add(-sign, u[normal], on_values[uz]);

    for (int field = 0; field < column_fields; ++field)
    {
      if (planes[field] == 0)
        continue;
      MultiIndex shape{u[field].shape[0], planes[field], u[field].shape[0]};
      shape[brick_axis(axis)] = moments_per_axis;
      if (moments[field].empty())
        moments[field] = Brick::zeros(shape);
      set_slice(moments[field], axis, moment_number(side, Moment::value), on_values[field]);
      set_slice(moments[field], axis, moment_number(side, Moment::slope), on_slopes[field]);
    }
  }
  for (int field = 0; field < column_fields; ++field)
    if (!moments[field].empty())
      axes[axis]->maps[role_of(field, axis)].of_moment_loads.add(brick_axis(axis), moments[field],
                                                                 modes[field]);
}

Brick ColumnTraces::crossing_steps(int axis, int side, int field, const Steps &steps) const
{
  const int other = 1 - axis;
  Brick sizes;
  for (const int end : {0, 1})
    if (const Brick &step = steps.faces[other][end].values[field]; !step.empty())
    {
      const Brick moments = axes[axis]->maps[role_of(field, axis)].to_moments(0, step);
      if (sizes.empty())
        sizes = Brick::zeros(moments.shape);
      for (int plane = 0; plane < planes[field]; ++plane)
        sizes.set({moment_number(end, Moment::value), plane, 0},
                  outward(end) * moments[{moment_number(side, Moment::value), plane, 0}]);
    }
  return sizes.empty() ? sizes
                       : axes[other]->maps[other_than(role_of(field, other))].of_moment_loads(0, sizes);
}

ColumnTraces::Face ColumnTraces::trace_on(int axis, int side, const ColumnBricks &moments,
                                          const Steps &steps) const
{
  const int normal = ux + axis;
  const int tangential = uy - axis;
  Face face;
  // The derivatives of the modes hold a delta function for each step, which is no strain.
  ColumnBricks slopes;
  for (int field = 0; field < column_fields; ++field)
    if (planes[field] > 0)
    {
      face.values[field] = slice_of(moments[field], axis, moment_number(side, Moment::value));
      slopes[field] = slice_of(moments[field], axis, moment_number(side, Moment::slope));
      for (const int end : {0, 1})
        add_any(slopes[field],
                outward(end) *
                    std::complex<float>(axes[axis]->maps[role_of(field, axis)].slopes_of_steps[side][end]),
                steps.faces[axis][end].values[field]);
    }
  Brick stretching = times_wavenumbers(face.values[tangential], axis);
  add_any(stretching, 1, crossing_steps(axis, side, tangential, steps));
  add_multiple(slopes[tangential], -1, times_wavenumbers(face.values[normal], axis));
  add_any(slopes[tangential], 1, crossing_steps(axis, side, normal, steps));

  for (int field = 0; field < column_fields; ++field)
    mass_for(field, axis).add(1, slopes[field], face.tractions[field]);
  mass_12.add(1, stretching, face.tractions[normal]);
  mixed_13.add(1, face.values[uz], face.tractions[normal]);
  mixed_44.add(1, face.values[normal], face.tractions[uz]);

  // What is continuous along the axis is read on the core's side of a step, and the rest on the tail's side.
  const Face &step = steps.faces[axis][side];
  for (int field = 0; field < column_fields; ++field)
    if (field == normal)
      add_any(face.values[field], -1, step.values[field]);
    else
      add_any(face.tractions[field], -1, step.tractions[field]);
  return face;
}

void ColumnTraces::hand_on(ColumnBricks &modes, const Steps &steps, std::vector<Trace> &outputs) const
{
  std::array<ColumnBricks, 2> moments;
  const auto moments_along = [&](int axis) -> const ColumnBricks &
  {
    for (int field = 0; field < column_fields; ++field)
      if (planes[field] > 0 && moments[axis][field].empty())
        moments[axis][field] =
            axes[axis]->maps[role_of(field, axis)].to_moments(brick_axis(axis), modes[field]);
    return moments[axis];
  };
  ColumnBricks on_edges;
  for (Trace &trace : outputs)
  {
    const std::array<int, 2> sides{trace.direction[0] > 0 ? 1 : 0, trace.direction[1] > 0 ? 1 : 0};
    trace.values.clear();
    if (const std::optional<int> axis = axis_across(trace.direction))
    {
      const Face face = trace_on(*axis, sides[*axis], moments_along(*axis), steps);
      for (const ColumnBricks *bricks : {&face.values, &face.tractions})
        for (const Brick &brick : *bricks)
          if (!brick.empty())
            trace.values.insert(trace.values.end(), brick.floats().begin(), brick.floats().end());
      continue;
    }
    for_each_on_edge(
        sides,
        [&](int field, const MultiIndex &node)
        {
          if (on_edges[field].empty())
            on_edges[field] = axes[0]->maps[Role::across].to_moments(0, moments_along(1)[field]);
          for (const std::complex<float> number : {on_edges[field][node], steps.edges.tractions[field][node]})
            trace.values.insert(trace.values.end(), {number.real(), number.imag()});
        });
  }
  set_jumps(modes, steps);
}

void ColumnTraces::set_jumps(ColumnBricks &modes, const Steps &steps) const
{
  for (const int axis : {0, 1})
    for (const int side : {0, 1})
      for (int field = 0; field < column_fields; ++field)
        if (const Brick &step = steps.faces[axis][side].values[field]; !step.empty())
          set_slice(modes[field], axis, *axes[axis]->jump_on(side), step);
  for (const int x : {0, 1})
    for (const int y : {0, 1})
      if (axes[0]->has_cut[x] && axes[1]->has_cut[y])
        for_each_on_edge({x, y}, [&](int field, const MultiIndex &node)
                         { modes[field].set(jumps_at(node), steps.edges.values[field][node]); });
}
} // namespace lsweeps
