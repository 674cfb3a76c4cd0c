#include <lsweeps/base/simd.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/krylov/batch_algebra.h>
#include <lsweeps/equations/acoustic/diagonalisation/diagonalised_patch.h>
#include <lsweeps/sweeps/sweep_preconditioner.h>

namespace lsweeps
{
namespace
{
/// What inner iterations leave is a residual of the whole problem. Were each patch to leave its most in one
/// visit, they would add up to the first of these shares of the source: far less than reflections leave
/// anyway.
constexpr InnerTolerance rough{.02, .03};
constexpr InnerTolerance tight{0, 1e-5};

std::vector<std::vector<Index>> coloured(const std::vector<Index> &patches, const MultiIndex &shape,
                                         int period)
{
  std::map<MultiIndex, std::vector<Index>> groups;
  for (const Index patch : patches)
  {
    const MultiIndex index = unflatten(patch, shape);
    groups[{index[0] % period, index[1] % period, index[2] % period}].push_back(patch);
  }
  std::vector<std::vector<Index>> result;
  result.reserve(groups.size());
  for (auto &[colour, group] : groups)
    result.push_back(std::move(group));
  return result;
}
} // namespace

SweepPreconditioner::SweepPreconditioner(const Checkerboard &board, const Distribution &distribution,
                                         const std::vector<int> &owners, const MeshPlan &plan,
                                         const SolverSettings &settings, bool may_vary,
                                         std::optional<double> most_factorised)
    : distribution(distribution), schedule(settings.schedule, board.shape()),
      wavefronts(schedule, owners, distribution.system->comm.handle())
{
  const Numbering &whole = distribution.system->numbering;
  std::vector<Index> numbers;
  for (const auto &[number, cells] : distribution.patch_cells)
  {
    numbers.push_back(number);
    patches[number];
  }
  colours = {{Reach::all, coloured(numbers, board.shape(), 2)},
             {Reach::seams, coloured(numbers, board.shape(), 4)}};
  std::optional<BoardLattice> lattice;
  if (settings.patch_solver == PatchSolverKind::diagonalisation)
  {
    lattice.emplace(board, distribution, plan);
    inner_tolerance = may_vary ? rough : tight;
    inner_tolerance.absolute /= std::sqrt(board.patches());
  }
  const Communicator &comm = distribution.system->comm;
  // The largest first, so that the threads end together.
  std::stable_sort(numbers.begin(), numbers.end(),
                   [&](Index a, Index b)
                   { return distribution.patch_cells.at(a).size() > distribution.patch_cells.at(b).size(); });
  if (lattice)
  {
    comm.together(
        [&]
        {
          parallel_for(numbers.size(),
                       [&](std::size_t i)
                       {
                         patches.at(numbers[i]) = std::make_unique<DiagonalisedPatch>(
                             numbers[i], *lattice, may_vary,
                             most_factorised ? DiagonalisedPatch::Fallback::report
                                             : DiagonalisedPatch::Fallback::iterate);
                       });
        });
    numbers.erase(std::remove_if(numbers.begin(), numbers.end(),
                                 [&](Index number) { return !patches.at(number)->has_factors(); }),
                  numbers.end());
    if (const double all = comm.sum(count(numbers)); all > most_factorised.value_or(0))
      throw TooManyFactors(all / board.patches());
  }
  comm.together(
      [&]
      {
        PerThread<PatchFactoriser> factorisers;
        PerThread<std::vector<Index>> scratch;
        parallel_for(
            numbers.size(),
            [&](std::size_t i)
            {
              PatchFactoriser &factoriser = factorisers.get(settings.patch_solver, settings.factor_bits);
              std::unique_ptr<Patch> &patch = patches.at(numbers[i]);
              if (lattice)
                patch = std::make_unique<DiagonalisedPatch>(numbers[i], *lattice, may_vary, &factoriser);
              else
                patch =
                    std::make_unique<FactorisedPatch>(numbers[i], board, distribution, settings, factoriser,
                                                      scratch.get(whole.rows().size(), no_index));
            });
      });
  if (!distribution.seams)
    return;
  for (const auto &[number, patch] : patches)
  {
    loaded.push_back({number, &dynamic_cast<const FactorisedPatch &>(*patch), all_load_rows});
    all_load_rows += loaded.back().patch->load_rows();
  }
  for (std::size_t dof = 0; dof < whole.rows().size(); ++dof)
    if (distribution.seams->owns(Index(dof)))
      rows_on_seams.push_back(whole.rows()[dof]);
}

std::size_t SweepPreconditioner::factor_bytes() const
{
  std::size_t bytes = 0;
  for (const auto &[number, patch] : patches)
    bytes += patch->bytes();
  return bytes;
}

Index SweepPreconditioner::factorised_patches() const
{
  return Index(std::count_if(patches.begin(), patches.end(),
                             [](const auto &entry) { return entry.second->has_factors(); }));
}

void SweepPreconditioner::visit(SweepRequest request, Visit visit, int block,
                                const std::vector<Trace> &inputs, std::vector<Trace> &outputs)
{
  const Stopwatch watch;
  if (visit.sweep != 0)
    request.source.reset();

  // Only an order that is the same on every run makes the sum the same to the last bit.
  const Patch &patch = *patches.at(visit.patch);
  Result &result = results.at({visit.patch, block});
  std::unique_lock lock(result.mutex);
  const bool is_next = result.sweeps_left.front() == visit.sweep;
  lock.unlock();
  std::vector<float> own;
  const std::optional<int> steps = patch.visit(request, inputs, outputs, is_next ? result.sum : own);
  lock.lock();
  if (is_next)
    result.sweeps_left.erase(result.sweeps_left.begin());
  else
    result.early[visit.sweep] = std::move(own);
  while (!result.early.empty() && result.early.begin()->first == result.sweeps_left.front())
  {
    const std::vector<float> kept = std::move(result.early.extract(result.early.begin()).mapped());
    result.sum.resize(std::max(result.sum.size(), kept.size()), 0.F);
    std::transform(kept.begin(), kept.end(), result.sum.begin(), result.sum.begin(), std::plus<>());
    result.sweeps_left.erase(result.sweeps_left.begin());
  }
  const bool is_complete = result.sweeps_left.empty();
  lock.unlock();
  if (is_complete && !result.sum.empty())
    patch.complete(request, result.sum);

  if (steps)
  {
    const std::lock_guard guard(effort_mutex);
    ++effort.solves;
    effort.steps += *steps;
    effort.solve_seconds += watch.seconds();
    for (Trace &trace : outputs)
      if (hands_on && !hands_on(visit, trace.direction))
        trace.values.clear();
  }
}

std::vector<float> SweepPreconditioner::ghosts_of(Span<const float> source, Reach from,
                                                  SourceBatch batch) const
{
  std::vector<float> ghosts(batch.size(distribution.rows(from).ghosts()));
  for (int block = 0; block < batch.blocks; ++block)
    distribution.rows(from).fetch(batch.block(source, block), batch.block(Span<float>(ghosts), block),
                                  batch.lanes);
  return ghosts;
}

void SweepPreconditioner::copy_loads(Span<float> loads, SourceBatch batch) const
{
  const std::size_t row = row_size(batch.lanes);
  parallel_for(loaded.size() * batch.blocks,
               [&](std::size_t i)
               {
                 const Loaded &own = loaded[i / batch.blocks];
                 const auto block = int(i % batch.blocks);
                 const Span<float> part =
                     batch.block(loads, block).part(own.first_row * row, own.patch->load_rows() * row);
                 if (const std::vector<float> &sum = results.at({own.number, block}).sum; sum.empty())
                   std::fill(part.begin(), part.end(), 0.F);
                 else
                   std::copy_n(sum.begin(), part.size(), part.begin());
               });
}

void SweepPreconditioner::apply_with(Span<const float> loads, Span<float> source, SourceBatch batch)
{
  const FlushDenormals flush;
  const Stopwatch watch;
  const std::vector<float> ghosts = ghosts_of(source, Reach::all, batch);
  parallel_for(loaded.size() * batch.blocks,
               [&](std::size_t i)
               {
                 const Loaded &own = loaded[i / batch.blocks];
                 const auto block = int(i % batch.blocks);
                 own.patch->solve_with(
                     {batch.block(source, block), batch.block(Span<const float>(ghosts), block)},
                     batch.block(loads, block).data() + own.first_row * row_size(batch.lanes), batch.lanes,
                     results.at({own.number, block}).sum);
               });
  add_results(source, Reach::all, batch);
  effort.application_seconds += watch.seconds();
}

void SweepPreconditioner::add_results(Span<float> output, Reach to, SourceBatch batch) const
{
  const Numbering &numbering = distribution.rows(to);
  parallel_zero(output);
  std::vector<float> ghosts(batch.size(numbering.ghosts()), 0.F);
  const auto target = [&](int block) {
    return SplitVector<float>{batch.block(output, block), batch.block(Span<float>(ghosts), block)};
  };
  for (const std::vector<Index> &group : colours.at(to))
    parallel_for(group.size() * batch.blocks,
                 [&](std::size_t i)
                 {
                   const Index number = group[i / batch.blocks];
                   const auto block = int(i % batch.blocks);
                   if (const std::vector<float> &sum = results.at({number, block}).sum; !sum.empty())
                     patches.at(number)->add_result(sum, to, target(block), batch.lanes);
                 });
  for (int block = 0; block < batch.blocks; ++block)
    numbering.collect(target(block), batch.lanes);
}

void SweepPreconditioner::apply(Span<const float> source, Reach from, Span<float> output, Reach to,
                                SourceBatch batch)
{
  const FlushDenormals flush;
  const Stopwatch watch;
  for (const auto &[number, patch] : patches)
    for (int block = 0; block < batch.blocks; ++block)
    {
      Result &result = results[{number, block}];
      result.sum.clear();
      result.early.clear();
      result.sweeps_left = schedule.sweeps_of(number);
    }
  const std::vector<float> ghosts = ghosts_of(source, from, batch);
  const std::vector<double> norms = inner_tolerance.absolute > 0
                                        ? BatchAlgebra(batch, distribution.system->comm).norms(source)
                                        : std::vector<double>(batch.blocks, 0.);
  wavefronts.run(batch.blocks,
                 [&](Visit next, int block, const std::vector<Trace> &inputs, std::vector<Trace> &outputs)
                 {
                   const SplitVector<const float> part{batch.block(source, block),
                                                       batch.block(Span<const float>(ghosts), block)};
                   visit({part,
                          from,
                          to,
                          batch.lanes,
                          {inner_tolerance.absolute * norms[block], inner_tolerance.relative}},
                         next, block, inputs, outputs);
                 });
  add_results(output, to, batch);
  ++effort.applications;
  effort.application_seconds += watch.seconds();
}

void SweepPreconditioner::apply(Span<const double> source, Span<double> output, SourceBatch batch)
{
  // The source is read before the output is written, so one vector serves both.
  narrow.resize(source.size());
  parallel_copy(source, narrow);
  apply(narrow, Reach::all, narrow, Reach::all, batch);
  parallel_copy(narrow, output);
}
} // namespace lsweeps
