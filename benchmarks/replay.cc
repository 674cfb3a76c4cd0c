// Simulates one application of the merged schedule on equal patches, and prints its seconds.
//   replay PATCHES_X PATCHES_Y PATCHES_Z RANKS rows|balanced SOLVE_SECONDS FACE_MESSAGE_SECONDS
//   LATENCY_SECONDS

#include <lsweeps/sweeps/assignment.h>
#include <lsweeps/sweeps/replay.h>

#include <iostream>

int main(int argc, char **argv)
{
  using namespace lsweeps;
  const std::vector<std::string> words(argv + 1, argv + argc);
  const MultiIndex shape{std::stoi(words.at(0)), std::stoi(words.at(1)), std::stoi(words.at(2))};
  const RankAssignment kind = words.at(4) == "rows" ? RankAssignment::rows : RankAssignment::balanced;
  const double solve = std::stod(words.at(5));
  const double face = std::stod(words.at(6));
  const double latency = std::stod(words.at(7));
  const std::vector<int> owners =
      assign_ranks(kind, ScheduleKind::merged, shape, std::vector<double>(product(shape), 1.),
                   std::stoi(words.at(3)))
          .owners;
  const ReplayCosts costs{[&](Visit) { return solve; }, [&](const Direction &e)
                          { return latency + (std::count(e.begin(), e.end(), 0) == 2 ? face : 0); }};
  std::cout << replay(Schedule(ScheduleKind::merged, shape), owners, costs) << '\n';
}
