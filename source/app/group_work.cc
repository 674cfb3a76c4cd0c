#include <lsweeps/api/survey_input.h>
#include <lsweeps/app/group_work.h>
#include <lsweeps/base/memory.h>
#include <lsweeps/base/values.h>
#include <lsweeps/output/field_files.h>
#include <lsweeps/output/nifti_files.h>
#include <lsweeps/output/scan_picture.h>

#include <utility>

namespace lsweeps
{
void Report::pass(Packet &packet)
{
  Solution &solution = record.solution;
  packet(kind, frequency, source, solution.convergence, solution.values, solution.scattered,
         solution.far_field, solution.backscatter, solution.focus, solution.error_estimate, record.unknowns,
         record.patches, record.seconds, shortfall, choices, effort, lines);
}

void GroupWork::report(Report message)
{
  if (message.kind == Report::Kind::batch_done || message.kind == Report::Kind::task_done)
    message.lines = std::exchange(waiting_lines, {}).str();
  Packet packet;
  if (comm.is_root())
    message.pass(packet);
  dispatcher.send(std::move(packet.bytes), message.kind == Report::Kind::begins);
}

void GroupWork::write_fields(const Solution &solution, const Field &field, int frequency, int source)
{
  const std::string stem = ResultStore::field_stem(job.output.directory, frequency, source);
  const Source &own = survey.sources[source];
  const std::string title = text(job.survey.frequencies[frequency], " Hz, source ", source);
  for (const Component component : field_components_of(job))
    field.with_component(component,
                         [&](const Field &part)
                         {
                           const bool is_named = component != Component::p;
                           const std::string name = is_named ? text(stem, ".", word_for(component)) : stem;
                           if (draws(frequency, source) && !scan)
                             pictures.write(part, own.points,
                                            is_named ? text(title, ", ", word_for(component)) : title,
                                            name + ".png");
                           if (job.output.vtu)
                             write_vtu(part, comm, name);
                           if (job.output.npy || job.output.hdf5)
                             write_on_lattice(part, comm, job.output.npy, job.output.hdf5, name);
                         });
  if (job.output.nifti)
  {
    const Voxels voxels = scan ? scan->scan.voxels : usual_voxels(field, simulation);
    const Exposure exposure =
        exposure_on(scan ? scan->placement.in_frame(voxels) : voxels, field, simulation);
    comm.on_root([&] { write_exposure(stem, voxels, exposure); });
  }
  if (draws(frequency, source) && scan)
  {
    const Point through = scan->placement.to_scanner(solution.focus       ? solution.focus->position
                                                     : own.points.empty() ? field.domain().centre()
                                                                          : own.points[0]);
    ScanPictures(scan->scan, scan->placement)
        .draw_amplitude(field, own, through, title, comm, stem + ".amplitude.png");
  }
  else if (draws(frequency, source))
  {
    const Point through = solution.focus       ? solution.focus->position
                          : own.points.empty() ? field.domain().centre()
                                               : own.points[0];
    // Under a free surface, as in the sea, a monopole's field is shown as a transmission loss.
    const DomainSettings &domain = job.settings.domain;
    const double at_one_metre = meter ? meter->pressure_at_one_metre(source, field.frequency()) : 0;
    if (at_one_metre > 0 && (domain.free_surface || domain.has_ground()))
      pictures.write_transmission_loss(field, through, at_one_metre, title, stem + ".amplitude.png");
    else if (meter)
      pictures.write_amplitude(
          field, through, own.transducers.empty() ? std::optional(meter->reference_pressure()) : std::nullopt,
          title, stem + ".amplitude.png");
  }
}

void GroupWork::solve(SharedPlans &plans, int frequency, const std::vector<int> &sources)
{
  if (kept && kept->first != frequency)
  {
    kept.reset();
    trim_heap();
  }
  const Plan &plan = plans(frequency);
  log.line("Frequency ", plan.frequency(), " Hz (", frequency + 1, " of ", job.survey.frequencies.size(),
           "): ", plan.text());
  if (!kept)
    kept.emplace(frequency, Problem(plan));
  Problem &problem = kept->second;
  const Survey whole = receiving ? receiving->with_points(survey) : survey;
  Survey part = whole;
  const auto take_sources = [&](Span<const int> numbers)
  {
    part.sources.clear();
    for (const int source : numbers)
      part.sources.push_back(whole.sources[source]);
  };
  take_sources(sources);
  // Only the first source may need its field, for a picture.
  const bool spares_fields = survey.wants_values_only && problem.gains_without_fields(part);
  const int with_fields = !spares_fields ? count(sources) : draws(frequency, sources[0]) ? 1 : 0;
  Progress progress(log, is_lone);
  const Plan::Implementation *told = nullptr;
  const auto state = [&](Report::Kind kind, int source)
  {
    Report message{kind, frequency, source};
    message.record.seconds = problem.seconds();
    return message;
  };

  Observer observer;
  observer.iteration = [&](int iteration, double residual) { progress.iteration(iteration, residual); };
  const auto take = [&](int source, Solution solution)
  {
    if (receiving)
      receiving->average(solution);
    progress.solved(source, count(survey.sources), solution, job.settings.dimension);
    if (survey.finds_focus && !solution.focus)
      log.warn("source ", source,
               " has no focus: the region or the mask where it is sought holds none of its field.");
    else if (solution.focus && solution.focus->is_at_edge && survey.focus_region.empty() &&
             job.output.focus_mask.empty())
      log.warn("the focus of source ", source,
               " lies at the edge of the domain or of the part where it is sought, and the amplitude may go "
               "on rising beyond that. Enlarge the domain, or give Output/Focus region.");
    Report message = state(Report::Kind::solved, source);
    message.record.solution = std::move(solution);
    message.record.unknowns = double(problem.unknowns());
    message.record.patches = problem.plan().choices().solver.patches;

    // A wavelet sets each frequency an accuracy, but only one that was asked for is a promise.
    if (job.settings.discretization.accuracy && problem.shortfall(message.record.solution))
      message.shortfall = problem.shortfall().value_or("");
    if (std::exchange(told, problem.plan().implementation.get()) != problem.plan().implementation.get())
      message.choices = choices_of(problem.plan());
    report(std::move(message));
  };
  observer.solved = [&](int i, Solution solution, const Field &field)
  {
    const int source = sources[i];
    // An earlier run's files must go before ours come.
    const bool has_files = draws(frequency, source) || job.output.has_fields();
    if (has_files && (!std::exchange(has_begun, true) || resumes))
      report(state(Report::Kind::begins, source));
    write_fields(solution, field, frequency, source);
    if (solution.focus)
      solution.focus = with_intensities(*solution.focus, field, simulation);
    if (solution.focus && scan)
      solution.focus = scan->placement.in_scanner(*solution.focus);
    take(source, std::move(solution));
  };
  observer.batch_done = [&]
  {
    Report message = state(Report::Kind::batch_done, 0);
    message.effort = problem.effort();
    report(std::move(message));
  };
  part.wants_values_only = false;
  take_sources(Span<const int>(sources).part(0, with_fields));
  if (with_fields > 0)
    problem.solve_survey(part, observer);

  part.wants_values_only = true;
  take_sources(Span<const int>(sources).part(with_fields, sources.size() - with_fields));
  observer.solved = nullptr;
  observer.recorded = [&](int i, const Solution &solution) { take(sources[with_fields + i], solution); };
  if (!part.sources.empty())
    problem.solve_survey(part, observer);

  PhaseTimes times = problem.seconds();
  log.line("  seconds: setup ", rounded(times.at("setup")), ", factorisation ",
           rounded(times["factorisation"]), ", solve ", rounded(times["solve"]),
           times.count("estimate") > 0 ? ", estimate " + rounded(times.at("estimate")) : "", ", output ",
           rounded(times.at("output")));
  report(state(Report::Kind::task_done, 0));
}
} // namespace lsweeps
