#include <lsweeps/base/rows.h>
#include <lsweeps/base/solver_settings.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/patches/factorised_patch.h>
#include <lsweeps/patches/seams.h>
#include <lsweeps/system/cell_sum.h>

namespace lsweeps
{
FactorisedPatch::FactorisedPatch(Index number, const Checkerboard &board, const Distribution &distribution,
                                 const SolverSettings &settings, PatchFactoriser &factoriser,
                                 std::vector<Index> &unknown_of)
{
  const DiscreteSystem &system = *distribution.system;
  const Cells &cells = system.cells;
  const std::vector<Index> &patch_cells = distribution.patch_cells.at(number);
  const MultiIndex index = unflatten(number, board.shape());

  std::vector<Index> dofs;
  for (const Index cell : patch_cells)
    for (const Index dof : cells[cell].dofs)
      if (unknown_of[dof] == no_index && board.is_free(index, cells.dofs[dof]))
      {
        unknown_of[dof] = unknowns++;
        dofs.push_back(dof);
      }

  const Seams seams(board, index, cells, patch_cells, system.form());
  std::vector<Index> seam_dofs = seams.dofs();
  seam_dofs.erase(std::remove_if(seam_dofs.begin(), seam_dofs.end(),
                                 [&](Index dof) { return unknown_of[dof] == no_index; }),
                  seam_dofs.end());
  std::vector<Index> seam_unknowns(seam_dofs.size());
  std::transform(seam_dofs.begin(), seam_dofs.end(), seam_unknowns.begin(),
                 [&](Index dof) { return unknown_of[dof]; });
  const Stretch stretch = board.stretch(index);
  factors = factoriser.factorise(
      sum_of_cells(system.form(), cells, patch_cells, stretch, unknown_of, unknowns), seam_unknowns);
  if (settings.factor_storage == FactorStorage::disk)
    factors->move_to_disk();
  for (const Index dof : dofs)
    unknown_of[dof] = factors->row_of(unknown_of[dof]);
  const Seams::RowOf row_of = [&](Index dof) { return unknown_of[dof]; };

  const auto list_core = [&](const std::vector<Index> &candidates, const Numbering &numbering)
  {
    Core result;
    std::vector<Index> shared;
    const auto list = [&](Index dof)
    {
      result.local.push_back(unknown_of[dof]);
      result.global.push_back(numbering.rows()[dof]);
    };
    result.local.reserve(candidates.size());
    result.global.reserve(candidates.size());
    for (const Index dof : candidates)
      if (board.in_closed_core(index, cells.dofs[dof]))
      {
        const float share = board.share(index, cells.dofs[dof], settings.schedule);
        if (share == 1 && numbering.rows()[dof] < numbering.owned())
          list(dof);
        else
        {
          shared.push_back(dof);
          result.shares.push_back(share);
        }
      }
    std::for_each(shared.begin(), shared.end(), list);
    return result;
  };
  whole_core = list_core(dofs, system.numbering);

  for (std::size_t i = 0; i < 27; ++i)
  {
    const MultiIndex step = unflatten(i, {3, 3, 3});
    const MultiIndex e{step[0] - 1, step[1] - 1, step[2] - 1};
    const MultiIndex neighbour{index[0] + e[0], index[1] + e[1], index[2] + e[2]};
    if (neighbour == index || !board.has_patch(neighbour))
      continue;
    transfers.emplace(e, std::pair(seams.transfer(e, row_of, unknowns), count(seams.trace_dofs(index, e))));
    const MultiIndex back{-e[0], -e[1], -e[2]};
    inlets[back] = seams.trace_dofs(neighbour, back);
    std::transform(inlets[back].begin(), inlets[back].end(), inlets[back].begin(), row_of);
  }

  seam_rows.resize(seam_dofs.size());
  std::transform(seam_dofs.begin(), seam_dofs.end(), seam_rows.begin(), row_of);
  if (settings.krylov_vectors == KrylovVectors::seams)
  {
    const Numbering &numbering = *distribution.seams;
    seam_core = list_core(seam_dofs, numbering);
    std::vector<Index> place_of(unknowns);
    for (Index place = 0; place < count(seam_rows); ++place)
      place_of[seam_rows[place]] = place;
    for (const Index row : seam_core.local)
      seam_core_places.push_back(place_of[row]);
    defect = system.form().empty_operator({count(seam_rows), 0}, numbering.sizes());
    seams.add_defect(
        *defect, system.stretch, [&](Index dof) { return find_sorted(seam_dofs, dof); },
        [&](Index dof) { return numbering.rows()[dof]; });
  }
  for (const Index dof : dofs)
    unknown_of[dof] = no_index;
}

bool FactorisedPatch::take_source(SplitVector<const float> source, Reach reach, Span<float> x,
                                  Lanes lanes) const
{
  const Core &rows = core(reach);
  const std::size_t whole = rows.local.size() - rows.shares.size();
  bool found = false;
  with_row_size(lanes,
                [&](auto size)
                {
                  for (std::size_t i = 0; i < whole; ++i)
                    if (const float *row = &source.main[rows.global[i] * size]; !is_zero<size>(row))
                    {
                      add_row<size>(&x[rows.local[i] * size], row);
                      found = true;
                    }
                  for (std::size_t i = whole; i < rows.local.size(); ++i)
                    for (std::size_t k = 0; k < size && rows.shares[i - whole] > 0; ++k)
                    {
                      x[rows.local[i] * size + k] =
                          rows.shares[i - whole] * source[rows.global[i] * size + k];
                      found = found || x[rows.local[i] * size + k] != 0;
                    }
                });
  return found;
}

std::optional<int> FactorisedPatch::visit(const SweepRequest &request, const std::vector<Trace> &inputs,
                                          std::vector<Trace> &outputs, std::vector<float> &result) const
{
  // Zero between visits.
  thread_local std::vector<float> x;
  const Lanes lanes = request.lanes;
  const std::size_t row = row_size(lanes);
  x.resize(std::max(x.size(), unknowns * row), 0.F);
  const bool has_share = request.source && take_source(*request.source, request.from, x, lanes);
  bool has_source = has_share;
  for (const Trace &trace : inputs)
    if (!trace.values.empty())
    {
      LSWEEPS_ASSERT(trace.values.size() == inlets.at(trace.direction).size() * row);
      scatter_add(trace.values.data(), inlets.at(trace.direction), x.data(), lanes);
      has_source = true;
    }
  if (!has_source)
    return std::nullopt;

  // For the seams the result is the source there, and then the solution. For all rows it is the source, since
  // one solve for the sum of the visits then serves.
  const Reach from = has_share ? request.from : Reach::seams;
  const bool on_seams = request.to == Reach::seams;
  const std::size_t before = seam_rows.size() * row;
  try
  {
    if (on_seams)
    {
      result.resize(before + seam_rows.size() * row, 0.F);
      gather_add(x.data(), seam_rows, result.data(), lanes);
    }
    else if (result.empty())
      result.assign(x.data(), x.data() + unknowns * row);
    else
      with_row_size(lanes,
                    [&](auto size)
                    {
                      for (const Index i : seam_rows)
                        add_row<size>(&result[i * size], &x[i * size]);
                    });
    if (on_seams || !outputs.empty())
      factors->solve(x, lanes, from, Reach::seams);
    if (on_seams)
      gather_add(x.data(), seam_rows, result.data() + before, lanes);
    for (Trace &trace : outputs)
    {
      const auto &[transfer, rows] = transfers.at(trace.direction);
      trace.values.assign(rows * row, 0.F);
      transfer->apply({x, {}}, SplitVector<float>{trace.values, {}}, lanes);
    }
  }
  catch (...)
  {
    x.clear();
    throw;
  }
  factors->clear(x, lanes, from);
  return 1;
}

void FactorisedPatch::solve_with(SplitVector<const float> source, const float *loads, Lanes lanes,
                                 std::vector<float> &result) const
{
  const std::size_t row = row_size(lanes);
  result.resize(unknowns * row);
  std::fill(result.begin(), result.end(), 0.F);
  take_source(source, Reach::all, result, lanes);
  for (std::size_t i = 0; i < seam_rows.size(); ++i)
    std::copy_n(loads + i * row, row, &result[seam_rows[i] * row]);
  factors->solve(result, lanes, Reach::all, Reach::all);
}

void FactorisedPatch::complete(const SweepRequest &request, std::vector<float> &result) const
{
  if (request.to == Reach::all)
    factors->solve(result, request.lanes, Reach::all, Reach::all);
}

void FactorisedPatch::add_result(Span<const float> result, Reach reach, SplitVector<float> output,
                                 Lanes lanes) const
{
  const std::vector<Index> &rows = core(reach).global;
  const std::vector<Index> &places = reach == Reach::all ? whole_core.local : seam_core_places;
  with_row_size(lanes,
                [&](auto size)
                {
                  for (std::size_t i = 0; i < rows.size(); ++i)
                    add_row<size>(&output[rows[i] * size], &result[places[i] * size]);
                });
  if (reach == Reach::seams)
    defect->apply({result.part(seam_rows.size() * row_size(lanes), seam_rows.size() * row_size(lanes)), {}},
                  output, lanes);
}

Patches factorise_patches(const Checkerboard &board, const Distribution &distribution,
                          const SolverSettings &settings)
{
  const std::vector<Index> numbers = distribution.patches_by_size();
  Patches patches;
  for (const Index number : numbers)
    patches[number];
  distribution.system->comm.together(
      [&]
      {
        PerThread<PatchFactoriser> factorisers;
        PerThread<std::vector<Index>> scratch;
        parallel_for(numbers.size(),
                     [&](std::size_t i)
                     {
                       patches.at(numbers[i]) = std::make_unique<FactorisedPatch>(
                           numbers[i], board, distribution, settings,
                           factorisers.get(settings.patch_solver, settings.factor_bits),
                           scratch.get(distribution.system->numbering.rows().size(), no_index));
                     });
      });
  return patches;
}
} // namespace lsweeps
