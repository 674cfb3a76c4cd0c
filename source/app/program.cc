#include <lsweeps/api/parameters.h>
#include <lsweeps/api/runtime.h>
#include <lsweeps/app/command_line.h>
#include <lsweeps/app/program.h>
#include <lsweeps/app/survey_run.h>
#include <lsweeps/base/launch.h>
#include <lsweeps/base/memory.h>
#include <lsweeps/base/version.h>

#include <csignal>
#include <iostream>
#include <thread>

namespace lsweeps
{
namespace
{
/// Returns what to say if a solve did not converge.
std::optional<std::string> run_command(const CommandLine &command, const Runtime &runtime,
                                       const Communicator &comm)
{
  const Log log(comm.is_root() ? &std::cout : nullptr);
  if (!command.error.empty())
    throw InputError(command.error);
  if (!command.reply.empty())
  {
    log.line(trim(command.reply));
    return std::nullopt;
  }
  Parameters parameters;
  comm.together(
      [&]
      {
        parameters.read(command.parameter_file);
        for (const std::string &assignment : command.assignments)
          parameters.set(assignment);
        replace_group_names(parameters);
      });
  log.line("LSweeps ", version(), " on ", counted(comm.size(), "rank"));
  SurveyRun survey(parameters, command.parameter_file, command.dry_run, comm, std::cout);
  if (command.dry_run)
  {
    survey.dry_run(command.ranks ? Cluster::like_this_node(
                                       *command.ranks, command.ranks_per_node,
                                       command.node_memory ? std::optional(*command.node_memory * megabyte)
                                                           : std::nullopt)
                                 : Cluster::of(comm.handle()));
    return std::nullopt;
  }
  std::optional<std::string> failure = survey.run(command.resume);
  // A mistyped option would otherwise pass for one of PETSc's.
  for (const std::string &option : runtime.unused_options())
    log.warn("PETSc did not use the option ", excerpt(option), ". Our own options have two dashes.");
  return failure;
}

ExitStatus run_and_report(const CommandLine &command, const Runtime &runtime)
{
  const Communicator comm(MPI_COMM_WORLD);
  const auto ending = [&](ExitStatus status, const std::string &message)
  {
    if (comm.is_root())
      std::cerr << "Error: " + message + "\n";
    return status;
  };
  // The other ranks may be waiting for this one, and can only be stopped.
  const auto lone_ending = [&](ExitStatus status, const std::string &message)
  {
    std::cerr << "Error: " + message + "\n";
    if (comm.size() > 1)
      MPI_Abort(MPI_COMM_WORLD, int(status));
    return status;
  };
  try
  {
    const std::optional<std::string> failure = run_command(command, runtime, comm);
    return failure ? ending(ExitStatus::not_converged, *failure) : ExitStatus::solved;
  }
  catch (const InputError &error)
  {
    return ending(ExitStatus::bad_input, error.what());
  }
  catch (const RunError &error)
  {
    return ending(ExitStatus::failure, error.what());
  }
  catch (const std::bad_alloc &)
  {
    return lone_ending(ExitStatus::bad_input,
                       "the run does not fit in memory. Set Solver/Memory limit, or lower the frequency.");
  }
  catch (const std::exception &error)
  {
    return lone_ending(ExitStatus::failure, error.what());
  }
}
} // namespace

ExitStatus run_program(const std::vector<std::string> &arguments)
{
  // A limit on file size is reported as a failed write, like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  const CommandLine command(arguments);
  std::optional<Runtime> runtime;
  try
  {
    runtime.emplace(command.petsc_arguments);
  }
  catch (const RunError &error)
  {
    // The launcher may kill all tasks once one has failed, so the others leave the first time to speak.
    if (Launch::of_this_process().task == 0)
      std::cerr << text("Error: ", error.what(), "\n");
    else
      std::this_thread::sleep_for(std::chrono::seconds(1));
    return ExitStatus::failure;
  }
  return run_and_report(command, *runtime);
}
} // namespace lsweeps
