#pragma once

#include <lsweeps/base/log.h>
#include <lsweeps/output/solve_record.h>

#include <cstdio>

namespace lsweeps
{
/// One file that holds the SolveRecords of a large survey, for --resume. Each solve appends a line with the
/// JSON array [frequency, source, record].
class Journal
{
public:
  explicit Journal(std::filesystem::path path) : path(std::move(path)) {}

  /// Calls `take` for each complete line, and removes from the file a last line that an interrupted run left
  /// unfinished. Throws a DamagedRecord if a line cannot be parsed.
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
