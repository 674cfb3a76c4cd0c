#include <lsweeps/solver/cuts.h>

namespace lsweeps
{
CutAdvisor::CutAdvisor(const MeshPlan &mesh, const Medium &medium) : mesh(mesh), speed(medium.wave_speed().overview()) {}

std::vector<double> CutAdvisor::place_cuts(int axis, int patches) const
{
  std::vector<double> cuts;
  for (int i = 1; i < patches; ++i)
    cuts.push_back(mesh.domain.lower[axis] + std::round(mesh.base_cells[axis] * i / patches) * mesh.domain.extent(axis) / mesh.base_cells[axis]);
  return cuts;
}

Partition CutAdvisor::partition(const MultiIndex &shape, const SolverSettings &settings) const
{
  Partition result;
  const auto stated = [](const std::vector<int> &values, int axis, int fallback) { return values.empty() ? fallback : values[values.size() == 1 ? 0 : axis]; };
  result.layer_speed = std::sqrt(speed.least * speed.greatest);
  for (int axis = 0; axis < mesh.dim; ++axis)
  {
    result.cuts[axis] = settings.cuts.empty() || shape[axis] == 1 ? place_cuts(axis, shape[axis]) : settings.cuts[axis];
    result.layer_cells[axis] = stated(settings.layer_cells, axis, (mesh.dim == 2 ? 11 : 3) / mesh.degree + 1);
    result.overlap_cells[axis] = stated(settings.overlap_cells, axis, 0);
  }
  result.layer_strength = settings.layer_strength.value_or(result.layer_cells[0] * mesh.degree);
  return result;
}

double CutAdvisor::expected_iterations(const Partition &partition, const SolverSettings &) const
{
  const MultiIndex shape = partition.shape();
  return 2 + shape[0] + shape[1] + shape[2];
}
}
