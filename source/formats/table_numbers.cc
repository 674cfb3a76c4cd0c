// The numbers of a table, with their decimal marks and thousands separators.

#include <lsweeps/formats/table.h>

namespace lsweeps
{
namespace
{
/// The digits of 1.200,5 or of 1,200,000 without the separators. One separator alone could mark decimals.
std::optional<std::string> without_thousands(std::string_view cell, char separator, char decimal_mark)
{
  const std::size_t end = std::min(cell.find(decimal_mark), cell.size());
  const std::vector<std::string_view> groups = split(cell.substr(0, end), separator);
  if (groups.size() < (end < cell.size() ? 2 : 3) || !could_be_thousands(text(groups[0], ",", groups[1])) ||
      std::any_of(groups.begin() + 1, groups.end(), [](std::string_view group) { return group.size() != 3; }))
    return std::nullopt;
  return join(groups, "") + (end < cell.size() ? text(".", cell.substr(end + 1)) : "");
}

std::optional<double> number_in(std::string_view cell)
{
  if (const std::optional<double> plain =
          contains(cell, ",") ? parse_number(replace_all(std::string(cell), ",", ".")) : parse_number(cell))
    return plain;
  for (const auto &[separator, decimal_mark] : {std::pair('.', ','), {',', '.'}})
    if (const std::optional<std::string> plain = without_thousands(cell, separator, decimal_mark))
      return parse_number(*plain);
  return std::nullopt;
}

bool has_decimal_comma(std::string_view cell)
{
  const std::size_t comma = cell.find(',');
  return comma != std::string_view::npos && cell.find_last_of(",.") == comma && number_in(cell);
}

bool point_could_be_thousands(std::string_view cell)
{
  return !contains(cell, ",") && could_be_thousands(replace_all(std::string(cell), ".", ","));
}

/// How the numbers of a column are written.
struct Spellings
{
  void add(std::string_view cell, int line)
  {
    if (point_could_be_thousands(cell))
    {
      if (padded.empty() && cell.back() == '0')
        padded = cell, padded_line = line;
      has_doubtful_point = true;
    }
    else if (contains(cell, "."))
      has_decimal_point = has_decimal_point || parse_number(cell);
    else if (!has_whole_number)
      has_whole_number = std::abs(parse_number(cell).value_or(0)) >= 10;
  }

  bool has_doubtful_point = false;
  bool has_decimal_point = false;
  /// One of several digits.
  bool has_whole_number = false;
  /// The first that is like 1.200, with a zero at its end.
  std::string_view padded;
  int padded_line = 0;
};
} // namespace

/// Commas that could all separate thousands are ambiguous; one that cannot shows them to be decimal.
void Table::check_commas(const std::vector<Row> &lines) const
{
  const Row *doubtful = nullptr;
  for (const Row &row : lines)
    for (const std::string_view cell :
         contains(row.text, ",") && (separator != ',' || contains(row.text, "\""))
             ? cells(row)
             : std::vector<std::string_view>())
      if (has_decimal_comma(cell))
      {
        if (!could_be_thousands(cell))
          return;
        doubtful = doubtful != nullptr ? doubtful : &row;
      }
  if (doubtful != nullptr)
    refuse_file(
        path, "line ", doubtful->line, ": in ", excerpt(doubtful->text),
        " a comma could mark decimals or thousands. Write decimal points and no thousands separators.");
}

/// Where decimals have commas, thousands have points. Semicolons between the cells hint at such a writer.
void Table::check_points()
{
  const auto has_comma = [&](const Row &row)
  {
    if (!contains(row.text, ",") || (separator == ',' && !contains(row.text, "\"")))
      return false;
    const std::vector<std::string_view> row_cells = cells(row);
    return std::any_of(row_cells.begin(), row_cells.end(), has_decimal_comma);
  };
  const bool has_commas = std::any_of(body.begin(), body.end(), has_comma);
  if (!has_commas && separator != ';')
    return;
  std::vector<Spellings> columns;
  for (const Row &row : body)
  {
    const std::vector<std::string_view> row_cells = cells(row);
    columns.resize(std::max(columns.size(), row_cells.size()));
    for (std::size_t i = 0; i < row_cells.size(); ++i)
      columns[i].add(row_cells[i], row.line);
  }
  for (std::size_t i = 0; i < columns.size(); ++i)
  {
    const Spellings &column = columns[i];
    if (!column.has_doubtful_point || column.has_decimal_point)
      continue;
    if (has_commas)
      doubtful_columns.insert(i);
    // No program writes 1.200 beside 140 if both have decimals.
    else if (!column.padded.empty() && column.has_whole_number)
      return warnings.push_back(text("line ", column.padded_line, ": the point in ", excerpt(column.padded),
                                     " is taken to mark decimals, though it could mark thousands."));
  }
}

std::optional<double> Table::read_cell(std::string_view cell) const
{
  return number_in(cell);
}

double Table::number(const Row &row, const std::vector<std::string_view> &row_cells, std::size_t column) const
{
  if (column >= row_cells.size() || row_cells[column].empty())
    refuse_file(path, "line ", row.line, " has no value in column ", column + 1,
                column < titles.size() ? ", " + excerpt(titles[column].title) : "", ".");
  const std::optional<double> value = read_cell(row_cells[column]);
  if (!value)
    refuse_file(path, "line ", row.line, ": ", excerpt(row_cells[column]), " is not a number.");
  if (doubtful_columns.count(column) > 0 && point_could_be_thousands(row_cells[column]))
    refuse_file(
        path, "line ", row.line, ": other numbers have decimal commas, so the point in ",
        excerpt(row_cells[column]),
        " could mark decimals or thousands. Write one kind of decimal mark and no thousands separators.");
  return *value;
}
} // namespace lsweeps
