#include <lsweeps/app/command_line.h>
#include <lsweeps/app/parameters.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/base/version.h>

#include <CLI/CLI.hpp>

namespace lsweeps
{
CommandLine::CommandLine(const std::vector<std::string> &arguments) : petsc_arguments{arguments.at(0)}
{
  const auto is_petsc_option = [](const std::string &word)
  { return word.size() > 2 && word[0] == '-' && std::isalpha(static_cast<unsigned char>(word[1])) != 0; };
  std::vector<std::string> ours;
  for (std::size_t i = 1; i < arguments.size(); ++i)
  {
    const bool is_petsc_value = is_petsc_option(arguments[i - 1]) && !starts_with(arguments[i], "--") &&
                                std::filesystem::path(lower_case(arguments[i])).extension() != ".prm";
    (is_petsc_option(arguments[i]) || is_petsc_value ? petsc_arguments : ours).push_back(arguments[i]);
  }

  CLI::App app("LSweeps solves the Helmholtz equation at high frequency.", "lsweeps");
  app.add_option("FILE.prm", parameter_file, "The parameter file");
  app.add_option("--set", assignments,
                 "Overrides a parameter, as in --set 'Solver/Patches=8,3'; may be repeated")
      ->allow_extra_args(false)
      ->type_name("PATH=VALUE");
  app.add_flag("--dry-run", dry_run, "Prints unknowns, patches and memory, and solves nothing");
  app.add_flag("--resume", resume, "Goes on after the solves that an interrupted run has saved");
  app.add_flag_callback(
      "--print-parameters", [&] { reply = Parameters().as_file(true); },
      "Prints a parameter file with every default");
  app.add_flag_callback(
      "--print-reference", [&] { reply = parameter_reference(); }, "Prints the same as a page of Markdown");
  app.add_flag_callback(
      "--version", [&] { reply = "LSweeps " + version() + "\n"; }, "Prints the version");
  app.footer("Options with one dash, such as -ksp_monitor, go to PETSc. Run on P ranks with mpirun -n P.\n"
             "Exit status: 0 solved; 2 bad input, or too little memory; 3 not converged; 1 anything else.");
  try
  {
    std::reverse(ours.begin(), ours.end());
    app.parse(ours);
    if (reply.empty() && parameter_file.empty())
      error = "no parameter file is given. See lsweeps --help.";
  }
  catch (const CLI::CallForHelp &)
  {
    reply = app.help();
  }
  catch (const CLI::ParseError &problem)
  {
    error = text(problem.what(), ". See lsweeps --help.");
  }
}
} // namespace lsweeps
