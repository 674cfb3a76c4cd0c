// From a Problem's solves to what its observer is handed.

#include "field_implementation.h"
#include "problem_implementation.h"

#include <lsweeps/base/complex_vector.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/planning/checks.h>

#include <utility>

namespace lsweeps
{
namespace
{
/// The wave speed's grid or, for a formula, points as close as the DoFs are in the slowest medium.
Lattice usual_lattice(const MediumAndMesh &model, const MeshPlan &mesh)
{
  if (!model.medium.wave_speed().extent().empty())
    return *model.medium.wave_speed().grid();
  Lattice lattice;
  lattice.origin = mesh.domain.lower;
  const int levels = mesh.is_box ? mesh.refinement.wavelength_levels : 0;
  for (int axis = 0; axis < mesh.dim; ++axis)
  {
    lattice.shape[axis] = (std::max(mesh.inner_cells(axis),
                                    int(mesh.domain.extent(axis) /
                                        mesh.waves.cell_size_for(mesh.waves.speed_range[0]) / (1 << levels)))
                           << levels) *
                              mesh.degree +
                          1;
    lattice.spacing[axis] = mesh.domain.extent(axis) / (lattice.shape[axis] - 1);
  }
  return lattice;
}

/// In 3D the mesh is not refined for a transducer, so the field's kink spoils the cells that it cuts.
std::vector<std::pair<Sheet, double>> unresolved_transducers(const Source &source, const MeshPlan &mesh,
                                                             const Medium &medium)
{
  std::vector<std::pair<Sheet, double>> sheets;
  for (const Transducer &own :
       mesh.dim == 3 ? Span<const Transducer>(source.transducers) : Span<const Transducer>())
    sheets.emplace_back(Sheet(own, mesh.dim, mesh.geometry),
                        mesh.waves.cell_size_for(medium.speeds().minima.value(own.position)));
  return sheets;
}

Solution solution_of(Readings readings, const SolvedBatch &batch, int i, const Source &source,
                     const Survey &survey)
{
  Solution solution{readings.convergence, std::move(readings.values), {}, std::move(readings.far_field), {},
                    readings.focus};
  if (source.plane_wave)
  {
    solution.scattered = solution.values;
    solution.backscatter = solution.far_field.back();
    solution.far_field.pop_back();
    PlaneWave whole = *batch.field(i).incident;
    whole.order.reset();
    const PlainReceivers plain(source.recorded(survey.receivers),
                               source.recorded(batch.solver.locate_receivers(survey)));
    add_scaled(solution.values, 1,
               plain.gather(batch.solver.sampler().incident_values(whole, plain.points, plain.locations)));
  }
  return solution;
}
} // namespace

void Problem::solve_survey(const Survey &survey, const Observer &observer)
{
  Implementation &own = *implementation;
  require(!survey.wants_values_only || !observer.solved,
          "Survey: wants_values_only goes with Observer::recorded, since there may be no Field.");
  own.check(survey);
  const ErrorNorm norm = own.checked.norm_for(survey);
  std::optional<LatticeSamplers> samplers;
  // Whose mesh the samplers have located their points in.
  std::optional<int> sampled_mesh;
  own.solve(survey, observer.iteration,
            [&](SolvedBatch &batch, int first, std::vector<Readings> readings)
            {
              const Stopwatch watch;
              FrequencySolver &solver = batch.solver;
              if (std::exchange(sampled_mesh, own.checked.solver.builds()) != own.checked.solver.builds())
                samplers.emplace(solver.locator(), own.shared().comm);
              for (int i = 0; i < batch.size(); ++i)
              {
                const Source &source = survey.sources[first + i];
                Solution solution = solution_of(std::move(readings[i]), batch, i, source, survey);
                solution.error_estimate = own.checked.estimates[first + i];
                if (observer.recorded)
                  observer.recorded(first + i, solution);
                if (!observer.solved)
                  continue;
                const bool is_corrected =
                    solver.mesh().refinement.corrects_near_fields && norm.judges_field(source);
                const std::unique_ptr<NearCorrection> correction =
                    is_corrected ? solver.sampler().near_correction(source) : nullptr;
                const ThreadScope threads(solver.threads());
                const std::unique_ptr<NearCorrection> of_transducers =
                    survey.wants_fields ? solver.sampler().transducer_correction(source) : nullptr;
                Field::Implementation field{batch.field(i), *samplers,
                                            usual_lattice(own.present->model, solver.mesh()),
                                            own.plan.frequency()};
                for (NearCorrection *own_correction : {correction.get(), of_transducers.get()})
                  if (own_correction != nullptr)
                    field.corrections.push_back(own_correction);
                if (!of_transducers)
                  field.unresolved = unresolved_transducers(source, solver.mesh(), solver.medium());
                if (survey.wants_fields && !field.unresolved.empty() &&
                    !std::exchange(own.has_told_of_transducers, true))
                  own.shared().log.warn(
                      "within ", rounded(field.unresolved[0].second),
                      " m of a transducer the whole field is not resolved, and may be far less accurate than "
                      "elsewhere. NIfTI files and Python's exposure() hold NaN there. Only an isotropic "
                      "fluid of a real density in an open box, whose mesh has no hanging nodes, is corrected "
                      "for that.");
                observer.solved(first + i, std::move(solution), Field(field));
              }
              solver.times["output"] += watch.seconds();
              if (observer.batch_done)
                observer.batch_done();
            });
}
} // namespace lsweeps
