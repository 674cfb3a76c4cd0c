#pragma once

#include <lsweeps/base/interruption.h>

#include <pybind11/pybind11.h>

#include <optional>

namespace lsweeps::python
{
/// Runs a long call into the library with the GIL released. A Python exception, such as that of Ctrl-C, stops
/// the call on all ranks, and run() then raises it again. If the call is made by another thread than the one
/// that ends the interpreter, the interpreter's exit stops it in the same way.
class LongCall
{
public:
  void run(const std::function<void()> &work);

  /// Runs `step` with the GIL held, from within the `work` of run(). Returns false if this step or an earlier
  /// one has thrown; the exception is kept for run() to raise, and later steps are skipped.
  bool in_python(const std::function<void()> &step);

private:
  std::exception_ptr pending;
};

/// Runs `work` as a LongCall, and returns its result.
template <typename Work>
auto released(const Work &work)
{
  std::optional<decltype(work())> result;
  LongCall().run([&] { result.emplace(work()); });
  return std::move(*result);
}

/// Registers handlers that make fork() wait until the calls of other threads are at a safe point, and that
/// make the interpreter's exit stop those calls and wait briefly for them.
void guard_fork_and_exit();

/// Returns whether another thread's call was still running when the interpreter's exit gave up waiting for
/// it.
bool is_call_abandoned();
} // namespace lsweeps::python
