#pragma once

#include "agreement.h"

#include <lsweeps/api/field.h>
#include <lsweeps/api/simulation.h>
#include <lsweeps/planning/accuracy_plan.h>
#include <lsweeps/survey/lattice_sampler.h>
#include <lsweeps/survey/wave_field.h>

/// What the public classes hold.
namespace lsweeps
{
struct Simulation::Implementation
{
  Implementation(const Settings &given, MPI_Comm parent, std::ostream *stream)
      : comm(parent), log(comm.is_root() ? stream : nullptr), settings(agreed(given, comm)),
        model(settings, comm, log)
  {
  }

  Communicator comm;
  Log log;
  Settings settings;
  MediumAndMesh model;
};

struct Plan::Implementation
{
  /// The plan refers to it.
  std::shared_ptr<Simulation::Implementation> simulation;
  AccuracyPlan accuracy;
};

struct Field::Implementation
{
  const WaveField &wave;
  LatticeSamplers &samplers;
  Lattice usual_lattice;
  double frequency;
};
} // namespace lsweeps
