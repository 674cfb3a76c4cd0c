#pragma once

#include <lsweeps/base/log.h>
#include <lsweeps/output/solve_record.h>

#include <cstdio>

namespace lsweeps
{
/// The records of a large survey in one file, a line each: [frequency, source, record] in JSON.
class Journal
{
public:
  explicit Journal(std::filesystem::path path) : path(std::move(path)) {}

  /// Passes on each whole line, and cuts off a last one that a run did not finish. Throws a DamagedRecord.
  void read(const std::function<void(int frequency, int source, const SolveRecord &)> &take) const;
  void append(int frequency, int source, const SolveRecord &record);

  const std::filesystem::path path;

private:
  struct Close
  {
    void operator()(std::FILE *stream) const { std::fclose(stream); }
  };

  std::unique_ptr<std::FILE, Close> file;
  Stopwatch since_sync;
};
} // namespace lsweeps
