// Bellhop's range-dependent sound speeds (.ssp): a count, as many ranges in km, and then a row per depth. The
// depths are those of the profile in the .env file of the same name.

#include <lsweeps/formats/binary_array.h>
#include <lsweeps/formats/table.h>
#include <lsweeps/formats/text.h>

#include <filesystem>

namespace lsweeps
{
namespace
{
/// Returns the path of the .env file beside an .ssp file, or nothing if there is none.
std::optional<std::string> environment_of(const std::string &path)
{
  const std::size_t extension = lower_case(path).rfind(".ssp");
  std::error_code unreadable;
  for (const char *own : {".env", ".ENV"})
    if (const std::string other = path.substr(0, extension) + own;
        extension != std::string::npos && std::filesystem::is_regular_file(other, unreadable))
      return other;
  return std::nullopt;
}

/// Returns the depths of the first profile in an .env file, or none if there is no profile. A line with a
/// number of mesh points, a roughness and the bottom's depth precedes it, and it has a line for each depth
/// down to that.
std::vector<double> depths_in_environment(const std::string &contents)
{
  // The title, the frequency, the number of media and the options come first.
  constexpr std::size_t heading_lines = 4;
  std::vector<std::vector<double>> lines;
  for (const std::string_view line : words(contents, "\n"))
  {
    std::vector<double> &numbers = lines.emplace_back();
    for (const std::string_view word : words(line.substr(0, line.find_first_of("!/")), " \t,"))
      numbers.push_back(parse_number(word).value_or(std::nan("")));
  }
  for (std::size_t first = heading_lines; first < lines.size(); ++first)
  {
    std::vector<double> depths;
    for (std::size_t i = first + 1; lines[first].size() == 3 && i < lines.size() && !lines[i].empty() &&
                                    (depths.empty() || lines[i][0] > depths.back());
         ++i)
      if (depths.emplace_back(lines[i][0]) == lines[first][2])
        return depths;
  }
  return {};
}
} // namespace

std::unique_ptr<ArrayFile> open_bellhop(const std::string &path, std::string_view contents)
{
  const std::size_t first_end = std::min(contents.find('\n'), contents.size());
  const std::optional<double> width = parse_number(contents.substr(0, first_end));
  const std::string_view rest = contents.substr(std::min(first_end + 1, contents.size()));
  std::vector<double> ranges;
  for (const std::string_view word : words(rest.substr(0, rest.find('\n')), " \t,"))
    ranges.push_back(1000 * parse_number(word).value_or(std::nan("")));
  const auto does_not_rise = [](double a, double b) { return !(a < b); };
  if (ranges.size() < 2 || width != double(ranges.size()) ||
      std::adjacent_find(ranges.begin(), ranges.end(), does_not_rise) != ranges.end())
    return nullptr;

  // The lines keep their numbers.
  const Table table(path, std::string(contents.substr(first_end)));
  const std::vector<Table::Row> &rows = table.rows();
  // Under another name, a count that fits the rows is theirs, and a positive first number is a value.
  if (rows.size() < 3 ||
      (!contains(lower_case(path), ".ssp") && (rows.size() == ranges.size() || ranges[0] > 0)))
    return nullptr;
  auto array = std::make_unique<ParsedArray>();
  for (const Table::Row &row : Span<const Table::Row>(rows).part(1, rows.size() - 1))
  {
    const std::vector<std::string_view> cells = table.cells(row);
    if (cells.size() != ranges.size())
      refuse_file(path, "line ", row.line, " has ", cells.size(), " speeds for ", ranges.size(), " ranges.");
    for (std::size_t i = 0; i < cells.size(); ++i)
      array->parsed.push_back(table.number(row, cells, i));
  }
  ArrayHeader &header = array->header;
  header.shape = {rows.size() - 1, ranges.size()};
  header.labels = {{'z'}, {'x', 0, 0, std::move(ranges)}};
  header.depth_is_fastest = false;
  header.format = "Bellhop's sound speeds";
  const std::optional<std::string> environment = environment_of(path);
  if (!environment)
  {
    header.warnings.emplace_back(
        "Bellhop keeps the depths of these rows in an .env file of the same name, but there is none. "
        "If they are uneven, put it there, or write the model as rows of x, z and the speed.");
    return array;
  }
  header.labels[0].positions = depths_in_environment(read_text(*environment));
  if (header.labels[0].positions.size() != header.shape[0])
    refuse_file(path, "it has speeds at ", header.shape[0], " depths, but the profile in '",
                printable(*environment), "' has ", header.labels[0].positions.size(), ".");
  array->paths.push_back(*environment);
  return array;
}
} // namespace lsweeps
