#pragma once

#include <lsweeps/base/survey.h>

#include <cstdio>
#include <filesystem>

namespace lsweeps
{
/// The part of a Solution that stays in memory, with the place of its arrays in the SolutionSpool.
struct SpooledSolution
{
  Convergence convergence;
  /// The offset of the first array in the spool's file, in bytes.
  std::uint64_t offset = 0;
  /// The lengths of the three arrays: the values at the receivers, the scattered field and the far field.
  std::array<std::size_t, 3> sizes{};
  std::optional<Complex> backscatter = {};
  std::optional<Focus> focus = {};
  std::optional<double> error_estimate = {};
};

/// Keeps the arrays of all solutions so far in an unlinked temporary file, so that a survey's results may be
/// larger than the memory.
class SolutionSpool
{
public:
  /// The arrays of a Solution that are stored, in the order of SpooledSolution::sizes.
  static constexpr std::array<std::vector<Complex> Solution::*, 3> parts{
      &Solution::values, &Solution::scattered, &Solution::far_field};

  explicit SolutionSpool(std::filesystem::path directory);

  SpooledSolution put(const Solution &solution);
  /// Reads one array of a solution back. `part` is an index into `parts`.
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
