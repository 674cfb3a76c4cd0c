#pragma once

#include <lsweeps/api/problem.h>

#include <cstdio>
#include <filesystem>

namespace lsweeps
{
/// Where a solve's values lie in the spool.
struct SpooledSolution
{
  Convergence convergence;
  std::uint64_t offset = 0;
  /// Of the values, the scattered field and the far field.
  std::array<std::size_t, 3> sizes{};
  std::optional<Complex> backscatter = {};
  std::optional<Focus> focus = {};
  std::optional<double> error_estimate = {};
};

/// The values of all solves so far, in a file without a name, so that a survey may be larger than the memory.
class SolutionSpool
{
public:
  /// The members of a Solution, in the order of the sizes.
  static constexpr std::array<std::vector<Complex> Solution::*, 3> parts{
      &Solution::values, &Solution::scattered, &Solution::far_field};

  explicit SolutionSpool(std::filesystem::path directory);

  SpooledSolution put(const Solution &solution);
  std::vector<Complex> get(const SpooledSolution &place, std::size_t part) const;

private:
  struct Close
  {
    void operator()(std::FILE *stream) const { std::fclose(stream); }
  };
  void check(bool succeeded) const;

  std::filesystem::path directory;
  std::unique_ptr<std::FILE, Close> file;
  std::uint64_t end = 0;
};
} // namespace lsweeps
