#include <lsweeps/app/survey_run.h>
#include <lsweeps/base/memory.h>
#include <lsweeps/base/whole_file.h>
#include <lsweeps/output/field_files.h>
#include <lsweeps/output/tables.h>
#include <lsweeps/survey/load.h>

#include <utility>

namespace lsweeps
{
namespace
{
Job checked_job(const Parameters &parameters)
{
  Job job = parameters.job();
  if (job.survey.frequencies.empty())
    throw InputError("Survey/Frequencies: give at least one, in Hz.");
  if (job.output.directory.empty())
    throw InputError("Output/Directory: give one; '.' is the working directory.");
  return job;
}

/// The wave speed's grid or, for a formula, as many points as the mesh has DoFs.
Lattice output_lattice(const MediumAndMesh &model, const MeshPlan &mesh)
{
  if (model.medium.wave_speed().grid())
    return *model.medium.wave_speed().grid();
  Lattice lattice;
  lattice.origin = mesh.domain.lower;
  for (int axis = 0; axis < mesh.dim; ++axis)
  {
    lattice.shape[axis] =
        int(std::ldexp(mesh.base_cells[axis], mesh.is_box ? mesh.wavelength_levels : 0)) * mesh.degree + 1;
    lattice.spacing[axis] = mesh.domain.extent(axis) / (lattice.shape[axis] - 1);
  }
  return lattice;
}

SolveResult measure(const Convergence &convergence, const WaveField &field, const Survey &survey,
                    const std::vector<Location> &receivers)
{
  SolveResult result{convergence, field.values(receivers), {}, {}};
  if (field.incident)
  {
    result.scattered = result.receivers;
    result.far_field = field.far_field(survey.far_field_directions);
    for (std::size_t i = 0; i < receivers.size(); ++i)
      result.receivers[i] += field.incident_at(survey.receivers[i]);
  }
  return result;
}
} // namespace

SurveyRun::SurveyRun(Parameters given, std::string file, const Communicator &comm, const Log &log)
    : comm(comm), log(log), parameters(std::move(given)), parameter_file(std::move(file)),
      job(checked_job(parameters)), model(job.settings, comm, log),
      survey(job, model.medium.domain(), comm, log)
{
  results = {job.settings.dimension,
             count(survey.sources),
             survey.receivers,
             survey.far_field_directions,
             {},
             comm.size()};
  for (const double frequency : job.survey.frequencies)
  {
    plans.push_back(
        plan_run(parameters.job(plans.size()).settings, model, frequency, count(survey.sources), comm));
    results.runs.emplace_back().frequency = frequency;
  }
  log.line("Survey: ", plans.size(), plans.size() == 1 ? " frequency" : " frequencies", " (",
           join(job.survey.frequencies, ", "), " Hz), ", survey.sources.size(),
           survey.sources.size() == 1 ? " solve" : " solves", " each, ", survey.receivers.size(),
           " receivers");
}

void SurveyRun::dry_run() const
{
  for (std::size_t f = 0; f < plans.size(); ++f)
    log.line(job.survey.frequencies[f], " Hz: ", rounded(plans[f].mesh.unknowns()), " unknowns; ",
             plans[f].choice_text(), "; memory ", rounded(plans[f].memory / megabyte), " MB");
  for (const RunPlan &plan : plans)
    plan.check_memory(log);
}

void SurveyRun::open_store(bool resume)
{
  comm.on_root(
      [&]
      {
        used_parameters = text(ResultStore::parameters_heading, "\n",
                               resolved_parameters(parameters, model, survey, plans).as_file(false));
        std::vector<std::string> files = input_files(parameters, model);
        files.push_back(parameter_file);
        store.emplace(job.output.directory, result_inputs(parameters, model), files);
        if (resume)
          store->resume(results);
      });
}

std::optional<std::string> SurveyRun::run(bool resume)
{
  for (const RunPlan &plan : plans)
    plan.check_memory(log);
  open_store(resume);

  std::vector<std::vector<int>> pending(plans.size());
  int solves = 0;
  double work = 0;
  for (std::size_t f = 0; f < plans.size(); ++f)
  {
    for (int source = 0; source < results.sources; ++source)
      if (results.runs[f].solves.count(source) == 0)
        pending[f].push_back(source);
    comm.broadcast(pending[f]);
    solves += count(pending[f]);
    work += count(pending[f]) * plans[f].mesh.unknowns();
  }
  if (resume)
    log.line("Resuming: ", count(plans) * results.sources - solves, " of ", count(plans) * results.sources,
             " solves are done already");

  Progress progress(log, solves, work);
  for (int f = 0; f < count(plans); ++f)
    if (!pending[f].empty())
    {
      solve_frequency(f, pending[f], progress);
      trim_heap();
    }
  begin_output();
  write_results();
  log.line("Done in ", rounded(results.seconds), " s, with a peak of ", rounded(results.peak_memory_mb),
           " MB. The results are in ", job.output.directory);
  if (job.output.png)
    log.line("Picture: ",
             std::filesystem::absolute(ResultStore::field_stem(job.output.directory, 0, 0)).string(), ".png");
  return failure();
}

void SurveyRun::solve_frequency(int frequency, const std::vector<int> &pending, Progress &progress)
{
  const RunPlan &plan = plans[frequency];
  FrequencyResult &result = results.runs[frequency];
  log.line("Frequency ", result.frequency, " Hz (", frequency + 1, " of ", plans.size(),
           "): ", plan.choice_text());
  FrequencySolver solver(plan, model.medium, comm);
  const DiscreteSystem &system = solver.factors.system();
  log.line("  ", rounded(system.unknowns), " unknowns in ", rounded(comm.sum(count(system.home))),
           " cells of degree ", plan.mesh.degree, "; about ", rounded(plan.memory / megabyte), " MB");
  const MultiIndex shape = plan.choice.partition.shape();
  result.unknowns = system.unknowns;
  result.patches.assign(shape.begin(), shape.begin() + plan.mesh.dim);

  std::vector<Source> sources;
  for (const int source : pending)
    solver.check(sources.emplace_back(survey.sources[source]));
  const std::vector<Location> receivers =
      locate_or_refuse(solver.locator, survey.receivers, plan.mesh.dim, "receiver");
  FieldPictures pictures(system, solver.locator);
  for (int done = 0; done < count(sources);)
  {
    const auto keep = [&](int i, const Convergence &convergence, const WaveField &field)
    {
      const int source = pending[done + i];
      SolveResult solve = measure(convergence, field, survey, receivers);
      begin_output();
      write_fields(solver, field, pictures, frequency, source);
      // The record comes last: it vouches for the solve's other files.
      result.solves[source] = comm.is_root() ? std::move(solve) : SolveResult{convergence, {}, {}, {}};
      result.seconds = solver.times;
      comm.on_root([&] { store->save(results, frequency, source); });
      progress.solved(source, results.sources, convergence, plan.mesh.unknowns());
    };
    done +=
        solver.solve_some(Span<const Source>(sources).part(done, sources.size() - done), keep,
                          [&](int iteration, double residual) { progress.iteration(iteration, residual); });
    note_effort(solver, result);
    if (comm.any(watch.seconds() >= next_write) && (done < count(sources) || frequency + 1 < count(plans)))
      write_results();
    progress.batch_done();
  }
  const PhaseTimes &times = result.seconds;
  log.line("  seconds: setup ", rounded(times.at("setup")), ", factorisation ",
           rounded(times.at("factorisation")), ", solve ", rounded(times.at("solve")), ", output ",
           rounded(times.at("output")));
}

void SurveyRun::note_effort(FrequencySolver &solver, FrequencyResult &result) const
{
  result.seconds = solver.times;
  result.effort["factor_mb"] = solver.factors.factor_bytes() / megabyte;
  if (const SweepPreconditioner *sweeps = solver.factors.sweeps())
  {
    result.effort["applications"] = sweeps->effort.applications;
    result.effort["application_seconds"] = sweeps->effort.application_seconds;
    result.effort["local_solves"] = comm.sum(double(sweeps->effort.solves));
    result.effort["local_solve_seconds"] = comm.sum(sweeps->effort.solve_seconds);
  }
}

void SurveyRun::write_fields(const FrequencySolver &solver, const WaveField &field, FieldPictures &pictures,
                             int frequency, int source) const
{
  const std::filesystem::path stem = ResultStore::field_stem(job.output.directory, frequency, source);
  if (job.output.png)
    pictures.write(field, survey.sources[source].points,
                   text(job.survey.frequencies[frequency], " Hz, source ", source), stem.string() + ".png");
  if (job.output.vtu)
    write_vtu(field, stem);
  if (job.output.npy || job.output.hdf5)
    write_on_lattice(field, output_lattice(model, solver.plan.mesh), solver.locator, job.output.npy,
                     job.output.hdf5, stem);
}

void SurveyRun::begin_output()
{
  comm.on_root(
      [&]
      {
        if (const int removed = store->begin(); removed > 0)
          log.line("  replacing the ", removed, " files of an earlier run in ", job.output.directory);
        if (!used_parameters.empty())
          write_whole_file(std::filesystem::path(job.output.directory) / "parameters.prm",
                           std::exchange(used_parameters, ""));
      });
}

void SurveyRun::write_results()
{
  results.peak_memory_mb = comm.sum(peak_memory()) / megabyte;
  results.largest_rank_memory_mb = comm.max(peak_memory()) / megabyte;
  results.seconds = watch.seconds();
  comm.on_root(
      [&]
      {
        write_tables(results, job.output.directory);
        if (job.output.hdf5)
          write_receivers_hdf5(results, job.output.directory);
        write_summary(results, job.output.directory);
      });
  next_write = comm.max(watch.seconds() + 30 * (watch.seconds() - results.seconds));
}

std::optional<std::string> SurveyRun::failure() const
{
  std::optional<std::string> first;
  int failed = 0;
  for (const FrequencyResult &run : results.runs)
    for (const auto &[source, solve] : run.solves)
      if (!solve.convergence.converged && ++failed == 1)
        first = text("source ", source, " at ", run.frequency, " Hz did not converge: after ",
                     solve.convergence.iterations, " iterations its residual is ",
                     rounded(solve.convergence.residual, 2));
  if (first)
    *first += text(failed > 1 ? text(" (", failed, " solves failed in all)") : "",
                   ". Its results are written, but are not to be trusted. Use fewer patches, more overlap, "
                   "more iterations, or Method = direct.");
  return first;
}
} // namespace lsweeps
