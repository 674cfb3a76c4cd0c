#pragma once

#include <lsweeps/planning/accuracy_plan.h>

namespace lsweeps
{
/// The companion is a second discretization of the same problem, which differs from the first in every
/// respect that causes an error: the degree, the local refinement, the PMLs and the tolerance. The error is
/// estimated from the difference of their results.
///
/// A finer companion measures the error directly. A coarser one costs a third as much, and gives the error by
/// extrapolation.
struct Companion
{
  bool is_finer() const { return step.degrees > 0; }

  AccuracyPlan plan;
  /// How the companion differs from the plan that it checks.
  Step step;
  /// The estimated error is this factor times the difference between the two results.
  double error_per_difference;
  /// Whether it was chosen over a coarser one only because it was expected to be cheap.
  bool is_bargain = false;
};

/// Returns the number of probes in `dim` dimensions. A probe is a solve in the companion in which a subset of
/// the receivers fire together with random phases. By reciprocity, a few probes check all shots that share
/// those receivers.
int probes_in(int dim);

enum class Scrutiny
{
  /// The companion is coarser.
  least,
  /// The companion is finer only where that costs little.
  usual,
  /// It is finer wherever that fits in memory.
  full
};

/// Returns the companion of `plan` in the medium of `model`, or nothing if none fits in memory. Collective.
std::optional<Companion> companion_of(const AccuracyPlan &plan, MediumAndMesh &model,
                                      Scrutiny scrutiny = Scrutiny::usual);

/// Returns the peak memory, in bytes, of a run that solves the companion first and `run` afterwards.
double memory_with(const std::optional<Companion> &companion, const RunPlan &run);
} // namespace lsweeps
