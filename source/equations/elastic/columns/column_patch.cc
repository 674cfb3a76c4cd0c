#include <lsweeps/base/simd.h>
#include <lsweeps/equations/elastic/columns/column_patch.h>

namespace lsweeps
{
namespace
{
using namespace field_of;

/// Adds the floats of a brick to those of `result` from `offset` on, and moves the offset past them.
void accumulate(const Brick &brick, std::vector<float> &result, std::size_t &offset)
{
  if (brick.empty())
    return;
  const Span<const float> values = brick.floats();
  if (offset == result.size())
    result.insert(result.end(), values.begin(), values.end());
  else
    vectorised(
        [values, sums = &result[offset]]
        {
          for (std::size_t i = 0; i < values.size(); i += 8)
            store(sums + i, load<Floats>(sums + i) + load<Floats>(&values[i]));
        });
  offset += values.size();
}

/// Returns the brick that accumulate() has put at `offset`, or an empty one if the result ends there.
Brick extract(const MultiIndex &shape, Span<const float> result, std::size_t &offset)
{
  if (offset == result.size() || product(shape) == 0)
    return {};
  Brick brick = Brick::unset(shape);
  std::copy_n(&result[offset], brick.floats().size(), brick.floats().begin());
  offset += brick.floats().size();
  return brick;
}
} // namespace

ColumnPatch::ColumnPatch(const DepthFit &fit, const Planes &planes, Axes own_axes, Rows rows)
    : axes(std::move(own_axes)), rows(std::move(rows)), solver(fit, planes, *axes[0], *axes[1]),
      traces(fit, planes, {axes[0].get(), axes[1].get()})
{
  // The mass matrices along z are nearly diagonal.
  for (int field = 0; field < column_fields; ++field)
    for (const int node : planes.of(field))
    {
      for (const int axis : {0, 1})
      {
        const DepthBand &mass = field == pressure    ? fit.fluid_mass
                                : field == uz        ? fit.mass_44
                                : field == ux + axis ? fit.mass_11
                                                     : fit.mass_66;
        compliances[field][axis].emplace_back(1. / mass(node, node));
      }
    }
}

bool ColumnPatch::has_load(SplitVector<const float> source) const
{
  const auto is_loaded = [&](Index row)
  { return row != no_index && (source[2 * std::size_t(row)] != 0 || source[2 * std::size_t(row) + 1] != 0); };
  return std::any_of(rows.begin(), rows.end(),
                     [&](const std::vector<Index> &own)
                     { return std::any_of(own.begin(), own.end(), is_loaded); });
}

Brick ColumnPatch::gathered(int field, SplitVector<const float> source) const
{
  Brick load = Brick::zeros({axes[0]->nodes, planes_of(field), axes[1]->nodes});
  const Index *next = rows[field].data();
  for_each_node(load.shape,
                [&](const MultiIndex &node)
                {
                  if (const Index row = *next++; row != no_index)
                  {
                    const float *value = &source[2 * std::size_t(row)];
                    load.set(node, {value[0], value[1]});
                  }
                });
  return load;
}

MultiIndex ColumnPatch::shape_of_response(int field, int part) const
{
  MultiIndex shape{0, planes_of(field), 0};
  for (const int axis : {0, 1})
    shape[brick_axis(axis)] = part == 1 - axis ? axes[axis]->nodes : maps(field, axis).tops;
  return shape;
}

ColumnPatch::TopResponse ColumnPatch::respond(int field, const Brick &load) const
{
  const RoleMaps &x = maps(field, 0);
  const RoleMaps &y = maps(field, 1);
  TopResponse response{y.inverse_mass(brick_axis(1), x.solve_inner_tops(0, load)),
                       x.inverse_mass(0, y.solve_inner_tops(brick_axis(1), load))};
  for (std::size_t part = 0; part < response.size(); ++part)
    multiply_by_sums(response[part], {{{}, compliances[field][part], {}}});
  return response;
}

std::optional<int> ColumnPatch::visit(const SweepRequest &request, const std::vector<Trace> &inputs,
                                      std::vector<Trace> &outputs, std::vector<float> &result) const
{
  ColumnBricks modes;
  std::array<TopResponse, column_fields> responses;
  const bool has_share = request.source && has_load(*request.source);
  for (int field = 0; field < column_fields && has_share; ++field)
    if (planes_of(field) > 0)
    {
      const Brick load = gathered(field, *request.source);
      modes[field] = maps(field, 1).of_loads(brick_axis(1), maps(field, 0).of_loads(0, load));
      responses[field] = respond(field, load);
    }
  const ColumnTraces::Steps steps = traces.take(inputs, modes);
  if (modes[uz].empty())
    return std::nullopt;
  solver.solve(modes);
  traces.hand_on(modes, steps, outputs);

  // The result holds the modes of all fields. Their responses follow if the column has a share of the source.
  std::size_t offset = 0;
  for (const Brick &brick : modes)
    accumulate(brick, result, offset);
  for (const TopResponse &response : responses)
    for (const Brick &brick : response)
      accumulate(brick, result, offset);
  return 1;
}

Brick ColumnPatch::nodal_values(int field, const Brick &modes, const TopResponse &response) const
{
  const RoleMaps &x = maps(field, 0);
  const RoleMaps &y = maps(field, 1);
  const int second = brick_axis(1);
  Brick values = x.to_values(0, y.to_values(second, modes));
  if (response[0].empty())
    return values;
  x.inner_tops.add(0, response[0], values);
  y.inner_tops.add(second, response[1], values);

  return values;
}

void ColumnPatch::add_result(Span<const float> result, Reach /*reach*/, SplitVector<float> output,
                             Lanes /*lanes*/) const
{
  const FlushDenormals flush;
  std::size_t offset = 0;
  ColumnBricks modes;
  for (int field = 0; field < column_fields; ++field)
    modes[field] =
        extract({count(axes[0]->wavenumbers), planes_of(field), count(axes[1]->wavenumbers)}, result, offset);
  for (int field = 0; field < column_fields; ++field)
  {
    if (planes_of(field) == 0)
      continue;
    TopResponse response;
    for (int part = 0; part < count(response); ++part)
      response[part] = extract(shape_of_response(field, part), result, offset);
    const Brick values = nodal_values(field, modes[field], response);
    const Index *next = rows[field].data();
    for_each_node(values.shape,
                  [&](const MultiIndex &node)
                  {
                    if (const Index row = *next++; row != no_index)
                    {
                      float *sum = &output[2 * std::size_t(row)];
                      sum[0] += values[node].real();
                      sum[1] += values[node].imag();
                    }
                  });
  }
}
} // namespace lsweeps
