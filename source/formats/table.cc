#include <lsweeps/formats/array_file.h>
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

/// A '#' after a blank starts a comment if it stands alone, or follows a number and ends the numbers. So it
/// may be part of a name, as in "Geophone #3".
std::string_view without_comment(std::string_view line)
{
  for (std::size_t at = line.find('#', 1); at != std::string_view::npos; at = line.find('#', at + 1))
  {
    const std::vector<std::string_view> before = words(line.substr(0, at), " \t,;|");
    const auto numbers = std::count_if(before.begin(), before.end(),
                                       [](std::string_view word) { return parse_number(word).has_value(); });
    if (contains(" \t", line.substr(at - 1, 1)) &&
        std::count(line.begin(), line.begin() + long(at), '"') % 2 == 0 && !before.empty() &&
        (numbers >= 2 || line.find_first_of(digits, at) == std::string_view::npos ||
         numbers == count(before)) &&
        (numbers >= 2 || line.find_first_of(",;|", at) == std::string_view::npos))
      return line.substr(0, at);
  }
  return line;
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
} // namespace

Table::Table(std::string path, std::string contents) : path(std::move(path)), contents(std::move(contents))
{
  const std::vector<Row> lines = split_lines();
  find_separator(lines);
  check_commas(lines);
  find_body(lines);
  if (body.empty())
    refuse_file(this->path, "there is no row of numbers in the file.");
  drop_count();
  check_points();
  skipped.insert(skipped.end(), comments.begin(), comments.end());
  std::sort(skipped.begin(), skipped.end(), [](const Row &a, const Row &b) { return a.line < b.line; });
  find_titles();
}

std::vector<Table::Row> Table::split_lines()
{
  const std::string_view all = contents;
  check_room(path, 4. * sizeof(Row) * double(std::count(all.begin(), all.end(), '\n')));
  std::vector<Row> lines;
  int number = 0;
  for (std::size_t begin = 0; begin < all.size();)
  {
    const std::size_t end = std::min(all.find('\n', begin), all.size());
    const std::string_view line = all.substr(begin, end - begin);
    begin = end + 1;
    ++number;
    // Rules, as under a header, count as blank.
    if (without_comment(line).find_first_not_of(" \t,;\"'|-=+_:`") == std::string_view::npos)
      continue;
    if (const std::string_view plain = trim(line); is_comment(plain))
      comments.push_back({number, plain.substr(std::min(plain.find_first_not_of("#%!/"), plain.size()))});
    else
      lines.push_back({number, without_comment(line)});
  }
  return lines;
}

void Table::find_separator(const std::vector<Row> &lines)
{
  // Titles hold any punctuation, so the last rows decide.
  const std::size_t size = std::min<std::size_t>((lines.size() + 1) / 2, 1000);
  const auto sample = Span<const Row>(lines).part(lines.size() - size, size);
  const auto most_hold = [&](char c)
  {
    const auto holds = [&](const Row &row) { return split_cells(row.text, c).size() > 1; };
    return size > 0 &&
           2 * std::count_if(sample.begin(), sample.end(), holds) + int(holds(lines.back())) > count(sample);
  };
  // In "1,5 2,5" the blanks separate and the commas are decimal; in "1, 5, 2" the commas separate.
  const auto has_decimal_commas = [&](const Row &row)
  {
    const auto pieces = split_cells(row.text, ' ');
    return pieces.size() > 1 &&
           std::all_of(pieces.begin(), pieces.end(),
                       [&](auto piece)
                       {
                         return !contains(piece, ",") ||
                                (piece.front() != ',' && piece.back() != ',' &&
                                 parse_number(replace_all(std::string(piece), ",", ".")));
                       });
  };
  // Tabs may only align cells that blanks separate too.
  const auto is_only_aligned = [&](const Row &row)
  {
    const auto pieces = split_cells(row.text, '\t');
    return contains(trim(row.text), "\t\t") || std::any_of(pieces.begin(), pieces.end(),
                                                           [&](auto piece) {
                                                             return words(piece).size() > 1 &&
                                                                    read_cell(words(piece)[0]) &&
                                                                    read_cell(words(piece)[1]);
                                                           });
  };
  if (most_hold(';'))
    separator = ';';
  else if (most_hold('|'))
    separator = '|';
  else if (most_hold(',') && !std::all_of(sample.begin(), sample.end(), has_decimal_commas))
    separator = ',';
  else if (most_hold('\t') && !std::all_of(sample.begin(), sample.end(), is_only_aligned))
    separator = '\t';
}

std::vector<std::size_t> Table::numbers_in(const Row &row) const
{
  std::vector<std::size_t> places;
  const std::vector<std::string_view> row_cells = cells(row);
  for (std::size_t i = 0; i < row_cells.size(); ++i)
    if (read_cell(row_cells[i]))
      places.push_back(i);
  return places;
}

void Table::find_body(const std::vector<Row> &lines)
{
  if (lines.empty())
    return;
  const auto typical =
      std::find_if(lines.rbegin(), lines.rend(), [&](const Row &row) { return numbers_in(row).size() >= 2; });
  const Row &model = typical == lines.rend() ? lines.back() : *typical;
  const std::vector<std::size_t> pattern = numbers_in(model);
  const std::size_t width = cells(model).size();
  // Numbers where the rows have their first two.
  const auto is_sound = [&](const Row &row)
  {
    const std::vector<std::size_t> places = numbers_in(row);
    return !pattern.empty() && std::includes(places.begin(), places.end(), pattern.begin(),
                                             pattern.begin() + std::min(2, count(pattern)));
  };
  const auto names_axes = [&](const Row &row)
  {
    const std::vector<std::string_view> names = words(row.text, " \t,;|");
    return numbers_in(row).empty() && names.size() >= 2 &&
           std::any_of(names.begin(), names.end(),
                       [](std::string_view name) { return ColumnTitle(name).axis != 0; });
  };
  // Below a header, any line with a number is a row. Without one it takes more, since a title may hold one
  // too.
  auto start = lines.begin();
  bool has_header = false;
  for (auto line = start; line != lines.end() && line - lines.begin() < most_title_lines; ++line)
    if (names_axes(*line) && (cells(*line).size() + 1 >= width || !has_header))
      start = line + 1, has_header = cells(*line).size() + 1 >= width;
    else if (is_sound(*line) && (has_header || numbers_in(*line) == pattern))
      break;
  const auto is_row = [&](const Row &row)
  {
    const std::vector<std::string_view> row_cells = cells(row);
    const std::size_t numbers = numbers_in(row).size();
    if (numbers == 0 || has_header || numbers == row_cells.size() || is_sound(row))
      return numbers > 0;
    const bool reads_as_title =
        numbers == 1 && separator == ' ' && row_cells[0].find_first_of(digits) == std::string_view::npos;
    const auto delimiters = std::size_t(std::count(row.text.begin(), row.text.end(), separator));
    return (row_cells.size() == width || (has_delimiters() && delimiters + 1 == width)) && !reads_as_title;
  };
  auto first = std::find_if(has_header ? start : lines.begin(), lines.end(), is_row);
  // A lone number above a line of words is a count above a header.
  if (first != lines.end() && first + 1 != lines.end() && cells(*first).size() == 1 &&
      numbers_in(first[1]).empty() && width > 1)
    first = std::find_if(first + 1, lines.end(), is_row);
  header_line = has_header ? start[-1].line : 0;
  skipped.assign(lines.begin(), first);
  body.assign(first, lines.end());
  for (auto line = has_header ? start : lines.begin(); line != first && warnings.empty(); ++line)
    if (!numbers_in(*line).empty() && cells(*line).size() > 1)
      warnings.push_back(text("line ", line->line, ", ", excerpt(line->text), ", is taken for a title."));
}

void Table::drop_count()
{
  // A first row of one to three whole numbers, shorter than the rest, must give the table's size.
  const auto first = cells(body[0]);
  if (body.size() < 2 || first.size() > 3 ||
      (first.size() == 1 && contains(trim(body[0].text), text(separator)) && !skipped.empty()) ||
      std::any_of(first.begin(), first.end(),
                  [](auto cell)
                  { return cell.empty() || cell.find_first_not_of(digits) != std::string_view::npos; }))
    return;
  const auto rows = double(body.size() - 1);
  const auto columns = double(cells(body[1]).size());
  double total = 1;
  for (const std::string_view cell : first)
    total *= read_cell(cell).value_or(0);
  has_count = double(first.size()) != columns && (total == rows || total == rows * columns);
  if (has_count)
    body.erase(body.begin());
  else if (first.size() == 1 && columns > 1)
    refuse_file(path, "line ", body[0].line, " announces ", first[0], " rows, but ", rows, " follow.",
                rows < total ? " Is the file cut short?" : "");
}

std::vector<std::string_view> Table::cells(const Row &row) const
{
  return split_cells(row.text, separator);
}

std::vector<double> Table::column(std::size_t number) const
{
  std::vector<double> values;
  values.reserve(body.size());
  for (const Row &row : body)
    values.push_back(this->number(row, cells(row), number));
  return values;
}

bool Table::is_counter(std::size_t column) const
{
  const auto holds = [&](std::size_t row, std::size_t value)
  {
    const std::vector<std::string_view> row_cells = cells(body[row]);
    return column < row_cells.size() &&
           row_cells[column].find_first_not_of(digits) == std::string_view::npos &&
           read_cell(row_cells[column]) == double(value);
  };
  const std::size_t first = holds(0, 0) ? 0 : 1;
  for (std::size_t row = 0; row < body.size(); ++row)
    if (!holds(row, first + row))
      return false;
  return body.size() >= 2;
}

std::string Table::transposed() const
{
  std::vector<std::string> lines(cells(body[0]).size());
  for (const Row &row : body)
  {
    const std::vector<std::string_view> row_cells = cells(row);
    if (row_cells.size() != lines.size())
      refuse_file(path, "line ", row.line, " has ", row_cells.size(), " values, but line ", body[0].line,
                  " has ", lines.size(), ".");
    for (std::size_t i = 0; i < lines.size(); ++i)
      lines[i].append(lines[i].empty() && &row == body.data() ? "" : ";").append(row_cells[i]);
  }
  return join(lines, "\n");
}
} // namespace lsweeps
