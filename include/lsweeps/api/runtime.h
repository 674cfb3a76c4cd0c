#pragma once

#include <memory>
#include <string>
#include <vector>

namespace lsweeps
{
/// Starts MPI, PETSc and p4est, and keeps them running for as long as it lives. It is for a program that does
/// not start them itself.
class Runtime
{
public:
  /// Starts the libraries; every rank must call it. `arguments` are the program's name followed by PETSc's
  /// options. Throws a RunError if a launcher has started several tasks that MPI cannot connect.
  explicit Runtime(std::vector<std::string> arguments = {"lsweeps"});
  /// The tag of the constructor for a process that LSweeps does not own, such as a Python interpreter.
  struct Guest
  {
  };
  /// Starts those of the libraries that are not running yet. An MPI that is running already outlives this
  /// object. PETSc starts on this rank alone, and the signal handlers stay as they are.
  explicit Runtime(Guest);
  ~Runtime();
  Runtime(const Runtime &) = delete;
  Runtime &operator=(const Runtime &) = delete;

  /// Returns the options among the arguments that PETSc has not read so far, and will not read when it is
  /// finalized. The call is not collective.
  std::vector<std::string> unused_options() const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};
} // namespace lsweeps
