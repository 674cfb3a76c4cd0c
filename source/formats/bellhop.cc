// Bellhop's range-dependent sound speeds (.ssp): a count, as many ranges in km, and then a row per depth.

#include <lsweeps/formats/binary_array.h>
#include <lsweeps/formats/table.h>

namespace lsweeps
{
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
  header.warnings.emplace_back(
      "Bellhop keeps the depths of these rows in its .env file, which is not read. If they "
      "are uneven, write the model as rows of x, z and the speed.");
  return array;
}
} // namespace lsweeps
