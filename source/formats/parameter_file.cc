#include <lsweeps/base/strings.h>
#include <lsweeps/formats/parameter_file.h>
#include <lsweeps/formats/text.h>

#include <charconv>
#include <filesystem>
#include <iomanip>

namespace lsweeps
{
namespace
{
/// ParameterHandler takes every '#' for a comment and every tab for a blank, so those that are meant pass
/// through it as bytes that text lacks.
constexpr std::string_view escaped_hash = "\\#";
constexpr std::string_view hash_stand_in = "\x01";
constexpr std::string_view tab_stand_in = "\x02";

bool is_continued(std::string_view line)
{
  return !line.empty() && line.back() == '\\';
}

std::string with_stand_ins(std::string_view given)
{
  std::string line = replace_all(std::string(given), escaped_hash, hash_stand_in);
  const std::size_t begin = line.find_first_not_of("= \t", line.find('='));
  const std::size_t end = line.substr(0, line.find('#')).find_last_not_of("\\ \t");
  if (begin >= end || end == std::string::npos)
    return line;
  return line.substr(0, begin) + replace_all(line.substr(begin, end - begin), "\t", tab_stand_in) +
         line.substr(end);
}
} // namespace

ParameterFile::ParameterFile(const std::string &path)
{
  std::vector<std::string> open;
  add(path, open);
}

void ParameterFile::add(const std::string &path, std::vector<std::string> &open)
{
  constexpr std::size_t most_lines = 1000000;
  const std::string own = read_text(path);
  open.push_back(path);
  bool continues = false;
  int number = 0;
  for (const std::string_view line : split(own, '\n'))
  {
    origins.push_back({path, ++number});
    if (origins.size() > most_lines)
      refuse_file(open[0], "with all that it includes it has over ", most_lines, " lines.");
    const std::vector<std::string_view> parts = words(line);
    const bool includes = !continues && !parts.empty() && (parts[0] == "include" || parts[0] == "INCLUDE");
    continues = is_continued(line);
    contents += (includes ? "" : with_stand_ins(line)) + "\n";
    if (!includes)
      continue;
    const std::string rest = with_stand_ins(line.substr(parts[0].size()));
    std::string name = value_from_file(std::string(trim(rest.substr(0, rest.find('#')))), true);
    std::error_code absent;
    if (const auto beside = std::filesystem::path(path).parent_path() / name;
        !std::filesystem::exists(name, absent) && std::filesystem::exists(beside, absent))
      name = beside;
    for (const std::string &outer : open)
      if (std::filesystem::equivalent(outer, name, absent))
        refuse_file(path, "line ", number, ": it includes ", excerpt(name), ", and so itself.");
    add(name, open);
  }
  open.pop_back();
}

std::vector<ParameterFile::Statement> ParameterFile::statements() const
{
  std::vector<Statement> all;
  const std::vector<std::string_view> lines = split(contents, '\n');
  for (std::size_t i = 0; i < std::min(lines.size(), origins.size()); ++i)
  {
    const Origin &origin = origins[i];
    std::string line(trim(lines[i]));
    for (bool continues = is_continued(line); continues;)
    {
      line.pop_back();
      const std::string_view next = ++i < lines.size() ? trim(lines[i]) : "";
      line += next;
      continues = is_continued(next);
    }
    line = trim(replace_all(line.substr(0, line.find('#')), "\t", " "));
    const std::string keyword = line.substr(0, line.find(' '));
    const std::string_view rest = trim(std::string_view(line).substr(keyword.size()));
    if ((keyword == "subsection" || keyword == "SUBSECTION") && !rest.empty())
      all.push_back({Statement::Kind::subsection, std::string(rest), origin});
    else if (line == "end" || line == "END")
      all.push_back({Statement::Kind::end, "", origin});
    else if ((keyword == "set" || keyword == "SET") && contains(rest, "="))
      all.push_back({Statement::Kind::set, std::string(trim(rest.substr(0, rest.find('=')))), origin});
    else if (!line.empty())
      refuse_file(origin.file, "line ", origin.line, ": ", excerpt(value_from_file(line, false)),
                  " is none of 'set Name = value', 'subsection Name' and 'end'.");
  }
  return all;
}

std::string value_from_file(const std::string &read, bool is_path)
{
  return unquoted(replace_all(replace_all(read, hash_stand_in, "#"), tab_stand_in, is_path ? "\t" : " "));
}

std::string unquoted(std::string_view value)
{
  if (value.size() >= 2 && value.front() == value.back() && (value[0] == '"' || value[0] == '\''))
    return std::string(value.substr(1, value.size() - 2));
  if (value.size() < 3 || !starts_with(value, "$'") || value.back() != '\'')
    return std::string(value);
  std::string plain;
  for (std::size_t i = 2; i + 1 < value.size(); ++i)
    if (int byte = 0; starts_with(value.substr(i), "\\x") && i + 4 < value.size() &&
                      std::from_chars(&value[i + 2], &value[i + 4], byte, 16).ptr == &value[i + 4])
      plain += char(byte), i += 3;
    else
      plain += value[i];
  return plain;
}

std::string value_for_file(const std::string &value)
{
  // Reading text turns these into others: the non-breaking and the zero-width space, the minus, and the
  // byte-order mark.
  const std::array<std::string_view, 5> changed{"\xc2\xa0", "\xe2\x80\x8b", "\xe2\x88\x92", "\xef\xbb\xbf",
                                                escaped_hash};
  if (printable(value) != value || std::any_of(changed.begin(), changed.end(),
                                               [&](std::string_view part) { return contains(value, part); }))
  {
    std::string escaped = "$'";
    for (const unsigned char byte : value)
      escaped += byte < ' ' || byte > '~' || byte == '\\' || byte == '#'
                     ? text("\\x", std::hex, std::setfill('0'), std::setw(2), int(byte))
                     : text(byte);
    return escaped + "'";
  }
  // Quotes keep a final backslash from joining the next line, and blanks and quotes at the ends from being
  // dropped.
  const char *quote =
      !value.empty() && (value.back() == '\\' || trim(value) != value || unquoted(value) != value) ? "\""
                                                                                                   : "";
  return quote + replace_all(value, "#", escaped_hash) + quote;
}
} // namespace lsweeps
