#include <lsweeps/formats/quantity_columns.h>
#include <lsweeps/formats/table.h>

namespace lsweeps
{
namespace
{
bool is_title_of(const WantedColumn &wanted, const ColumnTitle &title)
{
  // In "Re(c)" the brackets hold a word, and no unit.
  const auto has = [&](const std::string &list)
  { return title.has_word(list) || (!title.unit.empty() && is_among(lower_case(title.unit), list)); };
  return std::all_of(wanted.needed_words.begin(), wanted.needed_words.end(), has) &&
         !has(wanted.barred_words);
}

/// Returns the column of each quantity that a title names.
std::vector<std::optional<std::size_t>> titled_columns(const Table &table,
                                                       const std::vector<WantedColumn> &wanted)
{
  std::vector<std::optional<std::size_t>> columns(wanted.size());
  for (std::size_t i = 0; i < wanted.size(); ++i)
    for (std::size_t column = 0; column < table.titles.size(); ++column)
      if (is_title_of(wanted[i], table.titles[column]))
      {
        if (columns[i])
          refuse_file(table.path, "both ", excerpt(table.titles[*columns[i]].title), " and ",
                      excerpt(table.titles[column].title), " could be ", wanted[i].noun, ". Rename one.");
        if (std::count(columns.begin(), columns.end(), column) > 0)
          refuse_file(table.path, "the title ", excerpt(table.titles[column].title),
                      " could mean two quantities. Rename it.");
        table.check_title(column);
        columns[i] = column;
      }
  return columns;
}

/// Returns what takes the values under a title to the wanted unit.
double factor_under(const ColumnTitle &title, const WantedColumn &wanted, const Table &table, const Log &log)
{
  // In "Re(c) [m/s]" the unit is in the last brackets.
  const std::size_t open = title.title.find_last_of("([");
  const std::string unit =
      open == std::string::npos ? title.unit_or_last_word() : ColumnTitle(title.title.substr(open)).unit;
  if (const std::optional<double> factor = unit.empty() ? 1 : wanted.factor_of(unit))
    return *factor;
  if (!title.unit.empty() &&
      std::none_of(wanted.needed_words.begin(), wanted.needed_words.end(),
                   [&](const std::string &list) { return is_among(lower_case(unit), list); }))
    log.warn("'", printable(table.path), "': the unit in the title ", excerpt(title.title),
             " is not known, so its values are taken as they stand.");
  return 1;
}
} // namespace

std::vector<std::vector<double>> read_quantities(const std::string &path,
                                                 const std::vector<WantedColumn> &wanted, std::size_t needed,
                                                 Untitled untitled, const Log &log)
{
  const Table table(path, read_text(path));
  for (const std::string &warning : table.warnings)
    log.warn("'", printable(path), "': ", warning);
  std::vector<std::optional<std::size_t>> columns = titled_columns(table, wanted);
  const std::size_t width = table.cells(table.rows()[0]).size();
  const bool are_all_titled =
      std::count(columns.begin(), columns.begin() + std::ptrdiff_t(needed), std::nullopt) == 0;
  const bool has_all = std::any_of(columns.begin() + std::ptrdiff_t(needed), columns.end(),
                                   [](const auto &column) { return column.has_value(); }) ||
                       (!are_all_titled && width == wanted.size());
  columns.resize(has_all ? wanted.size() : needed);

  bool is_in_order =
      width == columns.size() && (table.titles.empty() || untitled == Untitled::in_usual_place);
  std::vector<std::string> nouns;
  for (std::size_t i = 0; i < columns.size(); ++i)
  {
    is_in_order = is_in_order && columns[i].value_or(i) == i;
    nouns.push_back(wanted[i].noun);
  }
  std::vector<std::vector<double>> rows(table.rows().size());
  std::vector<std::string> places;
  for (std::size_t i = 0; i < columns.size(); ++i)
  {
    if (!columns[i] && !is_in_order)
      refuse_file(path,
                  table.titles.empty() ? text("it has ", width, " columns and no titles")
                                       : "no column's title names " + nouns[i],
                  ". Give titles that name ", join(nouns, ", "),
                  "; or just those columns in that order, without titles.");
    const std::size_t column = columns[i].value_or(i);
    const double factor =
        column < table.titles.size() ? factor_under(table.titles[column], wanted[i], table, log) : 1;
    const std::vector<double> values = table.column(column);
    for (std::size_t row = 0; row < rows.size(); ++row)
      if (!std::isfinite(rows[row].emplace_back(factor * values[row])))
        refuse_file(path, "line ", table.rows()[row].line, ": ", nouns[i], " is not finite.");
    places.push_back(
        text(nouns[i], " from column ", column + 1, factor == 1 ? "" : text(", times ", factor)));
  }
  log.line("'", printable(path), "': ", rows.size(), " rows, with ", join(places, "; "));
  return rows;
}
} // namespace lsweeps
