#include <lsweeps/base/memory.h>
#include <lsweeps/base/simd.h>
#include <lsweeps/solver/sweep_preconditioner.h>

namespace lsweeps
{
struct SweepPreconditioner::Application
{
  Span<const float> source;
  Span<const float> source_ghosts;
  Reach from;
  Reach to;
  SourceBatch batch;
};

SweepPreconditioner::SweepPreconditioner(const Checkerboard &board, const Distribution &distribution,
                                         const std::vector<int> &owners, const SolverSettings &settings)
    : whole(distribution.system->numbering), seams(*distribution.seams),
      schedule(settings.schedule, board.shape()),
      wavefronts(schedule, owners, distribution.system->comm.handle())
{
  distribution.system->comm.together(
      [&]
      {
        PatchFactoriser factoriser(settings.patch_solver, settings.factor_bits);
        std::vector<Index> scratch(whole.rows().size(), no_index);
        for (const auto &[number, cells] : distribution.patch_cells)
          patches.try_emplace(number, number, board, distribution, settings, factoriser, scratch);
      });
  for (std::size_t dof = 0; dof < seams.rows().size(); ++dof)
    if (seams.owns(Index(dof)))
      rows_on_seams.push_back(whole.rows()[dof]);
}

std::size_t SweepPreconditioner::factor_bytes() const
{
  std::size_t bytes = 0;
  for (const auto &[number, patch] : patches)
    bytes += patch.solver().factor_bytes();
  return bytes;
}

void SweepPreconditioner::visit(Application &application, Visit visit, int block,
                                const std::vector<Trace> &inputs, std::vector<Trace> &outputs)
{
  const Stopwatch watch;
  const Patch &patch = patches.at(visit.patch);
  const Lanes lanes = application.batch.lanes;
  work.resize(std::max(work.size(), patch.rows() * row_size(lanes)), 0.F);
  const bool has_share =
      visit.sweep == 0 && patch.take_source({application.batch.block(application.source, block),
                                             application.batch.block(application.source_ghosts, block)},
                                            application.from, work, lanes);
  bool has_source = has_share;
  for (const Trace &trace : inputs)
    if (!trace.values.empty())
    {
      patch.take_trace(trace.direction, trace.values, work, lanes);
      has_source = true;
    }

  // Only an order that is the same on every run makes the sum the same to the last bit.
  Result &result = results.at({visit.patch, block});
  const auto add_to_sum = [&](const std::vector<float> &kept)
  {
    result.sum.resize(std::max(result.sum.size(), kept.size()), 0.F);
    std::transform(kept.begin(), kept.end(), result.sum.begin(), result.sum.begin(), std::plus<>());
  };
  const bool is_next = result.sweeps_left.front() == visit.sweep;
  std::vector<float> &kept = is_next ? result.sum : result.early[visit.sweep];
  if (has_source)
  {
    const Reach from = has_share ? application.from : Reach::seams;
    kept.resize(patch.result_size(application.to, lanes), 0.F);
    patch.keep_source(work, application.to, kept, lanes);
    patch.solver().solve(work, lanes, from, application.to);
    patch.keep_solution(work, application.to, kept, lanes);
    for (Trace &trace : outputs)
      if (!hands_on || hands_on(visit, trace.direction))
        trace.values = patch.hand_on(trace.direction, work, lanes);
    patch.solver().clear(work, lanes, std::max(from, application.to));
    ++effort.solves;
    effort.solve_seconds += watch.seconds();
  }
  if (is_next)
    result.sweeps_left.erase(result.sweeps_left.begin());
  while (!result.early.empty() && result.early.begin()->first == result.sweeps_left.front())
  {
    add_to_sum(result.early.extract(result.early.begin()).mapped());
    result.sweeps_left.erase(result.sweeps_left.begin());
  }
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
      result.sweeps_left = schedule.sweeps_of(number);
    }
  const Numbering &source_rows = from == Reach::all ? whole : seams;
  std::vector<float> source_ghosts(batch.size(source_rows.ghosts()));
  for (int block = 0; block < batch.blocks; ++block)
    source_rows.fetch(batch.block(source, block), batch.block(Span<float>(source_ghosts), block),
                      batch.lanes);
  Application application{source, source_ghosts, from, to, batch};
  wavefronts.run(batch.blocks,
                 [&](Visit next, int block, const std::vector<Trace> &inputs, std::vector<Trace> &outputs)
                 { visit(application, next, block, inputs, outputs); });

  const Numbering &numbering = to == Reach::all ? whole : seams;
  std::fill(output.begin(), output.end(), 0.F);
  for (int block = 0; block < batch.blocks; ++block)
  {
    std::vector<float> ghosts(numbering.ghosts() * row_size(batch.lanes), 0.F);
    const SplitVector<float> target{batch.block(output, block), ghosts};
    for (const auto &[number, patch] : patches)
      if (const std::vector<float> &sum = results.at({number, block}).sum; !sum.empty())
        patch.add_result(sum, to, target, batch.lanes);
    numbering.collect(target, batch.lanes);
  }
  ++effort.applications;
  effort.application_seconds += watch.seconds();
}

void SweepPreconditioner::apply(Span<const double> source, Span<double> output, SourceBatch batch)
{
  // The source is read before the output is written, so one vector serves both.
  std::vector<float> narrow(source.begin(), source.end());
  apply(narrow, Reach::all, narrow, Reach::all, batch);
  std::copy(narrow.begin(), narrow.end(), output.begin());
}
} // namespace lsweeps
