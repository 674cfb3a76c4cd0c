#pragma once

#include <lsweeps/base/log.h>
#include <lsweeps/base/types.h>
#include <lsweeps/output/solution_spool.h>

namespace lsweeps
{
struct FrequencyResult
{
  /// The worst over its solves, unless one of them has none.
  std::optional<double> error_estimate() const
  {
    double worst = 0;
    for (const auto &[source, solve] : solves)
    {
      if (!solve.error_estimate)
        return std::nullopt;
      worst = std::max(worst, *solve.error_estimate);
    }
    return worst;
  }

  double frequency = 0;
  double damping = 0;
  double unknowns = 0;
  std::vector<int> patches;

  PhaseTimes seconds;
  /// Counts of the work done, by name.
  std::map<std::string, double> effort;
  /// By the number of the source.
  std::map<int, SpooledSolution> solves;
};

/// The results of a survey so far.
struct Results
{
  int dim = 2;
  int sources = 0;
  std::vector<Point> receivers;
  std::vector<Point> far_field_directions;
  std::vector<FrequencyResult> runs;
  int ranks = 1;
  double seconds = 0;
  double peak_memory_mb = 0;
  double largest_rank_memory_mb = 0;
  std::string petsc_options = {};
  /// By source, the numbers of its receivers, where it does not have them all.
  std::map<int, std::vector<int>> own_receivers = {};
  std::optional<double> trace_error_estimate = {};
  int groups = 1;

  /// Such a survey keeps its records in one file, and by default has one picture.
  static constexpr double many_solves = 200;
  bool has_many_solves() const { return double(runs.size()) * sources > many_solves; }

  std::size_t receivers_of(int source) const
  {
    return own_receivers.count(source) > 0 ? own_receivers.at(source).size() : receivers.size();
  }
  std::size_t receiver_number(int source, std::size_t place) const
  {
    const auto own = own_receivers.find(source);
    return own == own_receivers.end() ? place : own->second[place];
  }
};
} // namespace lsweeps
