#pragma once

#include <lsweeps/api/field.h>
#include <lsweeps/equations/wave_field.h>
#include <lsweeps/survey/lattice_sampler.h>
#include <lsweeps/survey/sheet.h>

namespace lsweeps
{
struct Field::Implementation
{
  const WaveField &wave;
  LatticeSamplers &samplers;
  Lattice usual_lattice;
  double frequency;
  /// The corrections next to the source's points and transducers, as far as there are any.
  std::vector<NearCorrection *> corrections = {};
  /// The transducers that the mesh does not resolve and that are not corrected, each with the distance up to
  /// which that matters.
  std::vector<std::pair<Sheet, double>> unresolved = {};
  Component component = Component::p;
};
} // namespace lsweeps
