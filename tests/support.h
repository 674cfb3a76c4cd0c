#pragma once

#include <lsweeps/api/problem.h>
#include <lsweeps/api/runtime.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/planning/accuracy_plan.h>
#include <lsweeps/solver/factorised_system.h>
#include <lsweeps/solver/frequency_solver.h>

#include <fstream>
#include <iostream>
#include <numeric>
#include <random>

namespace lsweeps::testing
{
/// Starts MPI, and writes the file that is compared. A line shows a value, so that a drift is seen, and the
/// bound that the value must keep for an outside reason.
class Test
{
public:
  Test() : comm(MPI_COMM_WORLD)
  {
    if (comm.is_root())
      output.open("output");
  }

  template <typename... Parts>
  void print(const Parts &...parts)
  {
    output << text(parts...) << std::endl;
  }
  void holds(const std::string &claim, bool is_true)
  {
    output << claim << (is_true ? "" : ": FALSE") << std::endl;
  }
  void at_most(const std::string &what, double value, double bound)
  {
    holds(text(what, ": ", rounded(value), ", at most ", bound), value <= bound);
  }
  void at_least(const std::string &what, double value, double bound)
  {
    holds(text(what, ": ", rounded(value), ", at least ", bound), value >= bound);
  }
  /// For a value that rounding errors decide. It differs between processors, so it shows only if it fails.
  void noise_at_most(const std::string &what, double value, double bound)
  {
    holds(text(what, " at most ", bound, value <= bound ? "" : text(", but is ", value)), value <= bound);
  }

  Runtime runtime;
  Communicator comm;

private:
  std::ofstream output;
};

/// Returns whether `action` throws an `Error` whose message holds these words.
template <typename Error, typename Action>
bool is_refused(const std::string &words, const Action &action)
{
  try
  {
    action();
  }
  catch (const Error &error)
  {
    return std::string(error.what()).find(words) != std::string::npos;
  }
  return false;
}

/// The unit square or cube, with a wave speed of 1.
inline Settings unit_box(int dim)
{
  Settings settings;
  settings.dimension = dim;
  settings.medium.wave_speed.expression = "1";
  settings.domain.lower_corner.assign(dim, 0);
  settings.domain.upper_corner.assign(dim, 1);
  return settings;
}

inline Source point_source(const Point &point)
{
  return {{point}, {}, {}};
}

inline Solution solve(const Settings &settings, double frequency, const Source &source,
                      const std::vector<Point> &receivers, MPI_Comm comm = MPI_COMM_WORLD)
{
  return Problem(settings, frequency, comm).solve({source}, receivers)[0];
}

/// Seeded points of the unit box, none nearer to `centre` than `distance`.
inline std::vector<Point> points_away_from(const Point &centre, double distance, int dim)
{
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform;
  std::vector<Point> points;
  while (points.size() < 200)
    if (const Point point{uniform(random), uniform(random), dim == 3 ? uniform(random) : 0};
        length(point - centre) > distance)
      points.push_back(point);
  return points;
}

inline double relative_error(const std::vector<Complex> &values, const std::vector<Complex> &reference)
{
  double difference = 0;
  double size = 0;
  for (std::size_t i = 0; i < reference.size(); ++i)
  {
    difference += std::norm(values.at(i) - reference[i]);
    size += std::norm(reference[i]);
  }
  return std::sqrt(difference / size);
}

/// Against the field of a unit point source in free space.
inline double green_error(const Solution &solution, const std::vector<Point> &receivers, const Point &source,
                          double frequency, int dim)
{
  std::vector<Complex> exact;
  for (const Point &receiver : receivers)
  {
    const double r = length(receiver - source);
    const double kr = 2 * pi * frequency * r;
    exact.push_back(dim == 2 ? Complex(-std::cyl_neumann(0, kr), std::cyl_bessel_j(0, kr)) / 4.
                             : std::polar(1 / (4 * pi * r), kr));
  }
  return relative_error(solution.values, exact);
}

inline std::vector<double> random_vector(const DiscreteSystem &system, SourceBatch batch = {})
{
  std::mt19937 random(system.comm.rank());
  std::normal_distribution<double> normal;
  std::vector<double> values(batch.size(system.numbering.owned()));
  std::generate(values.begin(), values.end(), [&] { return normal(random); });
  return values;
}

/// A factorised system, for tests of its parts.
struct Factorised
{
  Factorised(const Settings &settings, double frequency, const Communicator &comm)
      : model(settings, comm, Log()),
        solver(AccuracyPlan(settings, model, frequency, {1, model.medium.domain()}, Machine(comm)).run(),
               model.medium, comm)
  {
    solver.factorise();
  }

  MediumAndMesh model;
  FrequencySolver solver;
};
} // namespace lsweeps::testing
