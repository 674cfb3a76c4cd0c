#pragma once

#include <lsweeps/patches/checkerboard.h>

namespace lsweeps
{
/// What the medium says about cutting it: where, with what layers, and at the price of how many iterations.
class CutAdvisor
{
public:
  CutAdvisor(const MeshPlan &mesh, const Medium &medium);

  /// The partition with `shape` patches; what the settings state stands.
  Partition partition(const MultiIndex &shape, const SolverSettings &settings) const;
  double expected_iterations(const Partition &partition, const SolverSettings &settings) const;

private:
  std::vector<double> place_cuts(int axis, int patches) const;

  const MeshPlan &mesh;
  const Overview &speed;
};
}
