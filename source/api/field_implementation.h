#pragma once

#include <lsweeps/api/field.h>
#include <lsweeps/equations/wave_field.h>
#include <lsweeps/survey/lattice_sampler.h>

namespace lsweeps
{
struct Field::Implementation
{
  const WaveField &wave;
  LatticeSamplers &samplers;
  Lattice usual_lattice;
  double frequency;
  /// The correction next to the source's points, or null if the field is not corrected.
  NearCorrection *near_correction = nullptr;
  Component component = Component::p;
};
} // namespace lsweeps
