#include <lsweeps/formats/table.h>

#include <cmath>

namespace lsweeps
{
namespace
{
constexpr std::string_view digits = "0123456789";

bool is_comment(std::string_view line)
{
  // A spreadsheet's errors, such as #DIV/0! and #N/A, are damaged values.
  for (const char *error : {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"})
    if (starts_with(line, error))
      return false;
  return line[0] == '#' || line[0] == '%' || line[0] == '!' || starts_with(line, "//");
}

/// Splits at `separator`, or at runs of blanks for ' ', but not within quotes, which it removes.
std::vector<std::string_view> split_cells(std::string_view line, char separator)
{
  std::vector<std::string_view> cells;
  bool quoted = false;
  for (std::size_t begin = 0, i = 0; i <= line.size(); ++i)
  {
    const char c = i < line.size() ? line[i] : separator;
    quoted = quoted != (c == '"');
    if (i < line.size() && (quoted || (c != separator && (separator != ' ' || c != '\t'))))
      continue;
    std::string_view cell = trim(line.substr(begin, i - begin));
    begin = i + 1;
    if (cell.empty() && separator == ' ')
      continue;
    if (cell.size() >= 2 && cell.front() == cell.back() && (cell[0] == '"' || cell[0] == '\''))
      cell = trim(cell.substr(1, cell.size() - 2));
    cells.push_back(cell);
  }
  while (!cells.empty() && cells.back().empty())
    cells.pop_back();
  return cells;
}

/// "X (m)", "x_m" and "x [m]" are all x. Any other unit stays in the name.
std::string column_name(std::string_view cell)
{
  std::string name = lower_case(cell);
  for (const char *metres : {"(m)", "[m]", "_m", "/m", " m"})
    if (const std::size_t at = name.rfind(metres);
        at != std::string::npos && at + std::string_view(metres).size() == name.size())
      name = std::string(trim(std::string_view(name).substr(0, at)));
  return name;
}

constexpr std::string_view name_separators = " _-/.()[]";

/// The axis that a column's name stands for, as in "x", "receiver_x", "sx" and "depth (km)"; or nothing.
std::string axis_of(const std::string &name)
{
  const auto parts = words(name, name_separators);
  for (std::string_view part : parts.size() <= 3 ? parts : std::vector<std::string_view>())
  {
    if (part.size() == 2 && (part[0] == 's' || part[0] == 'r' || part[0] == 'g'))
      part.remove_prefix(1);
    if (part == "x" || part == "y" || part == "z" || part == "depth")
      return part == "depth" ? "z" : std::string(part);
  }
  return {};
}
} // namespace

Table::Table(const std::string &path) : path(path), contents(read_text(path))
{
  std::vector<Row> lines;
  std::vector<Row> comments;
  const std::string_view all = contents;
  int number = 0;
  for (std::size_t begin = 0; begin < all.size();)
  {
    const std::size_t end = std::min(all.find('\n', begin), all.size());
    const std::string_view line = all.substr(begin, end - begin);
    begin = end + 1;
    ++number;
    if (line.find_first_not_of(" \t,;\"") == std::string_view::npos)
      continue;
    if (is_comment(trim(line)))
      comments.push_back(
          {number, trim(line).substr(std::min(trim(line).find_first_not_of("#%!/"), trim(line).size()))});
    else
      lines.push_back({number, line.substr(0, std::min(line.find(" #"), line.find("\t#")))});
  }
  find_separator(lines);

  // A row with as many cells as the last, and a number among them, is data even if damaged, unless it reads
  // as "Line 7".
  const auto is_data = [&](const Row &row)
  {
    const auto row_cells = cells(row);
    const auto numbers = std::count_if(row_cells.begin(), row_cells.end(),
                                       [&](auto cell) { return read_cell(cell).has_value(); });
    const bool is_title = numbers == 0 || (numbers == 1 && separator == ' ' &&
                                           row_cells[0].find_first_of(digits) == std::string_view::npos);
    return numbers == count(row_cells) || (row_cells.size() == cells(lines.back()).size() && !is_title);
  };
  // A lone number above a line of words is a count above the header.
  auto first = std::find_if(lines.begin(), lines.end(), is_data);
  if (first != lines.end() && first + 1 != lines.end() && cells(*first).size() == 1 && !is_data(first[1]) &&
      cells(lines.back()).size() > 1)
    first = std::find_if(first + 1, lines.end(), is_data);
  body.assign(first, lines.end());
  if (body.empty())
    refuse_file(path, "there is no row of numbers in the file.");

  // The header is the nearest line above with a name for each column, even in a comment or over a line of
  // units.
  std::vector<Row> above;
  std::copy_if(comments.begin(), comments.end(), std::back_inserter(above),
               [&](const Row &row) { return row.line < first->line; });
  above.insert(above.end(), lines.begin(), first);
  for (const Row &row : above)
  {
    std::vector<std::string> names;
    for (const std::string_view cell : cells(row))
      if (separator == ' ' && !names.empty() && cell.size() > 1 && (cell[0] == '(' || cell[0] == '['))
        names.back() = column_name(text(names.back(), " ", cell));
      else
        names.push_back(column_name(cell));
    const bool names_axis = std::any_of(names.begin(), names.end(),
                                        [](const std::string &name) { return !axis_of(name).empty(); });
    if (names_axis && names.size() >= 2 &&
        (names.size() == cells(body.back()).size() || (separator != ' ' && &row == &above.back())))
      header = names;
  }
  drop_count();
}

void Table::find_separator(const std::vector<Row> &lines)
{
  // Titles hold any punctuation, so the last rows decide.
  const auto sample =
      Span<const Row>(lines).part(lines.size() - (lines.size() + 1) / 2, (lines.size() + 1) / 2);
  const auto most_hold = [&](char c)
  {
    return 2 * std::count_if(sample.begin(), sample.end(),
                             [&](const Row &row) { return split_cells(row.text, c).size() > 1; }) >
           count(sample);
  };
  // In "1,5 2,5" the blanks separate and the commas are decimal; in "1, 5, 2" the commas separate.
  const auto commas_are_decimal = [&]
  {
    return std::all_of(sample.begin(), sample.end(),
                       [&](const Row &row)
                       {
                         const auto pieces = split_cells(row.text, ' ');
                         return pieces.size() > 1 &&
                                std::all_of(pieces.begin(), pieces.end(),
                                            [&](auto piece) {
                                              return !contains(piece, ",") ||
                                                     (piece.front() != ',' && piece.back() != ',' &&
                                                      read_cell(piece));
                                            });
                       });
  };
  const auto has_empty_tab_cell = [](const Row &row) { return contains(trim(row.text), "\t\t"); };
  if (most_hold(';'))
    separator = ';';
  else if (most_hold('|'))
    separator = '|';
  else if (most_hold(',') && !commas_are_decimal())
    separator = ',';
  else if (most_hold('\t') && !std::all_of(sample.begin(), sample.end(), has_empty_tab_cell))
    separator = '\t';

  // Commas that could all separate thousands are ambiguous; one that cannot shows them to be decimal.
  const Row *doubtful = nullptr;
  for (const Row &row : lines)
    for (const std::string_view cell : contains(row.text, ",") ? cells(row) : std::vector<std::string_view>())
      if (contains(cell, ",") && read_cell(cell))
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

void Table::drop_count()
{
  // A first row of one to three whole numbers, shorter than the rest, must give the table's size.
  const auto first = cells(body[0]);
  if (body.size() < 2 || first.size() > 3 ||
      std::any_of(first.begin(), first.end(),
                  [](auto cell) { return cell.find_first_not_of(digits) != std::string_view::npos; }))
    return;
  const auto rows = double(body.size() - 1);
  const auto columns = double(cells(body[1]).size());
  double total = 1;
  for (const std::string_view cell : first)
    total *= read_cell(cell).value_or(0);
  if (double(first.size()) != columns && (total == rows || total == rows * columns))
    body.erase(body.begin());
  else if (first.size() == 1 && columns > 1)
    refuse_file(path, "line ", body[0].line, " announces ", first[0], " rows, but ", rows,
                " follow. Is the file cut short?");
}

std::vector<std::string_view> Table::cells(const Row &row) const
{
  return split_cells(row.text, separator);
}

std::optional<double> Table::read_cell(std::string_view cell) const
{
  return contains(cell, ",") ? parse_number(replace_all(std::string(cell), ",", ".")) : parse_number(cell);
}

double Table::number(const Row &row, std::string_view cell) const
{
  const std::optional<double> value = read_cell(cell);
  if (!value)
    refuse_file(path, "line ", row.line, ": ", cell.empty() ? "an empty cell" : excerpt(cell),
                " is not a number.");
  return *value;
}

std::vector<Point> read_points(const std::string &path, int dim)
{
  const Table table(path);
  const std::vector<std::string> &names = table.names();
  std::array<std::size_t, 3> columns{0, 1, 2};
  for (int axis = 0; axis < dim && !names.empty(); ++axis)
  {
    const auto find = [&](char letter)
    {
      const auto exact = std::find(names.begin(), names.end(), std::string(1, letter));
      return exact != names.end() ? exact
                                  : std::find_if(names.begin(), names.end(),
                                                 [&](const std::string &name)
                                                 { return axis_of(name) == std::string(1, letter); });
    };
    auto column = find(axis_name(axis, dim));
    // Outside geophysics the second axis of a plane is called y.
    if (column == names.end() && dim == 2 && axis == 1)
      column = find('y');
    if (column == names.end())
      refuse_file(path, "the header names no column ", axis_name(axis, dim), ". A ", dim, "D run needs ",
                  dim == 2 ? "x and z." : "x, y and z.");
    if (const auto parts = words(*column, name_separators);
        parts.back() == "km" || parts.back() == "ft" || parts.back() == "mm" || parts.back() == "cm")
      refuse_file(path, "the column ", excerpt(*column), " is not in metres. Convert it.");
    columns[axis] = column - names.begin();
  }

  std::vector<Point> points;
  const std::size_t usual = table.cells(table.rows()[0]).size();
  for (const Table::Row &row : table.rows())
  {
    const auto cells = table.cells(row);
    // Further numbers in some rows alone are the mark of decimal commas among separating ones.
    if (names.empty() && cells.size() != usual &&
        parse_number(cells.size() > usual ? cells.back() : table.cells(table.rows()[0]).back()))
      refuse_file(path, "line ", row.line, " has ", cells.size(), " columns, but line ", table.rows()[0].line,
                  " has ", usual, ".");
    if (!names.empty() && cells.size() > names.size())
      refuse_file(path, "line ", row.line, " has ", cells.size(), " columns, but the header names ",
                  names.size(), ". Are there decimal commas between separating ones?");
    Point &point = points.emplace_back();
    for (int axis = 0; axis < dim; ++axis)
    {
      if (columns[axis] >= cells.size())
        refuse_file(path, "line ", row.line, " has no value for ", axis_name(axis, dim), ".");
      point[axis] = table.number(row, cells[columns[axis]]);
      if (!std::isfinite(point[axis]))
        refuse_file(path, "line ", row.line, ": ", excerpt(cells[columns[axis]]), " is not a position.");
    }
  }
  return points;
}
} // namespace lsweeps
