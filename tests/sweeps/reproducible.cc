// The result does not depend on the order in which messages arrive, on the number of ranks, or on batching.

#include "../support.h"

#include <thread>

using namespace lsweeps;
using namespace lsweeps::testing;

int main()
{
  Test test;
  Settings settings = unit_box(2);
  settings.medium.wave_speed.expression = "1 + 0.4 * sin(9 * z + 3 * x)";
  settings.solver.patches = {4, 3};
  constexpr double frequency = 9;

  Factorised system(settings, frequency, test.comm);
  const SourceBatch batch{Lanes::one, 3};
  const std::vector<double> b = random_vector(system.solver.system(), batch);
  std::vector<double> first(b.size());
  std::vector<double> again(b.size());
  system.solver.factors().precondition(b, first, batch);
  std::mt19937 random(test.comm.rank());
  system.solver.factors().sweeps()->hands_on = [&](Visit, const Direction &)
  {
    std::this_thread::sleep_for(std::chrono::microseconds(random() % 20 == 0 ? 2000 : 0));
    return true;
  };
  bool same = true;
  for (int trial = 0; trial < 3; ++trial)
  {
    system.solver.factors().precondition(b, again, batch);
    same = same && again == first;
  }
  test.holds("random delays change no bit", !test.comm.any(!same));

  const std::vector<Point> receivers = points_away_from({}, 0, 2);
  std::vector<Source> sources(19);
  std::transform(receivers.begin(), receivers.begin() + count(sources), sources.begin(), point_source);
  for (const KrylovVectors vectors : {KrylovVectors::seams, KrylovVectors::full})
  {
    settings.solver.krylov_vectors = vectors;
    settings.solver.sources_at_once = 1;
    const std::vector<Solution> alone = Problem(settings, frequency, MPI_COMM_SELF).solve(sources, receivers);
    settings.solver.sources_at_once = 16;
    const std::vector<Solution> together =
        Problem(settings, frequency, MPI_COMM_WORLD, count(sources)).solve(sources, receivers);
    double difference = 0;
    int iterations = 0;
    for (std::size_t i = 0; i < sources.size(); ++i)
    {
      difference = std::max(difference, together[i].convergence.converged
                                            ? relative_error(together[i].values, alone[i].values)
                                            : 1);
      iterations = std::max(iterations,
                            std::abs(together[i].convergence.iterations - alone[i].convergence.iterations));
    }
    const std::string name = vectors == KrylovVectors::seams ? "on the seams" : "on whole vectors";
    test.noise_at_most(name + ", batches on all ranks against single solves on one: difference", difference,
                       1e-4);
    test.noise_at_most(name + ", difference in iterations", iterations, 1);
  }
}
