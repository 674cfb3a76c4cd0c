#pragma once

#include <lsweeps/base/communicator.h>
#include <lsweeps/sweeps/schedule.h>

namespace lsweeps
{
/// Runs a Schedule over MPI ranks and threads. A visit starts as soon as all its incoming traces have
/// arrived, the most urgent first (see Urgency), so the sweeps overlap and the blocks of sources are
/// pipelined. A visit sees its traces in a fixed order, whatever the order in which they arrived.
class Wavefronts
{
public:
  /// Solves on a patch for one block of sources, and fills in the values of `outputs`.
  using LocalSolve = std::function<void(Visit visit, int block, const std::vector<Trace> &inputs,
                                        std::vector<Trace> &outputs)>;

  /// Collective. `owners` gives each patch's rank.
  Wavefronts(const Schedule &schedule, std::vector<int> owners, MPI_Comm comm);

  /// Collective. Calls `solve` once for each block and each visit of this rank's patches, on all threads.
  void run(int blocks, const LocalSolve &solve);

private:
  struct Task
  {
    Visit visit;
    int chain;
    std::vector<Link> inputs;
    std::vector<Link> outputs;
  };
  class Pass;

  Communicator comm;
  std::vector<int> owners;
  /// This rank's visits, sorted by patch and then by sweep.
  std::vector<Task> tasks;
  int passes = 0;
};
} // namespace lsweeps
