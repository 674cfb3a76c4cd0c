#pragma once

#include <lsweeps/base/interruption.h>

#include <pybind11/pybind11.h>

#include <optional>

namespace lsweeps::python
{
/// A call into the library, without the GIL. An exception in Python, as from Ctrl-C, stops it on all ranks,
/// and is then raised again here. So does the interpreter's exit, if another thread makes the call.
class LongCall
{
public:
  void run(const std::function<void()> &work);

  /// Runs `step` with the GIL, from within that work. Tells whether all is still well.
  bool in_python(const std::function<void()> &step);

private:
  std::exception_ptr pending;
};

template <typename Work>
auto released(const Work &work)
{
  std::optional<decltype(work())> result;
  LongCall().run([&] { result.emplace(work()); });
  return std::move(*result);
}

/// Makes fork() and the interpreter's exit wait until the calls of other threads can bear them.
void guard_fork_and_exit();

/// Whether a call was still running when the interpreter went on with its exit.
bool is_call_abandoned();
} // namespace lsweeps::python
