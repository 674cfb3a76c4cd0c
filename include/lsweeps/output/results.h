#pragma once

#include <lsweeps/base/log.h>
#include <lsweeps/base/types.h>
#include <lsweeps/output/solution_spool.h>

namespace lsweeps
{
struct FrequencyResult
{
  /// Returns the largest error estimate among the solves, or nothing if one of them has no estimate.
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
  /// The finished solves, keyed by the index of the source.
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
  /// The indices of the receivers that record a source, keyed by the source's index. A source that has no
  /// entry is recorded by all receivers.
  std::map<int, std::vector<int>> own_receivers = {};
  std::optional<double> trace_error_estimate = {};
  int groups = 1;
  /// What each receiver records. It is empty if all record the pressure.
  std::vector<Component> components = {};

  /// A survey with more solves than this keeps its records in one Journal, and by default draws only its
  /// first solve.
  static constexpr double many_solves = 200;
  bool has_many_solves() const { return double(runs.size()) * sources > many_solves; }

  /// Returns the number of receivers that record `source`.
  std::size_t receivers_of(int source) const
  {
    return own_receivers.count(source) > 0 ? own_receivers.at(source).size() : receivers.size();
  }
  /// Returns the index, among all receivers, of the one that gives value number `place` of `source`.
  std::size_t receiver_number(int source, std::size_t place) const
  {
    const auto own = own_receivers.find(source);
    return own == own_receivers.end() ? place : own->second[place];
  }
};
} // namespace lsweeps
