#include <lsweeps/api/arrays.h>
#include <lsweeps/api/exposure.h>
#include <lsweeps/api/survey_input.h>
#include <lsweeps/app/saved_solves.h>
#include <lsweeps/app/survey_run.h>
#include <lsweeps/app/time_reversal.h>
#include <lsweeps/base/components.h>
#include <lsweeps/base/convergence.h>
#include <lsweeps/base/limits.h>
#include <lsweeps/base/memory.h>
#include <lsweeps/base/transverse.h>
#include <lsweeps/base/values.h>
#include <lsweeps/base/whole_file.h>
#include <lsweeps/output/canvas.h>
#include <lsweeps/output/json.h>
#include <lsweeps/output/model_picture.h>
#include <lsweeps/output/quantity_files.h>
#include <lsweeps/output/scan_picture.h>
#include <lsweeps/output/tables.h>
#include <lsweeps/output/trace_files.h>
#include <lsweeps/parameters/parameter_table.h>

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
  field_components_of(job);
  if (job.output.directory.empty())
    throw InputError("Output/Directory: give a directory; '.' is the working directory.");
  return job;
}
} // namespace

SurveyRun::SurveyRun(Parameters given, std::string file, bool draws_model, const Communicator &comm,
                     std::ostream &stream)
    : comm(comm), stream(stream), log(comm.is_root() ? &stream : nullptr), parameters(std::move(given)),
      parameter_file(std::move(file)), job(checked_job(parameters)),
      checksums(checksums_of_tables_and_mesh(parameters, comm)), scan(ScanSetting::of(job, comm, stream)),
      simulation(job.settings, comm.handle(), &stream),
      survey(scan ? std::move(scan->survey) : read_survey(job, simulation.domain(), comm.handle(), &stream)),
      quantities(quantities_of(job))
{
  ReceivingArray::add_centres(survey, job);
  const std::vector<Point> stated_receivers = survey.receivers;
  check_steering(survey, job);
  place_in_scan();
  // A survey that is refused is drawn too.
  try
  {
    place_on_ground(survey, simulation, job.survey.depths, comm.is_root() ? &stream : nullptr);
  }
  catch (const InputError &)
  {
    if (draws_model)
      draw();
    throw;
  }
  if (draws_model)
    draw();
  confine_survey(survey, job, simulation.domain(), comm.is_root() ? &stream : nullptr);
  if (job.survey.transducer.steering == Steering::straight)
    steer(survey, simulation, job);
  else
    aim_array(survey, job);
  const std::vector<Transducer> listening = ReceivingArray::take_elements(survey, job);
  plan_traces();
  if (!listening.empty())
  {
    receiving.emplace(listening, job, simulation);
    log.line("Transducer: its ", listening.size(), " elements are the receivers from number ",
             survey.receivers.size() - listening.size(), " on");
  }
  if (quantities.levels)
    meter.emplace(at_first_frequency(), survey, job.output.reference_pressure);
  // The files of a 2.5D run state y too, unless it is zero throughout.
  const bool states_y = job.settings.geometry == Geometry::two_and_a_half && leaves_plane(survey);
  results = {states_y ? 3 : job.settings.dimension,
             count(survey.sources),
             states_y ? in_space(survey).receivers
             : scan   ? stated_receivers
                      : survey.receivers,
             survey.far_field_directions,
             {},
             comm.size()};
  results.petsc_options = simulation.petsc_options();
  results.components = survey.components;
  for (int source = 0; source < results.sources; ++source)
    if (const std::optional<std::vector<int>> &own = survey.sources[source].receivers)
      results.own_receivers[source] = *own;
  for (const double frequency : job.survey.frequencies)
  {
    const double damping = settings_at(count(results.runs)).damping;
    results.runs.emplace_back().frequency = frequency;
    results.runs.back().damping = damping;
  }
  // At most the first solve then gets a picture.
  survey.wants_values_only = !survey.wants_fields && !draws(0, 1) && !job.output.has_fields();
  log.line("Survey: ", results.runs.size(), results.runs.size() == 1 ? " frequency" : " frequencies",
           synthesis ? ", " : text(" (", join(job.survey.frequencies, ", "), " Hz), "),
           counted(count(survey.sources), "solve"), " each, ", counted(count(survey.receivers), "receiver"));
}

void SurveyRun::place_in_scan()
{
  const Affine to_scanner = scan ? scan->placement.to_scanner : Affine();
  if (scan)
  {
    survey = scan->placement.in_frame(std::move(survey));
    survey.focus_mask = mask_of(std::move(scan->soft_parts));
  }
  if (std::vector<double> &focus = job.survey.transducer.focus; scan && focus.size() == 3)
  {
    const Point moved = to_scanner.inverse()({focus[0], focus[1], focus[2]});
    focus.assign(moved.begin(), moved.end());
  }
  if (job.output.focus_mask.empty())
    return;
  require(job.settings.dimension == 3,
          "Output/Focus mask: it needs Dimension = 3. In 2D, give a Focus region.");
  comm.together(
      [&]
      {
        survey.focus_mask =
            mask_of(read_volume(job.output.focus_mask, comm.is_root() ? &stream : nullptr), to_scanner);
      });
}

std::string SurveyRun::focus_array()
{
  if (job.survey.transducer.steering == Steering::straight)
    return {};
  reversal_shortfall = reverse_time(survey, simulation, job, log);
  const Survey stated = scan ? Placement{scan->placement.to_scanner.inverse(), {}}.in_frame(survey) : survey;
  const auto array = std::find_if(stated.sources.begin(), stated.sources.end(),
                                  [](const Source &source) { return !source.transducers.empty(); });
  return element_table(*array, job.settings.dimension, job.survey.transducer.velocity);
}

void SurveyRun::plan_traces()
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
  comm.together(
      [&]
      {
        synthesis = TraceSynthesis::of(job, comm.is_root() ? &stream : nullptr, survey.sources,
                                       records_motion(survey));
      });
  speed_at_receivers = simulation.fluids({survey.receivers[0]})[0].wave_speed;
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
    if (scan)
    {
      const std::filesystem::path file =
          std::filesystem::absolute(job.output.directory) / "dry_run_wave_speed.png";
      const std::vector<double> &focus = job.survey.transducer.focus;
      const Point through = scan->placement.to_scanner(focus.size() == 3 ? Point{focus[0], focus[1], focus[2]}
                                                                         : simulation.domain().centre());
      comm.on_root(
          [&]
          {
            std::filesystem::create_directories(job.output.directory);
            ScanPictures(scan->scan, scan->placement).draw_model(survey, through, file);
          });
      return log.line("Picture: ", file.string());
    }
    for (const std::filesystem::path &file :
         draw_model(at_first_frequency(), job.settings.dimension, survey, comm, job.output.directory))
      log.line("Picture: ", std::filesystem::absolute(file).string());
  }
  catch (const RunError &error)
  {
    log.warn("the model is not drawn: ", error.what());
  }
}

Simulation SurveyRun::at_first_frequency() const
{
  return job.survey.wavelet.empty() ? simulation.at(job.survey.frequencies.at(0)) : simulation;
}

Settings SurveyRun::settings_at(int frequency) const
{
  const Settings stated = parameters.job(frequency).settings;
  const Settings settings = scan ? scan->applied_to(stated) : stated;
  return synthesis ? synthesis->settings_for(frequency, settings) : settings;
}

std::vector<Chore> SurveyRun::chores() const
{
  std::vector<Chore> all;
  for (const FrequencyResult &run : results.runs)
    all.push_back({std::hypot(run.frequency, run.damping / (2 * pi)), results.sources});
  return all;
}

void SurveyRun::form_groups(const Cluster &cluster)
{
  const std::vector<Chore> all = chores();
  const auto hardest =
      int(std::max_element(all.begin(), all.end(),
                           [](const Chore &a, const Chore &b) { return a.frequency < b.frequency; }) -
          all.begin());
  results.groups = choose_groups(
      all, job.settings, cluster.ranks,
      [&](int groups) { return plan(simulation, hardest, groups, cluster.part(cluster.ranks / groups)); });
  if (results.groups > 1 || job.settings.solver.groups > 1)
    log.line("Groups: ", results.groups, ", of ", cluster.ranks / results.groups,
             cluster.ranks % results.groups == 0 ? "" : " or more",
             cluster.ranks == results.groups ? " rank" : " ranks",
             job.settings.solver.groups > results.groups
                 ? "; there are too few ranks or solves for more groups"
                 : "");
}

Plan SurveyRun::plan(const Simulation &of_group, int frequency, int groups, const Cluster &part) const
{
  return of_group.plan(job.survey.frequencies[frequency], receiving ? receiving->with_points(survey) : survey,
                       for_one_of(groups, settings_at(frequency)), part);
}

double SurveyRun::sampled_values(const Plan &plan) const
{
  const OutputSettings &output = job.output;
  const int dim = job.settings.dimension;
  double on_lattice = plan.unknowns();
  if (const std::vector<GridInput> grids = simulation.grids(); !grids.empty())
    on_lattice = double(product(grids[0].lattice.shape));
  const Box &domain = simulation.domain();
  double on_voxels = on_lattice;
  if (const std::optional<Voxels> voxels = scan ? scan->scan.voxels : model_voxels(simulation);
      voxels && dim == 3)
    on_voxels = std::min(double(product(voxels->shape)),
                         domain.extent(0) * domain.extent(1) * domain.extent(2) / voxels->place.volume());
  // The maps need the pressure, the power, and two values for each component of the velocity.
  return (output.nifti ? (2 + 2 * dim) * on_voxels : 0) +
         count(field_components_of(job)) *
             ((output.npy || output.hdf5 ? on_lattice : 0) + (output.vtu ? plan.unknowns() : 0));
}

void SurveyRun::dry_run(const Cluster &cluster)
{
  const double reading = watch.seconds();
  form_groups(cluster);
  const Cluster part = cluster.part(cluster.ranks / results.groups);
  std::vector<Plan> plans;
  while (plans.size() < results.runs.size())
    plans.push_back(plan(simulation, count(plans), results.groups, part));
  double fullest = 0;
  for (const Plan &own : plans)
  {
    fullest = std::max(fullest, own.node_memory() * cluster.ranks_per_node / part.ranks_per_node);
    log.line(own.frequency(), " Hz: ", rounded(own.unknowns()), " unknowns; ", own.text(), "; memory ",
             rounded(own.memory() / megabyte), " MB");
  }
  const int nodes = (cluster.ranks - 1) / cluster.ranks_per_node + 1;
  log.line("Memory per node: at most ", rounded(fullest / megabyte), " of ",
           rounded(cluster.memory_per_rank * cluster.ranks_per_node / megabyte), " MB, for ",
           counted(cluster.ranks, "rank"), " on ", counted(nodes, "node"));
  for (const Plan &own : plans)
    simulation.check_memory(own);
  // A time reversal is one more solve, on a mesh of its own.
  const bool reverses = job.survey.transducer.steering != Steering::straight;
  std::vector<double> ends(results.groups, reading + (reverses ? plans[0].seconds() / results.sources : 0));
  for (const Task &task : tasks_for(chores(), job.settings.dimension, results.groups))
  {
    const Plan &own = plans[task.frequency];
    *std::min_element(ends.begin(), ends.end()) +=
        task.solves *
        (own.seconds() / results.sources + (synthesis ? 0 : own.seconds_of_sampling(sampled_values(own))));
  }
  log.line("Expected time: about ", duration_text(*std::max_element(ends.begin(), ends.end())),
           ", on cores like this one",
           job.settings.discretization.accuracy ? "; more if the first mesh misses the Accuracy" : "");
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
        std::vector<std::string> files = input_files(parameters, simulation);
        files.push_back(parameter_file);
        store.emplace(job.output.directory, result_inputs(parameters, simulation, checksums), files);
        if (const std::optional<std::string> weakness = store->weakness_of_lock())
          log.warn("the file system of '", printable(job.output.directory), "' ", *weakness);
        if (resume)
          resume_store();
      });
}

void SurveyRun::resume_store()
{
  SavedSolves saved(job, survey, as_utf8(results.petsc_options), synthesis && synthesis->is_extended());
  store->resume(
      results,
      [&](const ResultStore::Inputs &stored, const ResultStore::Inputs &now)
      {
        if (may_have_been_read_otherwise(stored, simulation))
          log.warn("the saved solves are of an earlier release, which passed over some of what files say of "
                   "their axes, units and columns. "
                   "If the lines above differ from that run's log, start again without --resume.");
        saved.misses_motion =
            stored.count("Survey/Components") == 0 && (records_motion(survey) || has_forces(survey));
        return brought_up_to_date(stored, now);
      },
      [&](int frequency, int source, const SolveRecord &record)
      { return saved.admit(record, source, outlines[frequency].tolerance, outlines[frequency].residual); });
  saved.report(log);
}

std::vector<std::vector<int>> SurveyRun::pending_solves(bool resume) const
{
  std::vector<std::vector<int>> pending(results.runs.size());
  std::size_t done = 0;
  for (std::size_t f = 0; f < pending.size(); ++f)
  {
    for (int source = 0; source < results.sources; ++source)
      if (results.runs[f].solves.count(source) == 0)
        pending[f].push_back(source);
    comm.broadcast(pending[f]);
    done += results.runs[f].solves.size();
  }
  if (resume)
    log.line("Resuming: ", done, " of ", pending.size() * results.sources, " solves are done already");
  if (job.settings.discretization.estimate_error &&
      std::any_of(results.runs.begin(), results.runs.end(),
                  [](const FrequencyResult &run) { return !run.error_estimate(); }))
    log.warn("some of those solves were saved without an error estimate, so their error is not known.");
  return pending;
}

bool SurveyRun::draws(int frequency, int source) const
{
  return job.output.png && !synthesis &&
         (!job.output.chooses_fields || !results.has_many_solves() || frequency + source == 0);
}

std::optional<std::string> SurveyRun::run(bool resume)
{
  const Cluster cluster = Cluster::of(comm.handle());
  form_groups(cluster);
  const int number = group_of(comm.rank(), comm.size(), results.groups);
  const Communicator group = comm.split(number);
  Dispatcher dispatcher(comm, group, number, results.groups);
  std::ostringstream waiting_lines;
  std::ostream &own_stream = results.groups == 1 ? stream : waiting_lines;
  const Simulation of_group(simulation, group.handle(), &own_stream);
  SharedPlans plans(
      count(results.runs), results.groups,
      [&](int frequency)
      {
        Plan own = plan(of_group, frequency, results.groups, cluster.part(group.size()));
        of_group.check_memory(own);
        return own;
      },
      dispatcher, waiting_lines, log);
  outlines = plans.outlines();
  open_store(resume);
  if (const std::string elements = focus_array(); !elements.empty())
    comm.on_root(
        [&] { write_whole_file(std::filesystem::path(job.output.directory) / "elements.csv", elements); });
  if (job.output.png && !Canvas::draws_text())
    log.warn("the pictures have no labels, since LSweeps was built without cairo.");
  if (job.output.chooses_fields && !synthesis && results.has_many_solves())
    log.line("Pictures: only the first solve is drawn, since there are so many. Output/Fields = png draws "
             "them all.");

  const std::vector<std::vector<int>> pending = pending_solves(resume);
  std::vector<Chore> left = chores();
  double work = 0;
  double unknowns = 0;
  for (std::size_t f = 0; f < left.size(); ++f)
  {
    solves_left += left[f].solves = count(pending[f]);
    work += left[f].solves * outlines[f].unknowns;
    unknowns += outlines[f].unknowns;
  }
  countdown.emplace(work);
  const std::vector<Task> tasks = tasks_for(left, job.settings.dimension, results.groups);
  const Log own_log(group.is_root() ? &own_stream : nullptr);
  const FieldPictures::Work drawn{
      draws(count(left) - 1, results.sources - 1) ? count(left) * results.sources : 1, comm.max(unknowns),
      results.sources, job.settings.discretization.estimate_error};
  GroupWork worker{job,
                   of_group,
                   scan,
                   survey,
                   receiving,
                   group,
                   own_log,
                   dispatcher,
                   waiting_lines,
                   [this](int frequency, int source) { return draws(frequency, source); },
                   meter,
                   FieldPictures(simulation, group, drawn, meter.has_value()),
                   solves_left == 1,
                   resume};
  dispatcher.run(
      count(tasks),
      [&](int i)
      {
        const auto first = pending[tasks[i].frequency].begin() + tasks[i].first;
        worker.solve(plans, tasks[i].frequency, {first, first + tasks[i].solves});
      },
      [&](std::string bytes)
      {
        Report report;
        Packet packet(std::move(bytes));
        report.pass(packet);
        take(std::move(report));
      });
  worker.kept.reset();
  finish();
  std::string message = failure().value_or(trace_shortfall.value_or(reversal_shortfall.value_or("")));
  comm.broadcast(message);
  return message.empty() ? std::nullopt : std::optional(message);
}

void SurveyRun::take(Report report)
{
  FrequencyResult &run = results.runs[report.frequency];
  if (!report.lines.empty())
    log.line(starts_with(report.lines, "Frequency") || report.kind == Report::Kind::task_done
                 ? ""
                 : text("Frequency ", run.frequency, " Hz, continued\n"),
             report.lines.substr(0, report.lines.size() - 1));
  if (!report.choices.empty() &&
      std::exchange(outlines[report.frequency].choices, report.choices) != report.choices)
    has_new_choices = true;
  if (report.kind == Report::Kind::begins || report.kind == Report::Kind::solved)
  {
    begin_output();
    store->clear(report.frequency, report.source);
  }
  if (report.kind == Report::Kind::solved)
  {
    if (has_new_choices && watch.seconds() >= next_write)
      write_parameters();
    if (!report.shortfall.empty())
      shortfalls[report.frequency] = report.shortfall;
    // The record comes last: it vouches for the solve's other files. A solve that falls short of the accuracy
    // gets none, so that it is tried again.
    report.record.petsc_options = results.petsc_options;
    store->save(results, report.frequency, report.source, report.record, report.shortfall.empty());
    countdown->add(outlines[report.frequency].unknowns);
    --solves_left;
  }
  if (report.kind != Report::Kind::batch_done)
    return;
  run.seconds = report.record.seconds;
  run.effort = report.effort;
  if (watch.seconds() >= next_write && solves_left > 0)
  {
    // The other ranks' memory is known only at the end.
    results.largest_rank_memory_mb = peak_memory() / megabyte;
    results.peak_memory_mb = comm.size() * results.largest_rank_memory_mb;
    write_results();
  }
  countdown->tell(log);
}

void SurveyRun::finish()
{
  comm.on_root(
      [&]
      {
        begin_output();
        write_time_traces();
      });
  results.peak_memory_mb = comm.sum(peak_memory()) / megabyte;
  results.largest_rank_memory_mb = comm.max(peak_memory()) / megabyte;
  comm.on_root([&] { write_results(); });
  log.line("Done in ", rounded(results.seconds), " s, with a peak of ", rounded(results.peak_memory_mb),
           " MB. The results are in ", job.output.directory);
  if (job.output.png && synthesis)
    log.line("Picture: ", (std::filesystem::absolute(job.output.directory) / "traces_s0.png").string());
  else if (job.output.png)
    log.line(
        "Picture: ", std::filesystem::absolute(ResultStore::field_stem(job.output.directory, 0, 0)).string(),
        scan                                          ? ".amplitude"
        : field_components_of(job)[0] == Component::p ? ""
                                                      : "." + word_for(field_components_of(job)[0]),
        ".png");
}

void SurveyRun::write_parameters()
{
  has_new_choices = false;
  Parameters resolved = resolved_parameters(parameters, simulation, outlines);
  if (job.output.chooses_fields && !results.has_many_solves())
    resolved.values.at("Output/Fields") = "png";
  // Only monopoles have a transmission loss. Among other sources they have a measure of their own, which only
  // auto can say.
  const auto local =
      std::count_if(survey.sources.begin(), survey.sources.end(),
                    [&](const Source &source) { return survey.wants_levels && source.is_one_monopole(); });
  if (job.settings.discretization.error_measure == ErrorMeasure::automatic &&
      (local == 0 || local == results.sources))
    resolved.values.at("Discretization/Error measure") = local == 0 ? "overall" : "local";
  write_whole_file(std::filesystem::path(job.output.directory) / "parameters.prm",
                   text(ResultStore::parameters_heading, "\n",
                        results.petsc_options.empty()
                            ? ""
                            : "# PETSc had these options too: " + printable(results.petsc_options) + " .\n",
                        resolved.as_file(false)));
}

void SurveyRun::begin_output()
{
  if (const int removed = store->begin(); removed > 0)
    log.line("  replacing the ", removed, " files of an earlier run in ", job.output.directory);
}

void SurveyRun::write_time_traces()
{
  if (!synthesis)
    return;
  const int pictures = !job.output.png ? 0
                       : job.output.chooses_fields && results.sources > Results::many_solves
                           ? 1
                           : results.sources;
  TraceErrors errors(*synthesis, job.settings.discretization.accuracy);
  write_traces(results, store->values(), results.dim == job.settings.dimension ? survey : in_space(survey),
               *synthesis, errors, speed_at_receivers, pictures, job.output.directory, log);
  results.trace_error_estimate = errors.worst();
  if (const std::optional<double> error = results.trace_error_estimate)
    log.line("Traces: estimated error ", percent(*error));
  if (errors.misses_accuracy())
    trace_shortfall = errors.warning();
  else if (const std::optional<std::string> warning = errors.warning())
    log.warn(*warning);
}

void SurveyRun::write_results()
{
  const std::filesystem::path directory = job.output.directory;
  const bool plots = job.output.png && solves_left == 0;
  results.seconds = watch.seconds();
  if (has_new_choices)
    write_parameters();
  write_tables(results, store->values(), directory);
  if (job.output.hdf5)
    write_receivers_hdf5(results, store->values(), directory);
  if (meter && !survey.receivers.empty())
    write_levels(results, store->values(), *meter, plots, directory);
  if (quantities.target_strength)
    write_target_strengths(results, survey, plots, directory);
  if (quantities.focus)
    write_foci(results, directory);
  write_summary(results, directory);
  next_write = watch.seconds() + 30 * (watch.seconds() - results.seconds);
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
  else if (!shortfalls.empty())
    first = shortfalls.begin()->second + " The best results are written.";
  return first;
}
} // namespace lsweeps
