#pragma once

#include <memory>
#include <string>
#include <vector>

namespace lsweeps
{
/// Runs MPI, PETSc and p4est for as long as it lives, for a program that does not start them itself.
class Runtime
{
public:
  /// `arguments` are the program's name and PETSc's options. Throws a RunError if a launcher has started
  /// several tasks that MPI cannot connect.
  explicit Runtime(std::vector<std::string> arguments = {"lsweeps"});
  /// For a process that is not ours, such as an interpreter's. MPI may be running already, and then outlives
  /// this. PETSc starts on this rank alone, and the handlers of signals stay as they are.
  struct Guest
  {
  };
  explicit Runtime(Guest);
  ~Runtime();
  Runtime(const Runtime &) = delete;
  Runtime &operator=(const Runtime &) = delete;

  /// Those options that PETSc has not asked for so far, and will not ask for as it ends.
  std::vector<std::string> unused_options() const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};
} // namespace lsweeps
