#include <lsweeps/api/survey_input.h>
#include <lsweeps/app/survey_run.h>
#include <lsweeps/base/convergence.h>
#include <lsweeps/base/limits.h>
#include <lsweeps/base/memory.h>
#include <lsweeps/base/parameter_table.h>
#include <lsweeps/base/whole_file.h>
#include <lsweeps/output/canvas.h>
#include <lsweeps/output/field_files.h>
#include <lsweeps/output/json.h>
#include <lsweeps/output/model_picture.h>
#include <lsweeps/output/tables.h>
#include <lsweeps/output/trace_files.h>

#include <utility>

namespace lsweeps
{
namespace
{
Job checked_job(const Parameters &parameters)
{
  Job job = parameters.job();
  if (job.survey.frequencies.empty() && job.survey.wavelet.empty())
    throw InputError("Survey/Frequencies: give at least one, in Hz; or a Wavelet for time traces.");
  if (job.survey.wavelet.empty() && (job.survey.duration || job.survey.time_step))
    throw InputError(
        "Survey/Wavelet: a Duration or a Time step is given, but time traces need a Wavelet too.");
  if (job.output.directory.empty())
    throw InputError("Output/Directory: give one; '.' is the working directory.");
  return job;
}
} // namespace

SurveyRun::SurveyRun(Parameters given, std::string file, bool draws_model, const Communicator &comm,
                     std::ostream &stream)
    : comm(comm), log(comm.is_root() ? &stream : nullptr), parameters(std::move(given)),
      parameter_file(std::move(file)), job(checked_job(parameters)),
      checksums(checksums_of_tables_and_mesh(parameters, comm)),
      simulation(job.settings, comm.handle(), &stream),
      survey(read_survey(job, simulation.domain(), comm.handle(), &stream))
{
  if (draws_model)
    draw();
  confine_survey(survey, job, simulation.domain(), comm.is_root() ? &stream : nullptr);
  plan_traces(comm.is_root() ? &stream : nullptr);
  results = {job.settings.dimension,
             count(survey.sources),
             survey.receivers,
             survey.far_field_directions,
             {},
             comm.size()};
  results.petsc_options = simulation.petsc_options();
  for (int source = 0; source < results.sources; ++source)
    if (const std::optional<std::vector<int>> &own = survey.sources[source].receivers)
      results.own_receivers[source] = *own;
  for (const double frequency : job.survey.frequencies)
  {
    const Settings settings = parameters.job(plans.size()).settings;
    plans.push_back(simulation.plan(frequency, survey,
                                    synthesis ? synthesis->settings_for(plans.size(), settings) : settings));
    results.runs.emplace_back().frequency = frequency;
  }
  log.line("Survey: ", plans.size(), plans.size() == 1 ? " frequency" : " frequencies",
           synthesis ? ", " : text(" (", join(job.survey.frequencies, ", "), " Hz), "), survey.sources.size(),
           survey.sources.size() == 1 ? " solve" : " solves", " each, ", survey.receivers.size(),
           " receivers");
}

void SurveyRun::plan_traces(std::ostream *stream)
{
  if (job.survey.wavelet.empty())
    return;
  if (survey.receivers.empty())
    throw InputError("Survey: time traces need Receivers or a Receiver file.");
  if (survey.sources.back().plane_wave)
    throw InputError(
        "Survey/Plane waves: time traces need sources that start at a time, which a plane wave does not.");
  if (!job.survey.frequencies.empty() || job.settings.damping != 0)
    log.warn("the Wavelet chooses the frequencies and their damping, so Survey/Frequencies and "
             "Survey/Damping are not used.");
  comm.together([&] { synthesis = TraceSynthesis::of(job, stream); });
  job.survey.frequencies = synthesis->frequencies();
  for (const Parameter &parameter : parameter_table())
    if (const std::size_t given = split(parameters.values.at(parameter.path), '|').size();
        parameter.kind == Parameter::Kind::per_frequency && given > 1 &&
        given != job.survey.frequencies.size())
      throw InputError(text(parameter.path, ": ", given,
                            " values are separated by '|', but the Wavelet needs ",
                            job.survey.frequencies.size(), " frequencies."));
}

void SurveyRun::draw() const
{
  try
  {
    for (const std::filesystem::path &file :
         draw_model(simulation, job.settings.dimension, survey, comm, job.output.directory))
      log.line("Picture: ", std::filesystem::absolute(file).string());
  }
  catch (const RunError &error)
  {
    log.warn("the model is not drawn: ", error.what());
  }
}

void SurveyRun::dry_run() const
{
  for (std::size_t f = 0; f < plans.size(); ++f)
    log.line(job.survey.frequencies[f], " Hz: ", rounded(plans[f].unknowns()), " unknowns; ", plans[f].text(),
             "; memory ", rounded(plans[f].memory() / megabyte), " MB");
  for (const Plan &plan : plans)
    simulation.check_memory(plan);
}

void SurveyRun::open_store(bool resume)
{
  const ResultStore::Inputs now = checksums_of_tables_and_mesh(parameters, comm);
  comm.on_root(
      [&]
      {
        for (const auto &[path, checksum] : now)
          if (checksum != checksums.at(path))
            refuse_file(parameters.values.at(path), "the file was changed while it was being read.");
        note_parameters();
        std::vector<std::string> files = input_files(parameters, simulation);
        files.push_back(parameter_file);
        store.emplace(job.output.directory, result_inputs(parameters, simulation, checksums), files);
        if (resume)
          resume_store();
      });
}

void SurveyRun::resume_store()
{
  std::vector<SolverSettings> solvers;
  for (const Plan &plan : plans)
    solvers.push_back(plan.choices().solver);
  int loose = 0;
  int misread = 0;
  const auto first_of_shots = std::find_if(survey.sources.begin(), survey.sources.end(),
                                           [&](const Source &source)
                                           {
                                             return (source.points.size() > 1 && !job.survey.simultaneous) ||
                                                    source.receivers ||
                                                    !std::all_of(source.firings.begin(), source.firings.end(),
                                                                 std::mem_fn(&Firing::is_plain));
                                           }) -
                              survey.sources.begin();
  store->resume(
      results,
      [&](const ResultStore::Inputs &stored, const ResultStore::Inputs &now)
      {
        if (may_have_been_read_otherwise(stored, simulation))
          log.warn("the saved solves are of an earlier release, which passed over some of what files say of "
                   "their axes, units and columns. "
                   "If the lines above differ from that run's log, start again without --resume.");
        return brought_up_to_date(stored, now);
      },
      [&](int frequency, int number, const SolveRecord &record)
      {
        // Release 1.0, which noted no options, read neither weights nor shots.
        if (!record.petsc_options && number >= first_of_shots)
        {
          ++misread;
          return false;
        }
        // PETSc's options are no part of the inputs, and may have stopped a solve early.
        const bool is_good = record.solution.convergence.residual <= 1.001 * solvers[frequency].tolerance ||
                             (record.petsc_options ? *record.petsc_options == as_utf8(results.petsc_options)
                                                   : solvers[frequency].residual == Residual::preconditioned);
        loose += is_good ? 0 : 1;
        return is_good;
      });
  if (misread > 0)
    log.warn(
        misread,
        " saved solves are of a release that passed over the tables' weights and shots, and are done again.");
  if (loose > 0)
    log.warn(loose, " saved solves stopped short of the present tolerance, and are done again.");
}

std::optional<std::string> SurveyRun::run(bool resume)
{
  for (const Plan &plan : plans)
    simulation.check_memory(plan);
  open_store(resume);
  if (job.output.png && !Canvas::draws_text())
    log.warn("the pictures have no labels, since LSweeps was built without cairo.");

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
    work += count(pending[f]) * plans[f].unknowns();
  }
  if (resume)
    log.line("Resuming: ", count(plans) * results.sources - solves, " of ", count(plans) * results.sources,
             " solves are done already");
  if (job.settings.discretization.estimate_error &&
      std::any_of(results.runs.begin(), results.runs.end(),
                  [](const FrequencyResult &run) { return run.has_unchecked_solves; }))
    log.warn("some of those solves were saved without an error estimate, so their error is not known.");

  Progress progress(log, solves, work);
  for (int f = 0; f < count(plans); ++f)
    if (!pending[f].empty())
    {
      solve_frequency(f, pending[f], progress);
      trim_heap();
    }
  begin_output();
  write_time_traces();
  write_results();
  log.line("Done in ", rounded(results.seconds), " s, with a peak of ", rounded(results.peak_memory_mb),
           " MB. The results are in ", job.output.directory);
  if (job.output.png && synthesis)
    log.line("Picture: ", (std::filesystem::absolute(job.output.directory) / "traces_s0.png").string());
  else if (job.output.png)
    log.line("Picture: ",
             std::filesystem::absolute(ResultStore::field_stem(job.output.directory, 0, 0)).string(), ".png");
  return failure();
}

void SurveyRun::solve_frequency(int frequency, const std::vector<int> &pending, Progress &progress)
{
  const Plan plan = plans[frequency];
  FrequencyResult &result = results.runs[frequency];
  log.line("Frequency ", result.frequency, " Hz (", frequency + 1, " of ", plans.size(), "): ", plan.text());
  Problem problem(plan);

  Survey rest{{}, survey.receivers, survey.far_field_directions};
  for (const int source : pending)
    rest.sources.push_back(survey.sources[source]);
  FieldPictures pictures(comm);
  int done = 0;
  Observer observer;
  observer.iteration = [&](int iteration, double residual) { progress.iteration(iteration, residual); };
  observer.solved = [&](int i, Solution solution, const Field &field)
  {
    const int source = pending[i];
    const Convergence convergence = solution.convergence;
    if (done == 0)
      note_final_mesh(frequency, problem);
    begin_output();
    comm.on_root([&] { store->clear(frequency, source); });
    write_fields(field, pictures, frequency, source);
    result.solves[source] = {convergence};
    result.seconds = problem.seconds();
    // The record comes last: it vouches for the solve's other files. A solve that falls short of the accuracy
    // gets none, so that it is tried again.
    comm.on_root(
        [&]
        {
          store->save(results, frequency, source, std::move(solution),
                      !job.settings.discretization.accuracy || !problem.shortfall());
        });
    progress.solved(source, results.sources, convergence, plan.unknowns());
    ++done;
  };
  observer.batch_done = [&]
  {
    result.seconds = problem.seconds();
    result.effort = problem.effort();
    if (comm.any(watch.seconds() >= next_write) && (done < count(pending) || frequency + 1 < count(plans)))
      write_results();
    progress.batch_done();
  };
  problem.solve_survey(rest, observer);
  const PhaseTimes &times = result.seconds;
  log.line("  seconds: setup ", rounded(times.at("setup")), ", factorisation ",
           rounded(times.at("factorisation")), ", solve ", rounded(times.at("solve")),
           times.count("estimate") > 0 ? ", estimate " + rounded(times.at("estimate")) : "", ", output ",
           rounded(times.at("output")));
}

void SurveyRun::note_final_mesh(int frequency, const Problem &problem)
{
  FrequencyResult &result = results.runs[frequency];
  result.unknowns = double(problem.unknowns());
  result.patches = problem.plan().choices().solver.patches;
  if (const std::optional<ErrorEstimate> &estimate = problem.error_estimate())
    result.error_estimate = std::max(estimate->error, result.error_estimate.value_or(0));
  // A wavelet sets each frequency an accuracy, but only one that was asked for is a promise.
  if (!shortfall && job.settings.discretization.accuracy)
    shortfall = problem.shortfall();
  if (plans[frequency].implementation != problem.plan().implementation)
  {
    plans[frequency] = problem.plan();
    comm.on_root([&] { note_parameters(); });
  }
}

void SurveyRun::note_parameters()
{
  used_parameters = text(ResultStore::parameters_heading, "\n",
                         results.petsc_options.empty()
                             ? ""
                             : "# PETSc had these options too: " + printable(results.petsc_options) + " .\n",
                         resolved_parameters(parameters, simulation, plans).as_file(false));
}

void SurveyRun::write_fields(const Field &field, FieldPictures &pictures, int frequency, int source) const
{
  const std::filesystem::path stem = ResultStore::field_stem(job.output.directory, frequency, source);
  if (job.output.png && !synthesis)
    pictures.write(field, survey.sources[source].points,
                   text(job.survey.frequencies[frequency], " Hz, source ", source), stem.string() + ".png");
  if (job.output.vtu)
    write_vtu(field, comm, stem);
  if (job.output.npy || job.output.hdf5)
    write_on_lattice(field, comm, job.output.npy, job.output.hdf5, stem);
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

void SurveyRun::write_time_traces()
{
  if (!synthesis)
    return;
  comm.on_root(
      [&]
      {
        results.trace_error_estimate = write_traces(results, store->values(), survey, *synthesis,
                                                    job.output.png, job.output.directory, log);
      });
  if (const std::optional<double> error = results.trace_error_estimate)
    log.line("Traces: estimated error ", percent(*error));
  if (results.trace_error_estimate > alarming_error)
    log.warn(advice_for_traces);
}

void SurveyRun::write_results()
{
  results.peak_memory_mb = comm.sum(peak_memory()) / megabyte;
  results.largest_rank_memory_mb = comm.max(peak_memory()) / megabyte;
  results.seconds = watch.seconds();
  comm.on_root(
      [&]
      {
        write_tables(results, store->values(), job.output.directory);
        if (job.output.hdf5)
          write_receivers_hdf5(results, store->values(), job.output.directory);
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
        first = failure_text(source, run.frequency, solve.convergence);
  if (first)
    *first += text(failed > 1 ? text(" (", failed, " solves failed in all)") : "",
                   ". Its results are written, but are not to be trusted. ", remedies_for_divergence);
  else if (shortfall)
    first = *shortfall + " The best results are written.";
  return first;
}
} // namespace lsweeps
