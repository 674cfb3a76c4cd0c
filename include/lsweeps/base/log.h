#pragma once

#include <lsweeps/base/strings.h>

#include <chrono>
#include <map>
#include <ostream>

namespace lsweeps
{
/// Writes whole lines of text for the user. Without a stream, as on all ranks but the root, it writes
/// nothing.
class Log
{
public:
  explicit Log(std::ostream *stream = nullptr) : stream(stream) {}

  template <typename... Parts>
  void line(const Parts &...parts) const
  {
    if (stream != nullptr)
      *stream << text(parts..., '\n') << std::flush;
  }
  template <typename... Parts>
  void warn(const Parts &...parts) const
  {
    line("Warning: ", parts...);
  }

private:
  std::ostream *stream;
};

class Stopwatch
{
public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start).count(); }

  /// Returns the seconds that have elapsed, and restarts the watch.
  double lap()
  {
    const double elapsed = seconds();
    start = Clock::now();
    return elapsed;
  }

private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start = Clock::now();
};

/// The seconds spent in each phase of a run, keyed by the phase's name.
using PhaseTimes = std::map<std::string, double>;
} // namespace lsweeps
