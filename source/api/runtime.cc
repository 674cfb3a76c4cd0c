#include <lsweeps/api/runtime.h>
#include <lsweeps/base/communicator.h>
#include <lsweeps/base/limits.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/krylov/petsc.h>

#include <deal.II/base/mpi.h>

#include <p4est_base.h>
#include <unistd.h>

#include <cstring>
#include <random>
#include <set>

namespace lsweeps
{
namespace
{
std::string variable(const char *name)
{
  const char *value = std::getenv(name);
  return value != nullptr ? value : "";
}

/// Whether no launcher has started this process.
bool is_alone()
{
  return (variable("OMPI_COMM_WORLD_SIZE") + variable("PMIX_RANK") + variable("PMI_RANK") +
          variable("SLURM_STEP_ID"))
      .empty();
}

/// Open MPI 4 gives all lone processes one scratch folder, which the first to end removes while another
/// starts. It makes and removes this one instead, in the parent that it would choose: unlike
/// temp_directory_path(), it heeds a setting of its own and creates a parent that is missing.
std::string own_session_folder()
{
  std::string parent = "/tmp";
  for (const char *name : {"TMP", "TEMP", "TMPDIR", "OMPI_MCA_orte_tmpdir_base"})
    parent = variable(name).empty() ? parent : variable(name);
  return text(parent, "/ompi.lsweeps.", getpid(), ".", std::random_device()());
}

/// When it ends, it removes the variables that MPI has added. With them, no child of this process could start
/// an MPI of its own.
class OwnEnvironment
{
public:
  ~OwnEnvironment()
  {
    for (const std::string &name : names())
      if (before.count(name) == 0)
        unsetenv(name.c_str());
  }

private:
  static std::set<std::string> names()
  {
    std::set<std::string> found;
    for (char **entry = environ; *entry != nullptr; ++entry)
      found.emplace(*entry, std::strcspn(*entry, "="));
    return found;
  }

  std::set<std::string> before = names();
};

/// On one node, Open MPI spends most of its start on a search for networks and devices. While this lives, it
/// skips what the environment does not ask for.
class QuickStart
{
public:
  QuickStart()
  {
    const std::string ranks = variable("OMPI_COMM_WORLD_SIZE");
    if (is_alone())
    {
      suggest("OMPI_MCA_ess_singleton_isolated", "1");
      suggest("OMPI_MCA_orte_top_session_dir", own_session_folder().c_str());
      suggest("OMPI_MCA_btl", "self");
      suggest("HWLOC_PLUGINS_PATH", "");
    }
    if (is_alone() || (!ranks.empty() && ranks == variable("OMPI_COMM_WORLD_LOCAL_SIZE")))
      suggest("OMPI_MCA_pml", "ob1");
  }
  ~QuickStart()
  {
    for (const char *name : suggested)
      unsetenv(name);
  }
  QuickStart(const QuickStart &) = delete;
  QuickStart &operator=(const QuickStart &) = delete;

private:
  void suggest(const char *name, const char *value)
  {
    if (std::getenv(name) == nullptr && setenv(name, value, 0) == 0)
      suggested.push_back(name);
  }

  std::vector<const char *> suggested;
};
} // namespace

struct Runtime::Implementation
{
  ~Implementation()
  {
    int has_ended = 0;
    MPI_Finalized(&has_ended);
    if (ends_petsc && has_ended == 0)
      static_cast<void>(PetscFinalize());
    if (ends_mpi && has_ended == 0)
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
  const QuickStart quickly;
  implementation->libraries.emplace(argc, argv, allowed_cores().size());
  check_petsc(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
}

Runtime::Runtime(Guest /*tag*/) : implementation(std::make_unique<Implementation>())
{
  int is_running = 0;
  int has_ended = 0;
  MPI_Initialized(&is_running);
  MPI_Finalized(&has_ended);
  if (has_ended != 0)
    throw RunError("MPI has been finalized, and cannot start again.");
  if (is_running == 0)
  {
    std::optional<OwnEnvironment> unchanged;
    if (is_alone())
      unchanged.emplace();
    const QuickStart quickly;
    int provided = 0;
    check_mpi(MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided));
    implementation->ends_mpi = true;
  }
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
