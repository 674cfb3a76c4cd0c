#pragma once

#include <lsweeps/sweeps/sweep_preconditioner.h>

namespace lsweeps
{
/// L-sweeps on cells whose matrices a user has assembled. It refers to the communicator, and its calls are
/// collective.
class UserSweeps
{
public:
  /// Sends the cells, which are records for a StoredForm, to their patches, and factorises those.
  UserSweeps(Cells cells, Checkerboard checkerboard, int dim, const Communicator &comm);

  DiscreteSystem &system() const { return *distribution.system; }
  /// Applies the sweeps to one vector on the system's rows.
  void apply(Span<const double> source, Span<double> output) { sweeps.apply(source, output, {}); }

private:
  Checkerboard board;
  std::vector<int> owners;
  Distribution distribution;
  SweepPreconditioner sweeps;
};
} // namespace lsweeps
