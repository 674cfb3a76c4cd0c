#include <lsweeps/api/parameters.h>
#include <lsweeps/app/command_line.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/base/version.h>

#include <getopt.h>

#include <filesystem>

namespace lsweeps
{
namespace
{
constexpr std::string_view help =
    R"(LSweeps solves acoustic and elastic wave problems in the frequency domain.
Usage: lsweeps FILE.prm [OPTIONS]

  --set PATH=VALUE    Overrides a parameter, as in --set 'Solver/Patches=8,3'; may be repeated
  --dry-run           Prints the unknowns, the patches, the memory and the time, and solves nothing
  --ranks N           With --dry-run, plans for N MPI ranks on nodes like this one
  --ranks-per-node N  With --ranks, states the ranks of each node
  --node-memory MB    With --ranks, states the memory of each node
  --resume            Goes on after the solves that an interrupted run has saved
  --print-parameters  Prints a parameter file with every default
  --print-reference   Prints the same as a page of Markdown
  --version           Prints the version
  -h, --help          Prints this text

Options with one dash, such as -ksp_monitor, go to PETSc. Run on P ranks with mpirun -n P.
Exit status: 0 solved; 2 bad input, or too little memory; 3 not converged, or Accuracy not reached; 1 anything else.)";

/// The flag of ours that a word without its two dashes was meant for. PETSc would take it in silence, and the
/// run would go on to replace a saved survey.
std::string flag_meant_by(const std::string &word)
{
  const std::size_t letters = word.find_first_of("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ");
  // Word processors make dashes long.
  if (letters == std::string::npos || starts_with(word, "--") ||
      (word[0] != '-' && !starts_with(word, "\xe2\x80") && !starts_with(word, "\xe2\x88")))
    return "";
  const std::string name = replace_all(lower_case(word.substr(letters, word.find('=') - letters)), "_", "-");
  for (const std::string_view flag : {"dry-run", "resume", "set", "print-parameters", "print-reference",
                                      "version", "help", "ranks", "node-memory"})
    if (edit_distance(name, flag) <= std::min<std::size_t>(2, flag.size() / 3) ||
        (name.size() >= 3 && starts_with(flag, name)) || starts_with(name, flag))
      return text("--", flag);
  return "";
}

int count_in(const std::string &option, const std::string &value, std::string &error)
{
  const double number = parse_number(value).value_or(0);
  if (number >= 1 && number <= 1e8 && number == std::floor(number))
    return int(number);
  error = text("the option ", excerpt(option.substr(0, option.find('='))),
               " takes a positive whole number, and not ", excerpt(value), ".");
  return 1;
}
} // namespace

CommandLine::CommandLine(const std::vector<std::string> &arguments) : petsc_arguments{arguments.at(0)}
{
  const auto is_petsc_option = [](const std::string &word)
  { return word.size() > 2 && word[0] == '-' && std::isalpha(static_cast<unsigned char>(word[1])) != 0; };
  std::vector<std::string> ours{arguments[0]};
  for (std::size_t i = 1; i < arguments.size(); ++i)
  {
    if (const std::string flag = flag_meant_by(arguments[i]); !flag.empty() && error.empty())
      error = text("the option ", excerpt(arguments[i]), " is not known. Did you mean ", flag,
                   ", with two dashes?");
    const bool is_petsc_value = is_petsc_option(arguments[i - 1]) && !starts_with(arguments[i], "--") &&
                                std::filesystem::path(lower_case(arguments[i])).extension() != ".prm";
    (is_petsc_option(arguments[i]) || is_petsc_value ? petsc_arguments : ours).push_back(arguments[i]);
  }

  read_own(std::move(ours));
  if (error.empty() && reply.empty() && parameter_file.empty())
    error = "no parameter file is given.";
  if (error.empty() && (ranks || ranks_per_node || node_memory) && !(dry_run && ranks))
    error = "--ranks, and with it --ranks-per-node and --node-memory, go with --dry-run. A run takes the "
            "ranks of mpirun.";
  if (!error.empty())
    error += " See lsweeps --help.";
}

void CommandLine::read_own(std::vector<std::string> words)
{
  const std::array<option, 11> options{{{"help", no_argument, nullptr, 'h'},
                                        {"set", required_argument, nullptr, 's'},
                                        {"dry-run", no_argument, nullptr, 'd'},
                                        {"ranks", required_argument, nullptr, 'n'},
                                        {"ranks-per-node", required_argument, nullptr, 'N'},
                                        {"node-memory", required_argument, nullptr, 'M'},
                                        {"resume", no_argument, nullptr, 'r'},
                                        {"print-parameters", no_argument, nullptr, 'p'},
                                        {"print-reference", no_argument, nullptr, 'm'},
                                        {"version", no_argument, nullptr, 'v'},
                                        {}}};
  std::vector<char *> argv(words.size());
  std::transform(words.begin(), words.end(), argv.begin(), [](std::string &word) { return word.data(); });
  const auto take_file = [&](const std::string &name)
  {
    if (!parameter_file.empty())
      error = text("the argument ", excerpt(name), " was not expected after ", excerpt(parameter_file), ".");
    parameter_file = name;
  };
  // Starts anew; the leading '-' keeps the words in order, and the ':' tells a missing value apart.
  optind = 0;
  for (int code = 0, word = 1; error.empty() && (code = getopt_long(int(argv.size()), argv.data(), "-:h",
                                                                    options.data(), nullptr)) != -1;
       word = optind)
    if (code == 1)
      take_file(optarg);
    else if (code == 's')
      assignments.emplace_back(optarg);
    else if (code == 'n' || code == 'N' || code == 'M')
      (code == 'n'   ? ranks
       : code == 'N' ? ranks_per_node
                     : node_memory) = count_in(words[word], optarg, error);
    else if (code == 'd' || code == 'r')
      (code == 'd' ? dry_run : resume) = true;
    else if (code == 'p' || code == 'm')
      reply = code == 'p' ? Parameters().as_file(true) : parameter_reference();
    else if (code == 'h' || code == 'v')
      reply = code == 'h' ? std::string(help) : "LSweeps " + version();
    else
      error = text("the option ", excerpt(words[word]), code == ':' ? " lacks its value." : " is not known.");
  for (std::size_t i = optind; i < words.size() && error.empty(); ++i)
    take_file(words[i]);
}
} // namespace lsweeps
