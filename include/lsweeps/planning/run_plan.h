#pragma once

#include <lsweeps/planning/cost_model.h>
#include <lsweeps/planning/medium_and_mesh.h>

namespace lsweeps
{
/// Everything that is decided for one frequency before anything large is allocated. The same on every rank.
struct RunPlan
{
  /// Collective. Chooses what the settings leave open so that `sources` solves take the least time within the
  /// memory at hand. Refuses more unknowns than can be numbered, and patches that the mesh cannot hold.
  RunPlan(MeshPlan mesh, const Settings &settings, const Medium &medium, int sources,
          const Communicator &comm);

  /// Refuses a run that is expected not to fit, and warns of one that only just does.
  void check_memory(const Log &log) const;
  /// The choice, in one line.
  std::string choice_text() const;
  /// `settings` with the choices in place of what they left open.
  Settings filled_in(Settings settings) const;
  /// The batch for the next solve when `sources` are left.
  SourceBatch batch_for(int sources) const;

  MeshPlan mesh;
  Quadrature quadrature;
  SolverChoice choice;
  /// Bytes over all ranks: expected at the peak, and to be had.
  double memory = 0;
  double available_memory = 0;

private:
  std::string unit_hint;
};

/// Collective. The plan for a frequency of a model.
RunPlan plan_run(const Settings &settings, const MediumAndMesh &model, double frequency, int sources,
                 const Communicator &comm);
} // namespace lsweeps
