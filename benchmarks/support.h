#pragma once

#include <lsweeps/equations/acoustic/acoustic_form.h>
#include <lsweeps/planning/accuracy_plan.h>
#include <lsweeps/system/cell_records.h>

#include <deal.II/base/mpi.h>

#include <iostream>

namespace lsweeps::benchmarking
{
/// The least time of several runs.
template <typename Run>
double best_seconds(int runs, const Run &run)
{
  double best = infinity;
  for (int i = 0; i < runs; ++i)
  {
    const Stopwatch watch;
    run();
    best = std::min(best, watch.seconds());
  }
  return best;
}

/// A square or cube of `cells` Q4 cells a side, `layer` of them on each side absorbing, at 6 points per
/// wavelength.
struct Block
{
  Block(int dim, int cells, int layer, const Communicator &comm)
      : model(settings(dim, cells, layer), comm, Log()),
        plan(AccuracyPlan(settings(dim, cells, layer), model, .666, {1, model.medium.domain()}, Machine(comm))
                 .run()
                 .mesh),
        element(dim, 4, Quadrature::blended), form(element, plan.waves.omega),
        records(build_cells(plan, element, model.medium,
                            model.equation.projector(element, plan.waves.damped_omega()), comm))
  {
  }

  static Settings settings(int dim, int cells, int layer)
  {
    Settings result;
    result.dimension = dim;
    result.medium.wave_speed.expression = "1 + z / 40 + x * z / 3000";
    result.domain.upper_corner.assign(dim, cells - 2 * layer);
    result.discretization.cell_size = 1;
    result.domain.absorbing_cells = layer;
    return result;
  }

  MediumAndMesh model;
  MeshPlan plan;
  Element element;
  AcousticForm form;

  Cells records;
};
} // namespace lsweeps::benchmarking
