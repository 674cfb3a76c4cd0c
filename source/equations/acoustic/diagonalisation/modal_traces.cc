#include <lsweeps/equations/acoustic/diagonalisation/modal_traces.h>

namespace lsweeps
{
namespace
{
int crossings(const Direction &e)
{
  return std::abs(e[0]) + std::abs(e[1]) + std::abs(e[2]);
}

int last_crossed(const Direction &e)
{
  return e[2] != 0 ? 2 : e[1] != 0 ? 1 : 0;
}

bool is_forwards(const Direction &e)
{
  return e[0] >= 0 && e[1] >= 0 && e[2] >= 0;
}

/// A face across the first axis travels with the first two exchanged, or it would be mostly padding.
bool is_swapped(const Direction &e)
{
  return last_crossed(e) == 0;
}

int place_of(int axis, const Direction &e)
{
  return is_swapped(e) && axis < 2 ? 1 - axis : axis;
}

/// Of a trace with `across` nodes along the axes that it crosses.
MultiIndex trace_shape(const MultiIndex &patch, const Direction &e, int across, const MultiIndex &fields)
{
  MultiIndex shape{};
  for (int axis = 0; axis < 3; ++axis)
    shape[place_of(axis, e)] = e[axis] != 0 ? across * fields[axis] : patch[axis];
  return shape;
}

void append(std::vector<float> &values, const Brick &brick)
{
  values.insert(values.end(), brick.floats().begin(), brick.floats().end());
}
} // namespace

ModalTraces::ModalTraces(const Modes &modes, const std::array<AxisLayout, 3> &layout,
                         const std::vector<PatchAxis> &axes, const std::vector<AxisModes> &axis_modes,
                         const OnCuts &on_cuts)
    : modes(modes)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    // A port has the fields on the cut, and then those of the next node.
    const int f = fields[axis] = axes[axis].fields;
    on_cut[axis] = AxisMap({f, 2 * f, [](int i, int j) { return i == j ? 1. : 0.; }});
    less_on_cut[axis] = AxisMap({2 * f, f, [](int i, int j) { return i == j ? -1. : 0.; }});
    less_flux[axis] = AxisMap({2 * f, f, [&](int i, int j) { return i == j + f ? -1. : 0.; }});
    const auto on_port = [&](const auto &entry) { return AxisMap({2 * f, 2 * f, entry}); };
    const auto to_face = [&](const ComplexMatrix &x, double of_value) {
      return on_port([&](int i, int j) { return i >= f ? x(i - f, j) : i == j ? of_value : 0; });
    };
    const auto from_face = [&](const ComplexMatrix &x, double of_flux) {
      return on_port([&](int i, int j) { return j < f ? x(i, j) : i == j - f ? of_flux : 0; });
    };
    for (const int side : {0, 1})
      if (const std::optional<Tail> &tail = layout[axis].tails[side])
      {
        const AxisModes &own = axis_modes[axis];
        const int cut = axes[axis].unknown_of(side * (axes[axis].core_nodes - 1));
        const auto node = [&](int i) { return cut + i / f * f * (2 * side - 1) + i % f; };
        const ComplexMatrix &k = axes[axis].next_to_core(side).stiffness;
        const ComplexMatrix &m = axes[axis].next_to_core(side).mass;
        const auto both_ends = [&, beyond = tail->inverse_density_beyond](const ComplexMatrix &x)
        { return on_port([&](int i, int j) { return ((i < f ? 1 : 0) + (j < f ? beyond : 0)) * x(i, j); }); };
        ports[axis][side] = {
            AxisMap({2 * f, modes.shape[axis], [&](int i, int mode) { return own.values(node(i), mode); }}),
            AxisMap({modes.shape[axis], 2 * f, [&](int mode, int i) { return own.of_loads(mode, node(i)); }}),
            {to_face(k, 1), to_face(m, 0)},
            {from_face(k, 1), from_face(m, 0)},
            {both_ends(k), both_ends(m)}};
        if (const Brick &face = on_cuts[axis][side]; !face.empty())
          ports[axis][side].remainder = axis == 0 ? swapped(face) : face;
      }
  }
}

template <typename CouplingOf>
Brick ModalTraces::couple(Brick values, const Direction &e, const CouplingOf &coupling) const
{
  AxisValues eigenvalues;
  for (int axis = 0; axis < 3; ++axis)
    if (e[axis] == 0)
      eigenvalues[place_of(axis, e)] = modes.eigenvalues()[axis];
  Brick sum = values;
  multiply_by_sums(sum, eigenvalues);
  for (int axis = 0; axis < 3; ++axis)
    if (e[axis] != 0)
    {
      const Coupling &along = coupling(axis);
      sum = along.mass(place_of(axis, e), sum);
      along.stiffness.add(place_of(axis, e), values, sum);
      if (axis < last_crossed(e))
        values = along.mass(axis, values);
    }
  return sum;
}

Brick ModalTraces::transform(const TensorMap &map, Brick values, const Direction &e) const
{
  for (int axis = 0; axis < 3; ++axis)
    if (e[axis] == 0)
      values = map[axis](place_of(axis, e), values);
  return values;
}

void ModalTraces::add_remainder(const Port &port, const Direction &e, Brick &trace) const
{
  if (port.remainder.empty())
    return;
  const int across = place_of(last_crossed(e), e);
  Brick values = on_cut[last_crossed(e)](across, trace);
  multiply(values, port.remainder);
  less_flux[last_crossed(e)].add(across, values, trace);
}

ModalTraces::Arrived ModalTraces::take(const std::vector<Trace> &inputs, Brick &load) const
{
  // Two sweeps may send in one direction.
  std::map<Direction, std::vector<float>> sums;
  for (const Trace &trace : inputs)
    if (!trace.values.empty())
      if (const auto [sum, is_new] = sums.try_emplace(trace.direction, trace.values); !is_new)
        std::transform(trace.values.begin(), trace.values.end(), sum->second.begin(), sum->second.begin(),
                       std::plus<>());

  Arrived arrived;
  std::map<Direction, Brick> faces;
  for (const auto &[direction, values] : sums)
  {
    const Direction &e = direction;
    const float *next = values.data();
    const auto read = [&](int across)
    {
      Brick part = Brick::unset(trace_shape(modes.shape, e, across, fields));
      std::copy_n(next, part.floats().size(), part.floats().begin());
      next += part.floats().size();
      return part;
    };
    const int last = last_crossed(e);
    Brick part = read(2);
    if (crossings(e) == 1)
    {
      const Brick on_face = on_cut[last](place_of(last, e), part);
      arrived.amplitude =
          std::hypot(arrived.amplitude, norm(on_face) / std::sqrt(double(product(on_face.shape))));
      add_remainder(inlet(e, last), e, part);
    }
    part = transform(modes.from_values, std::move(part), e);
    if (crossings(e) == 1)
    {
      if (is_forwards(e))
      {
        Brick &kept = arrived.values[e] = on_cut[last](place_of(last, e), part);
        if (is_swapped(e))
          kept = swapped(kept);
      }
      part =
          couple(std::move(part), e, [&](int axis) -> const Coupling & { return inlet(e, axis).from_face; });
      if (is_swapped(e))
        part = swapped(part);
    }
    else if (is_forwards(e))
      arrived.values[e] = transform(modes.from_values, read(1), e);
    // An edge or a corner joins the face across its last axis.
    for (int axis = 0; axis < last; ++axis)
      if (e[axis] != 0)
        part = inlet(e, axis).write(axis, part);
    Direction face{};
    face[last] = e[last];
    add_multiple(faces[face], crossings(e) == 2 ? -1.F : 1.F, part);
  }
  for (const auto &[e, face] : faces)
    inlet(e, last_crossed(e)).write.add(last_crossed(e), face, load);
  return arrived;
}

void ModalTraces::hand_on(const Brick &solution, const Arrived &arrived, std::vector<Trace> &outputs) const
{
  std::map<Direction, Brick> faces;
  for (Trace &trace : outputs)
  {
    const Direction &e = trace.direction;
    const int last = last_crossed(e);
    Direction face{};
    face[last] = e[last];
    if (faces.count(face) == 0)
      faces[face] = outlet(e, last).read(last, solution);
    Brick part = faces[face];
    for (int axis = last - 1; axis >= 0; --axis)
      if (e[axis] != 0)
        part = outlet(e, axis).read(axis, part);

    // Less what came across the cuts that it crosses back, by inclusion and exclusion.
    for (const auto &[came, values] : arrived.values)
      if (came[0] * e[0] + came[1] * e[1] + came[2] * e[2] == -crossings(came))
      {
        Brick term = values;
        for (int axis = 2; axis >= 0; --axis)
          if (e[axis] != 0)
            term = (came[axis] != 0 ? less_on_cut[axis] : outlet(e, axis).read)(axis, term);
        add_multiple(part, 1, term);
      }

    if (is_swapped(e))
      part = swapped(part);
    const bool is_face = crossings(e) == 1;
    Brick sent = transform(modes.to_values,
                           couple(part, e,
                                  [&](int axis) -> const Coupling &
                                  { return is_face ? outlet(e, axis).to_face : outlet(e, axis).to_edge; }),
                           e);
    if (is_face)
      add_remainder(outlet(e, last), e, sent);
    append(trace.values, sent);
    if (!is_face && is_forwards(e))
    {
      for (int axis = 0; axis < 3; ++axis)
        if (e[axis] != 0)
          part = on_cut[axis](axis, part);
      append(trace.values, transform(modes.to_values, std::move(part), e));
    }
  }
}
} // namespace lsweeps
