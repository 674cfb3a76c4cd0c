// The header of a table: which line it is, and which title and unit belong to which column.

#include <lsweeps/formats/table.h>
#include <lsweeps/formats/title_groups.h>
#include <lsweeps/formats/units.h>

namespace lsweeps
{
namespace
{
bool has_open_bracket(std::string_view title)
{
  const std::size_t last = title.find_last_of("([)]");
  return last != std::string_view::npos && contains("([", title.substr(last, 1));
}

bool names_an_axis(const ColumnTitle &title)
{
  return title.axis != 0;
}
} // namespace

/// Between blanks a title may have several words, so wider gaps are tried too.
std::vector<std::string> Table::split_header(const Row &header, std::size_t width) const
{
  std::vector<std::string> names;
  const std::vector<std::string_view> header_cells = cells(header);
  const std::vector<std::string_view> first_row = cells(body[0]);
  const bool has_surplus = header_cells.size() > width;
  // Tabs may be doubled to align a header.
  const bool skips_empty =
      separator == '\t' && has_surplus && std::count(first_row.begin(), first_row.end(), "") == 0;
  for (const std::string_view cell : header_cells)
  {
    if (cell.empty() && skips_empty)
      continue;
    if (has_surplus && !names.empty() && has_open_bracket(names.back()))
      names.back() += text(separator, cell);
    else if (separator == ' ' && !names.empty() && cell.size() > 1 && (cell[0] == '(' || cell[0] == '[') &&
             !contains(names.back(), cell.substr(0, 1)))
      names.back() += text(" ", cell);
    else if (separator == ' ' && !names.empty() && metres_in(cell) && cell != "in" &&
             ColumnTitle(names.back()).axis != 0 && has_surplus)
      names.back() += text(" (", cell, ")");
    else
      names.emplace_back(cell);
  }
  const std::string gaps = replace_all(replace_all(std::string(header.text), "\t", "  "), "  ", "\t");
  for (const std::vector<std::string_view> &pieces :
       {words(gaps, "\t"), words(header.text, ",;"), words(header.text, " \t,;")})
    if (names.size() != width && pieces.size() == width && (separator == ' ' || names.size() == 1))
    {
      names.clear();
      for (const std::string_view piece : pieces)
        names.emplace_back(trim(piece));
    }
  return names;
}

/// For a header between blanks that has more words than there are columns.
bool Table::share_out(const std::vector<std::string> &names, std::size_t width, int line, bool is_sure)
{
  std::vector<bool> holds_numbers(width, false);
  for (const Row *row : {&body.front(), &body.back()})
    for (const std::size_t column : numbers_in(*row))
      holds_numbers[column] = true;
  const std::optional<TitleGroups> groups = group_titles(names, holds_numbers);
  // A guess is made only for a line that must be the header.
  if (!groups ||
      (!groups->is_evident &&
       (!is_sure || std::count_if(groups->titles.begin(), groups->titles.end(), names_an_axis) < 2)))
    return false;
  titles = groups->titles;
  unused_words = join(groups->unused, " ");
  unused_line = line;
  std::vector<std::string> written;
  written.reserve(titles.size());
  for (const ColumnTitle &title : titles)
    written.push_back(excerpt(title.title));
  if (!groups->is_evident)
    warnings.push_back(text("the header in line ", line, " has ", names.size(), " words for ", width,
                            " columns, whose titles are taken to be ", join(written, ", "), "."));
  return true;
}

bool Table::align_titles(std::vector<std::string> names, int line, bool is_sure)
{
  std::size_t width = 0;
  for (const Row &row : body)
    width = std::max(width, cells(row).size());
  // R and pandas give the rows' own names no title.
  const std::string_view first_row = trim(body[0].text);
  if (names.size() + 1 == width && names.size() >= 2 &&
      (first_row[0] == '"' || !read_cell(cells(body[0])[0]) || is_counter(0)))
    names.insert(names.begin(), "");
  const std::vector<std::string_view> spaced =
      names.size() == 1 ? words(names[0]) : std::vector<std::string_view>();
  if (separator == ' '
          ? names.size() > width && share_out(names, width, line, is_sure)
          : spaced.size() > width && share_out({spaced.begin(), spaced.end()}, width, line, false))
    return true;
  const bool fits = names.size() == width || (is_sure && has_delimiters() && names.size() >= 2);
  if (!fits && !is_sure)
    return false;
  titles = std::vector<ColumnTitle>(names.begin(), names.end());
  if (fits)
    return true;
  // The last columns may have no title.
  if (titles.size() > width || std::count_if(titles.begin(), titles.end(), names_an_axis) < 2 ||
      std::any_of(titles.begin(), titles.end(),
                  [](const ColumnTitle &title) { return metres_in(title.title).has_value(); }))
    titles.clear();
  else
    titles.resize(width, ColumnTitle(""));
  if (!titles.empty() || width > 2)
    warnings.push_back(
        text("the header in line ", line, " has ", names.size(), " words for ", width, " columns."));
  return !titles.empty();
}

void Table::find_titles()
{
  const std::size_t width = cells(body[0]).size();
  std::vector<std::string> units;
  bool is_nearest = true;
  for (auto row = skipped.rbegin(); row != skipped.rend(); ++row)
  {
    if (row->line > body[0].line || row - skipped.rbegin() > most_title_lines + count(comments) ||
        !numbers_in(*row).empty())
      continue;
    const std::vector<std::string> names = split_header(*row, width);
    const auto any = [&](const auto &holds) { return std::any_of(names.begin(), names.end(), holds); };
    const auto bare = [](const std::string &name)
    { return std::string(words(name, "()[]").empty() ? "" : words(name, "()[]")[0]); };
    const bool names_axis = any([](const std::string &name) { return ColumnTitle(name).axis != 0; });
    const bool is_a_comment = std::any_of(comments.begin(), comments.end(),
                                          [&](const Row &comment) { return comment.line == row->line; });
    const bool names_time =
        any([](const std::string &name) { return ColumnTitle(name).has_word("time t delay"); });
    if (!names_axis && !names_time && units.empty() && names.size() >= 2 &&
        !starts_with(lower_case(names[0]), "unit") &&
        any([&](const std::string &name)
            { return metres_in(bare(name)) || seconds_in(bare(name)) || starts_with(bare(name), "deg"); }))
      std::transform(names.begin(), names.end(), std::back_inserter(units), bare);
    else if (header_line > 0 && row->line > header_line)
    {
      if (!is_a_comment)
        warnings.push_back(
            text("line ", row->line, ", ", excerpt(row->text), ", has no numbers and is passed over."));
    }
    else if ((names_axis || (is_nearest && !is_a_comment)) &&
             align_titles(names, row->line, names_axis && is_nearest && !is_a_comment))
    {
      skipped.erase(std::next(row).base());
      break;
    }
    else
      is_nearest = is_nearest && is_a_comment;
  }
  // As in "# Units: km".
  for (const Row &row : skipped)
    if (const std::vector<std::string_view> parts = words(row.text, " \t,;:=()[]");
        units.empty() && row.line < body[0].line && parts.size() == 2 &&
        starts_with(lower_case(parts[0]), "unit") && metres_in(parts[1]))
      common_unit = parts[1];
  if (titles.empty() && units.size() == width)
    titles.assign(width, ColumnTitle(""));
  // Between blanks, a column without a unit leaves no gap.
  const auto is_measured = [](const ColumnTitle &title)
  { return title.axis != 0 || title.has_word("delay phase time t"); };
  for (std::size_t i = 0, next = 0; i < titles.size() && next < units.size(); ++i)
    if (has_delimiters() || units.size() == titles.size() || is_measured(titles[i]))
      if (const std::string &unit = units[next++]; !unit.empty())
        titles[i].unit = unit;
}

std::string Table::mention_of(const std::function<bool(std::string_view)> &is_sought) const
{
  std::vector<Row> remarks = skipped;
  remarks.push_back({unused_line, unused_words});
  for (const Row &row : remarks)
    for (const std::string_view word : words(row.text, " \t,;:.=()[]"))
      if (row.line < body[0].line && is_sought(word))
        return text("line ", row.line, " speaks of ", excerpt(word));
  return "";
}

void Table::check_title(std::size_t column) const
{
  if (column < titles.size() && titles[column].may_be_misplaced)
    refuse_file(path,
                "the header has more words than there are columns, and it is not clear which column is ",
                excerpt(titles[column].title),
                ". Put titles of several words in quotes, or join their words with '_'.");
}
} // namespace lsweeps
