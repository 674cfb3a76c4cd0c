#pragma once

#include "agreement.h"

#include <lsweeps/api/field.h>
#include <lsweeps/api/simulation.h>
#include <lsweeps/planning/accuracy_plan.h>
#include <lsweeps/planning/companion.h>
#include <lsweeps/solver/near_field.h>
#include <lsweeps/survey/lattice_sampler.h>
#include <lsweeps/survey/wave_field.h>

/// What the public classes hold.
namespace lsweeps
{
struct Simulation::Implementation
{
  Implementation(const Settings &given, MPI_Comm parent, std::ostream *stream)
      : comm(parent), log(comm.is_root() ? stream : nullptr), settings(agreed(given, comm)),
        shared_model(std::make_shared<MediumAndMesh>(settings, comm, log))
  {
  }
  Implementation(const Implementation &whole, MPI_Comm part, std::ostream *stream)
      : comm(part), log(comm.is_root() ? stream : nullptr), settings(whole.settings),
        shared_model(whole.shared_model)
  {
  }

  Communicator comm;
  Log log;
  Settings settings;
  std::shared_ptr<MediumAndMesh> shared_model;
  MediumAndMesh &model = *shared_model;
};

struct Plan::Implementation
{
  /// The plan refers to it.
  std::shared_ptr<Simulation::Implementation> simulation;
  AccuracyPlan accuracy;
  /// None if the error is not estimated, or if no companion fits in memory.
  std::optional<Companion> companion;
  /// That whose medium has shaped the mesh, where it is another one.
  std::shared_ptr<Simulation::Implementation> shaping = {};
};

/// Collective. Adds the companion that the settings ask for.
Plan first_plan(std::shared_ptr<Simulation::Implementation> simulation, AccuracyPlan accuracy);

struct Field::Implementation
{
  const WaveField &wave;
  LatticeSamplers &samplers;
  Lattice usual_lattice;
  double frequency;
  const Source &source;
  NearField &near_field;
  /// By the source's points, where the field next to them is corrected; otherwise empty.
  std::vector<NearField::Surroundings> surroundings;
};
} // namespace lsweeps
