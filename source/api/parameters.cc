#include <lsweeps/api/parameters.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/formats/parameter_file.h>
#include <lsweeps/parameters/parameter_table.h>

#include <deal.II/base/parameter_handler.h>

#include <filesystem>
#include <utility>

namespace lsweeps
{
namespace
{
/// Calls visit(name, parameter) within each parameter's subsection.
template <typename Visit>
void for_each_parameter(dealii::ParameterHandler &handler, const Visit &visit)
{
  for (const Parameter &parameter : parameter_table())
  {
    const auto parts = split(parameter.path, '/');
    for (std::size_t i = 0; i + 1 < parts.size(); ++i)
      handler.enter_subsection(std::string(parts[i]));
    visit(std::string(parts.back()), parameter);
    for (std::size_t i = 0; i + 1 < parts.size(); ++i)
      handler.leave_subsection();
  }
}

/// The path whose spelling is nearest to `name` or, if that has no '/', whose last part is.
std::string nearest_parameter(const std::string &name)
{
  const std::string wanted = lower_case(name);
  std::pair<std::size_t, std::string> best{wanted.size() / 3 + 2, ""};
  for (const Parameter &parameter : parameter_table())
  {
    const std::string known =
        lower_case(contains(name, "/") ? parameter.path : split(parameter.path, '/').back());
    if (const std::size_t distance = edit_distance(wanted, known); distance < best.first)
      best = {distance, parameter.path};
  }
  return best.second.empty() ? " See lsweeps --print-parameters." : " Did you mean " + best.second + "?";
}

bool is_parameter(const std::string &path)
{
  const std::vector<Parameter> &table = parameter_table();
  return std::any_of(table.begin(), table.end(), [&](const Parameter &known) { return known.path == path; });
}

bool is_subsection(const std::string &path)
{
  const std::vector<Parameter> &table = parameter_table();
  return std::any_of(table.begin(), table.end(),
                     [&](const Parameter &known) { return starts_with(known.path, path + "/"); });
}

/// Returns a sentence on what may have been meant by a subsection that is unknown within those that are
/// `open`.
std::string hint_for_subsection(const std::string &name, const std::vector<ParameterFile::Statement> &open)
{
  for (std::size_t depth = 0; depth < open.size(); ++depth)
    if (is_subsection((depth == 0 ? "" : open[depth - 1].name + "/") + name))
      return text(" Does the subsection ", open.back().name, " lack its 'end'?");
  const std::string within = open.empty() ? "" : open.back().name + "/";
  for (const Parameter &known : parameter_table())
    if (const std::size_t slash = known.path.find('/', within.size());
        starts_with(known.path, within) && slash != std::string::npos &&
        edit_distance(lower_case(known.path.substr(0, slash)), lower_case(within + name)) <=
            name.size() / 3 + 1)
      return text(" Did you mean ", known.path.substr(0, slash), "?");
  return " See lsweeps --print-parameters.";
}

/// Throws an InputError that names the line of the first statement that the table of parameters does not
/// allow. ParameterHandler would refuse it too, but without the nearest name or the included file.
void check_names(const ParameterFile &source)
{
  using Kind = ParameterFile::Statement::Kind;
  // The open subsections, each with its whole path.
  std::vector<ParameterFile::Statement> open;
  for (const ParameterFile::Statement &statement : source.statements())
  {
    const std::string where = text("line ", statement.origin.line, ": ");
    const std::string &name = statement.name;
    const std::string path = (open.empty() ? "" : open.back().name + "/") + name;
    if (statement.kind == Kind::end && open.empty())
      refuse_file(statement.origin.file, where, "there is no subsection for this 'end' to close.");
    if (statement.kind == Kind::set && (contains(name, "/") || !is_parameter(path)))
      refuse_file(statement.origin.file, where, "unknown parameter ", excerpt(name), " in this subsection.",
                  nearest_parameter(name));
    if (statement.kind == Kind::subsection && (contains(name, "/") || !is_subsection(path)))
      refuse_file(statement.origin.file, where, "unknown subsection ", excerpt(path), ".",
                  hint_for_subsection(name, open));
    if (statement.kind == Kind::end)
      open.pop_back();
    else if (statement.kind == Kind::subsection)
      open.push_back({statement.kind, path, statement.origin});
  }
  if (!open.empty())
    refuse_file(open.back().origin.file, "line ", open.back().origin.line, ": the subsection ",
                open.back().name, " lacks its 'end'. Is the file cut short?");
}

std::string resolved_path(const std::string &value, const std::filesystem::path &base)
{
  std::error_code unreadable;
  const std::filesystem::path path = std::filesystem::absolute(base / value);
  const std::filesystem::path plain =
      std::filesystem::weakly_canonical(path.parent_path(), unreadable) / path.filename();
  return value.empty() ? value : (unreadable ? path : plain).string();
}

std::string with_resolved_paths(const Parameter &parameter, const std::string &value,
                                const std::filesystem::path &base)
{
  std::string result;
  std::size_t done = 0;
  for (const std::string_view file : parameter.files_in(value))
  {
    const std::size_t start = file.data() - value.data();
    result += value.substr(done, start - done) + resolved_path(std::string(file), base);
    done = start + file.size();
  }
  return result + value.substr(done);
}
} // namespace

Parameters::Parameters()
{
  for (const Parameter &parameter : parameter_table())
    values[parameter.path] = parameter.default_value;
}

void Parameters::read(const std::string &file)
{
  dealii::ParameterHandler handler;
  for_each_parameter(handler, [&](const std::string &name, const Parameter &parameter)
                     { handler.declare_entry(name, parameter.default_value); });
  const ParameterFile source(file);
  check_names(source);
  std::istringstream contents(source.contents);
  try
  {
    handler.parse_input(contents, "the parameters");
  }
  catch (const dealii::ExceptionBase &error)
  {
    std::ostringstream details;
    error.print_info(details);
    refuse_file(file, printable(join(words(details.str(), " \n"), " ")));
  }
  for_each_parameter(handler,
                     [&](const std::string &name, const Parameter &parameter)
                     {
                       const std::string value =
                           value_from_file(handler.get(name), parameter.kind == Parameter::Kind::input_path ||
                                                                  name == "Directory");
                       values[parameter.path] = with_resolved_paths(
                           parameter, value, std::filesystem::absolute(file).parent_path());
                     });
}

void Parameters::set(const std::string &assignment)
{
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos ||
      std::any_of(assignment.begin(), assignment.end(), [](unsigned char c) { return c < ' ' && c != '\t'; }))
    throw InputError(
        text("--set: ", excerpt(assignment), " is not of the form 'Section/Name=value', on one line."));
  const std::string path = join(split(std::string_view(assignment).substr(0, equals), '/'), "/");
  const std::string value = unquoted(trim(std::string_view(assignment).substr(equals + 1)));
  const auto &table = parameter_table();
  const auto parameter =
      std::find_if(table.begin(), table.end(), [&](const Parameter &known) { return known.path == path; });
  if (parameter == table.end())
    throw InputError(text("--set: unknown parameter ", excerpt(path), ".", nearest_parameter(path)));
  values[path] = with_resolved_paths(*parameter, value, ".");
}

Job Parameters::job(std::size_t frequency) const
{
  Job result;
  for (const Parameter &parameter : parameter_table())
    try
    {
      std::string_view value = values.at(parameter.path);
      if (parameter.kind == Parameter::Kind::per_frequency && contains(value, "|"))
        value = split(value, '|').at(std::min(frequency, split(value, '|').size() - 1));
      parameter.assign(value, result);
    }
    catch (const InputError &error)
    {
      throw InputError(text(parameter.path, ": ", error.what()));
    }
  for (const Parameter &parameter : parameter_table())
    if (const std::size_t given = split(values.at(parameter.path), '|').size();
        parameter.kind == Parameter::Kind::per_frequency && given > 1 &&
        given != result.survey.frequencies.size() && result.survey.wavelet.empty())
      throw InputError(text(parameter.path, ": ", given, " values are separated by '|', but there are ",
                            result.survey.frequencies.size(), " frequencies."));
  return result;
}

std::string Parameters::as_file(bool with_descriptions) const
{
  std::ostringstream file;
  std::vector<std::string_view> open;
  const auto indent = [&] { return std::string(2 * open.size(), ' '); };
  const auto close_to = [&](std::size_t depth)
  {
    while (open.size() > depth)
    {
      open.pop_back();
      file << indent() << "end\n";
    }
  };
  for (const Parameter &parameter : parameter_table())
  {
    const auto parts = split(parameter.path, '/');
    close_to(std::mismatch(open.begin(), open.end(), parts.begin(), parts.end() - 1).first - open.begin());
    for (; open.size() + 1 < parts.size(); open.push_back(parts[open.size()]))
      file << (open.empty() ? "\n" : "") << indent() << "subsection " << parts[open.size()] << '\n';
    if (with_descriptions)
      file << indent() << "# " << parameter.description << '\n';
    const std::string value = value_for_file(values.at(parameter.path));
    file << indent() << "set " << parts.back() << " =" << (value.empty() ? "" : " ") << value << '\n';
  }
  close_to(0);
  return file.str();
}

std::string parameter_reference()
{
  std::ostringstream page;
  page << "# Parameters\n\n"
          "This page is the output of `lsweeps --print-reference`. [Getting started](getting-started.md) "
          "gives the syntax.\n"
          "A parameter marked * takes one value, or one per frequency with `|` between them.\n";
  std::string section = "/";
  for (const Parameter &parameter : parameter_table())
  {
    const std::size_t slash = parameter.path.rfind('/');
    const std::string name = parameter.path.substr(slash + 1);
    const bool repeats = split(parameter.path, '/').size() == 3 && starts_with(parameter.path, "Medium/") &&
                         !starts_with(parameter.path, "Medium/Wave speed/") &&
                         !starts_with(parameter.path, "Medium/CT/");
    if (const std::string next = slash == std::string::npos ? "Top level" : parameter.path.substr(0, slash);
        std::exchange(section, next) != next)
      page << "\n## " << section << "\n\n"
           << (repeats ? "The other keys are those of the wave speed.\n\n" : "")
           << "| Name | Default | Meaning |\n|---|---|---|\n";
    if (!repeats || name == "Expression" || name == "Unit" || name == "Exponent")
      page << "| `" << name << (parameter.kind == Parameter::Kind::per_frequency ? "` * | " : "` | ")
           << (parameter.default_value.empty() ? "" : "`" + parameter.default_value + "` ") << "| "
           << parameter.description << " |\n";
  }
  return page.str();
}
} // namespace lsweeps
