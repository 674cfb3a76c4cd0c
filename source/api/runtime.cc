#include <lsweeps/api/runtime.h>
#include <lsweeps/base/communicator.h>
#include <lsweeps/base/launch.h>
#include <lsweeps/base/limits.h>
#include <lsweeps/base/mpi_state.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/krylov/petsc.h>

#include <deal.II/base/mpi.h>

#include <p4est_base.h>

namespace lsweeps
{
struct Runtime::Implementation
{
  ~Implementation()
  {
    if (ends_petsc && !mpi_has_ended())
      static_cast<void>(PetscFinalize());
    if (ends_mpi && !mpi_has_ended())
      MPI_Finalize();
  }

  /// What a guest has started.
  bool ends_mpi = false;
  bool ends_petsc = false;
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
  const Launch launch = Launch::of_this_process();
  launch.require_whole_job();
  const MpiEnvironment environment(launch);
  implementation->libraries.emplace(argc, argv, allowed_cores().size());
  launch.require_whole_job();
  check_petsc(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
}

Runtime::Runtime(Guest /*tag*/) : implementation(std::make_unique<Implementation>())
{
  int is_running = 0;
  MPI_Initialized(&is_running);
  if (is_running == 0)
  {
    const MpiEnvironment environment(Launch::of_this_process());
    int provided = 0;
    check_mpi(MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided));
    implementation->ends_mpi = true;
  }
  require_usable(MPI_COMM_SELF);
  if (PetscInitializeCalled == PETSC_FALSE)
  {
    PETSC_COMM_WORLD = MPI_COMM_SELF;
    check_petsc(PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr));
    check_petsc(PetscInitializeNoArguments());
    check_petsc(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
    implementation->ends_petsc = true;
  }
  if (p4est_package_id < 0)
  {
    sc_set_log_defaults(nullptr, nullptr, SC_LP_SILENT);
    p4est_init(nullptr, SC_LP_SILENT);
  }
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
