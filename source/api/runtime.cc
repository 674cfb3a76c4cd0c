#include <lsweeps/api/runtime.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/krylov/petsc.h>

#include <deal.II/base/mpi.h>

namespace lsweeps
{
struct Runtime::Implementation
{
  /// PETSc keeps pointers to these.
  std::vector<std::string> arguments;
  std::vector<char *> words;
  std::optional<dealii::Utilities::MPI::MPI_InitFinalize> libraries;
};

Runtime::Runtime(std::vector<std::string> arguments) : implementation(std::make_unique<Implementation>())
{
  implementation->arguments = std::move(arguments);
  for (std::string &word : implementation->arguments)
    implementation->words.push_back(word.data());
  int argc = count(implementation->words);
  implementation->words.push_back(nullptr);
  char **argv = implementation->words.data();
  implementation->libraries.emplace(argc, argv, 1);
  check_petsc(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
}

Runtime::~Runtime() = default;

std::vector<std::string> Runtime::unused_options() const
{
  PetscInt left = 0;
  char **names = nullptr;
  check_petsc(PetscOptionsLeftGet(nullptr, &left, &names, nullptr));
  std::vector<std::string> unused;
  for (const std::string &option : implementation->arguments)
    if (std::any_of(names, names + left, [&](const char *name) { return text("-", name) == option; }) &&
        !starts_with(option, "-log_") && !starts_with(option, "-options_"))
      unused.push_back(option);
  check_petsc(PetscOptionsLeftRestore(nullptr, &left, &names, nullptr));
  return unused;
}
} // namespace lsweeps
