#include <lsweeps/base/simd.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/krylov/batch_algebra.h>
#include <lsweeps/sweeps/sweep_preconditioner.h>

namespace lsweeps
{
namespace
{
/// The inner tolerance suits an iteration that leaves this share of the residual. For one that may leave
/// more, it is relaxed in proportion, up to a limit.
constexpr double usual_share_left = .25;
constexpr double most_relaxation = 3;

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
                                         const std::vector<int> &owners, ScheduleKind kind,
                                         Patches own_patches, InnerTolerance inner_tolerance)
    : distribution(distribution), schedule(kind, board.shape()),
      wavefronts(schedule, owners, distribution.system->comm.handle()), patches(std::move(own_patches)),
      inner_tolerance(inner_tolerance)
{
  LSWEEPS_ASSERT(patches.size() == distribution.patch_cells.size());
  const Numbering &whole = distribution.system->numbering;
  std::vector<Index> numbers;
  for (const auto &[number, patch] : patches)
    numbers.push_back(number);
  colours = {{Reach::all, coloured(numbers, board.shape(), 2)},
             {Reach::seams, coloured(numbers, board.shape(), 4)}};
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
  LSWEEPS_ASSERT(source.size() == batch.size(distribution.rows(from).owned()));
  LSWEEPS_ASSERT(output.size() == batch.size(distribution.rows(to).owned()));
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
  std::vector<double> norms = inner_tolerance.absolute > 0
                                  ? BatchAlgebra(batch, distribution.system->comm).norms(source)
                                  : std::vector<double>(batch.blocks, 0.);
  // Patches that iterate within have one source in each block.
  for (std::size_t block = 0; block < aims.size() && varies(); ++block)
    norms[block] *= std::clamp(aims[block] / usual_share_left, 1., most_relaxation);
  aims.clear();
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
