#include <lsweeps/base/simd.h>
#include <lsweeps/equations/acoustic/diagonalisation/diagonalised_patch.h>

namespace lsweeps
{
namespace
{
/// Rough inner iterations keep the modes up to this many times the greatest wavenumber. Fewer cost outer
/// ones.
constexpr double inner_band = 3.5;
} // namespace

DiagonalisedPatch::DiagonalisedPatch(Index number, const BoardLattice &board, bool is_rough, IfPoor if_poor)
{
  const FlushDenormals flush;
  std::pair<PatchLattice, std::vector<Index>> found = board.patch(number);
  const PatchLattice &patch = found.first;
  rows = std::move(found.second);
  further_rows = patch.further_rows();
  shares = {board.shares_of(patch, rows, true), board.shares_of(patch, rows, false)};
  unit = float(patch.unit());
  for (int axis = 0; axis < 3; ++axis)
    fields[axis] = patch.fields_along(axis);
  Range scales;
  if (!patch.scales.empty())
    for_each_node(patch.core_shape(), [&](const MultiIndex &at)
                  { scales.extend(inverse_scales.emplace_back(1 / patch.scale_at(at))); });

  const SeparableFit fit(patch);
  const std::vector<AxisModes> axis_modes(fit.axes.begin(), fit.axes.end());
  modes.emplace(fit.axes, axis_modes);
  double k_squared = 0;
  for (const PatchAxis &axis : fit.axes)
    k_squared += axis.greatest_k_squared;
  PatchFactoriser *const *factoriser = std::get_if<PatchFactoriser *>(&if_poor);
  // The fit knows nothing of a sound-soft region.
  const bool has_penalty = std::any_of(patch.cells.begin(), patch.cells.end(),
                                       [](const Cell &cell) { return !penalty_of(cell).empty(); });
  const bool must_iterate = if_poor == IfPoor(Fallback::iterate);
  LSWEEPS_ASSERT(!must_iterate || patch.foreign.empty());
  const bool fits = factoriser == nullptr && !has_penalty && patch.foreign.empty() &&
                    (scales.empty() || std::pow(scales.high / scales.low, 2) < most_density_ratio);
  if (fits && is_rough)
    solver = make_iterating_solver(*modes, {fit.axes, axis_modes, inner_band * inner_band * k_squared}, fit);
  if ((fits || must_iterate) && !solver)
    solver = make_iterating_solver(*modes, *modes, fit, must_iterate);
  is_factorised = !solver;
  if (factoriser != nullptr)
    solver = make_factorised_solver(*modes, patch, fit.axes, board.system.form(), **factoriser);
  traces.emplace(*modes, patch.axes, fit.axes, axis_modes, is_factorised ? OnCuts() : fit.on_cuts);
}

template <typename Visit>
void DiagonalisedPatch::for_each_row(int without_side, const Visit &visit) const
{
  // Where the mesh ends, those nodes are fixed anyway.
  const MultiIndex &shape = modes->core_shape;
  if (const std::vector<float> &own = shares[without_side]; !own.empty())
  {
    for (std::size_t i = 0; i < rows.size(); ++i)
      if (rows[i] != no_index)
        visit(unflatten(i, shape), 2 * std::size_t(rows[i]),
              own[i] * (inverse_scales.empty() ? 1 : inverse_scales[i]));
    return;
  }
  const int first = 1 - without_side;
  for (int k = shape[2] == 1 ? 0 : first * fields[2]; k < std::max(1, shape[2] - without_side * fields[2]);
       ++k)
    for (int j = first * fields[1]; j < shape[1] - without_side * fields[1]; ++j)
    {
      const std::size_t start = flatten({0, j, k}, shape);
      for (int i = first; i < shape[0] - without_side; ++i)
        if (const Index row = rows[start + i]; row != no_index)
          visit(MultiIndex{i, j, k}, 2 * std::size_t(row),
                inverse_scales.empty() ? 1 : inverse_scales[start + i]);
    }
}

std::optional<int> DiagonalisedPatch::visit(const SweepRequest &request, const std::vector<Trace> &inputs,
                                            std::vector<Trace> &outputs, std::vector<float> &result) const
{
  // On a cut the upper patch takes the source.
  Brick x;
  std::vector<std::complex<float>> further(further_rows.size());
  if (request.source)
  {
    for (std::size_t i = 0; i < further.size(); ++i)
      further[i] = {(*request.source)[2 * std::size_t(further_rows[i])],
                    (*request.source)[2 * std::size_t(further_rows[i]) + 1]};
    Brick load = Brick::zeros(modes->core_shape);
    for_each_row(1,
                 [&, source = *request.source](const MultiIndex &node, std::size_t entry, float factor) {
                   load.set(node, {factor * source[entry], factor * source[entry + 1]});
                 });
    if (std::any_of(load.floats().begin(), load.floats().end(), [](float value) { return value != 0; }) ||
        std::any_of(further.begin(), further.end(), [](std::complex<float> value) { return value != 0.F; }))
      x = modes->of_core_load(load);
  }
  const bool has_share = !x.empty();
  const ModalTraces::Arrived arrived = traces->take(inputs, x);
  if (x.empty())
    return std::nullopt;
  const int transforms =
      solver->solve(x, further, request.tolerance, has_share ? infinity : arrived.amplitude);
  traces->hand_on(x, arrived, outputs);
  const Span<const float> values = x.floats();
  if (result.empty())
    result.assign(values.begin(), values.end());
  else
    vectorised(
        [&]
        {
          for (std::size_t i = 0; i < values.size(); i += 8)
            store(&result[i], load<Floats>(&result[i]) + load<Floats>(&values[i]));
        });
  result.resize(values.size() + 2 * further.size(), 0.F);
  for (std::size_t i = 0; i < further.size(); ++i)
  {
    result[values.size() + 2 * i] += further[i].real();
    result[values.size() + 2 * i + 1] += further[i].imag();
  }
  return transforms + (has_share ? 1 : 0);
}

void DiagonalisedPatch::add_result(Span<const float> result, Reach /*reach*/, SplitVector<float> output,
                                   Lanes /*lanes*/) const
{
  // On a cut the lower patch has the last word, since the last sweeps run backwards.
  Brick values = Brick::unset(modes->shape);
  const std::size_t modal = values.floats().size();
  std::copy_n(result.begin(), modal, values.floats().begin());
  for (std::size_t i = 0; i < 2 * further_rows.size(); ++i)
    output[2 * std::size_t(further_rows[i / 2]) + i % 2] += unit * result[modal + i];
  values = modes->core_values(values);
  for_each_row(0,
               [&](const MultiIndex &node, std::size_t entry, float factor)
               {
                 output[entry] += unit * factor * values[node].real();
                 output[entry + 1] += unit * factor * values[node].imag();
               });
}
} // namespace lsweeps
