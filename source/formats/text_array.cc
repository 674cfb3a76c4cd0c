// A model as text: a table of values, a list of positions with their values, or a depth profile.

#include <lsweeps/formats/binary_array.h>
#include <lsweeps/formats/container.h>
#include <lsweeps/formats/point_table.h>

#include <numeric>

namespace lsweeps
{
namespace
{
using Coordinates = std::vector<std::pair<char, std::vector<double>>>;

std::vector<double> distinct(std::vector<double> values)
{
  sort_unique(values);
  return values;
}

bool are_finite(const std::vector<double> &values)
{
  return std::all_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); });
}

/// The rows of a profile keep their order, so that a depth may stand twice, for a jump.
std::unique_ptr<ParsedArray> as_profile(std::vector<double> depths, std::vector<double> values)
{
  auto array = std::make_unique<ParsedArray>();
  array->header.shape = {values.size()};
  array->header.labels = {{'z', 0, 0, std::move(depths)}};
  array->header.format = "a depth profile";
  array->parsed = std::move(values);
  return array;
}

/// Rows in any order, one for each node of a grid.
std::unique_ptr<ParsedArray> as_grid(const Table &table, const Coordinates &coordinates,
                                     const std::vector<double> &values)
{
  auto array = std::make_unique<ParsedArray>();
  ArrayHeader &header = array->header;
  header.format = "a list of points";
  double nodes = 1;
  for (const auto &[name, positions] : coordinates)
  {
    if (!are_finite(positions))
      refuse_file(table.path, "a position along ", name, " is not finite.");
    header.labels.push_back({name, 0, 0, distinct(positions)});
    header.shape.push_back(header.labels.back().positions.size());
    nodes *= double(header.shape.back());
  }
  if (nodes > double(values.size()))
    refuse_file(table.path, "this is a list of points, but its ", values.size(),
                " rows do not fill the grid of their ", join(header.shape, " x "),
                " positions. Add the missing rows, or interpolate scattered points onto a grid.");
  array->parsed.resize(header.size());
  std::vector<int> line_of(header.size(), 0);
  for (std::size_t row = 0; row < values.size(); ++row)
  {
    std::size_t node = 0;
    for (std::size_t i = 0; i < coordinates.size(); ++i)
    {
      const std::vector<double> &lines = header.labels[i].positions;
      node = node * lines.size() +
             (std::lower_bound(lines.begin(), lines.end(), coordinates[i].second[row]) - lines.begin());
    }
    if (line_of[node] != 0)
      refuse_file(table.path, "lines ", line_of[node], " and ", table.rows()[row].line,
                  " of this list of points have the same position.");
    line_of[node] = table.rows()[row].line;
    array->parsed[node] = values[row];
  }
  return array;
}

std::size_t value_column(const Table &table, const ArrayRequest &settings,
                         const std::vector<std::size_t> &taken)
{
  std::vector<std::size_t> others;
  std::vector<std::string> names;
  for (std::size_t i = 0; i < table.titles.size(); ++i)
    if (const ColumnTitle &title = table.titles[i];
        (title.axis == 0 || title.doubt >= ColumnTitle::doubt_per_word) && !title.title.empty() &&
        std::count(taken.begin(), taken.end(), i) == 0)
    {
      others.push_back(i);
      names.push_back(join(title.words, "_"));
      if (!settings.dataset.empty() && ((ColumnTitle(settings.dataset).words == title.words &&
                                         ColumnTitle(settings.dataset).unit.empty()) ||
                                        settings.dataset == title.title))
        return i;
    }
  const std::optional<std::size_t> usual = names.size() == 1 ? 0 : usual_among(names, settings.usual_names);
  if (!usual || !settings.dataset.empty())
    refuse_file(table.path, "the header shows a list of points, with no single column of values to take.",
                names.empty() ? "" : " Set Dataset to one of: " + printable(join(names, ", ")) + ".");
  return others[*usual];
}

std::unique_ptr<ParsedArray> by_header(const Table &table, const ArrayRequest &settings)
{
  Coordinates coordinates;
  std::vector<std::size_t> taken;
  std::vector<std::string> warnings = table.warnings;
  for (const char axis : {'x', 'y', 'z'})
    if (const auto choice = column_for(axis, table.titles, TableRequest::Role::any))
    {
      const ColumnTitle &title = table.titles[taken.emplace_back(choice->column)];
      std::vector<double> positions = table.column(choice->column);
      const double metres = metres_of(title, table);
      for (double &position : positions)
        position *= metres;
      if (!choice->rivals.empty())
        warnings.push_back(text(excerpt(title.title), " is taken for ", axis, ", and not ",
                                excerpt(table.titles[choice->rivals[0]].title), "."));
      if (std::count(positions.begin(), positions.end(), positions[0]) < count(positions))
        coordinates.emplace_back(axis, std::move(positions));
    }
  const bool is_profile = coordinates.size() == 1 && coordinates[0].first == 'z';
  if (!is_profile && count(coordinates) != settings.dimension)
    refuse_file(table.path, "the header shows a list of points, which varies along ", coordinates.size(),
                " of x, y and z, but Dimension is ", settings.dimension,
                ". Positions are distances, and z is depth.");
  const std::size_t column = value_column(table, settings, taken);
  taken.push_back(column);
  for (const std::size_t used : taken)
    table.check_title(used);
  const ColumnTitle &title = table.titles[column];
  auto array = is_profile ? as_profile(coordinates[0].second, table.column(column))
                          : as_grid(table, coordinates, table.column(column));
  array->header.format += ", column " + excerpt(title.title);
  array->header.unit = title.unit;
  array->header.warnings = warnings;
  return array;
}

/// The first `dim` columns, if they run through all their combinations as those of a table of values do not.
std::optional<Coordinates> leading_positions(const Table &table, std::size_t width, int dim)
{
  const std::size_t rows = table.rows().size();
  if (width <= std::size_t(dim) || width > std::size_t(dim) + 4 || rows < 4)
    return std::nullopt;
  Coordinates coordinates;
  double nodes = 1;
  std::vector<Point> points(rows, Point{});
  for (int axis = 0; axis < dim; ++axis)
  {
    const std::vector<double> &positions =
        coordinates.emplace_back(axis_name(axis, dim), table.column(axis)).second;
    const int lines = are_finite(positions) ? count(distinct(positions)) : 0;
    nodes *= lines > 1 ? lines : infinity;
    for (std::size_t row = 0; row < rows; ++row)
      points[row][axis] = positions[row];
  }
  if (!(nodes < 1.25 * double(rows)))
    return std::nullopt;
  sort_unique(points);
  return points.size() == rows ? std::optional(coordinates) : std::nullopt;
}

/// A table without a header whose first columns are positions; or null.
std::unique_ptr<ParsedArray> by_columns(const Table &table, const ArrayRequest &settings, std::size_t width)
{
  const std::size_t rows = table.rows().size();
  const int dim = settings.dimension;
  if (!settings.samples.empty() && std::accumulate(settings.samples.begin(), settings.samples.end(), 1.,
                                                   std::multiplies<>()) != double(rows))
    return nullptr;
  if (const std::optional<Coordinates> coordinates = leading_positions(table, width, dim))
  {
    auto array = as_grid(table, *coordinates, table.column(dim));
    array->header.warnings.push_back(text("it has no header, and its first columns are taken for ",
                                          dim == 2 ? "x, z" : "x, y, z", " and the value."));
    return array;
  }
  if (dim == 2 && settings.axes.empty() && leading_positions(table, width, 3))
    refuse_file(table.path, "its first columns are a list of points in x, y and z, but Dimension is 2.");
  if (width < 2 || width > 6 || rows < 2 || !settings.samples.empty())
    return nullptr;
  const std::vector<double> depths = table.column(0);
  const std::vector<double> values = table.column(1);
  const std::size_t top = depths[0] < depths.back() ? 0 : rows - 1;
  const bool runs_one_way =
      std::is_sorted(depths.begin(), depths.end()) || std::is_sorted(depths.rbegin(), depths.rend());
  // Two columns of one model would be alike.
  if (!runs_one_way || depths[0] == depths.back() ||
      !(depths[top] <= 0 || (width == 2 && std::abs(std::log(depths[top] / values[top])) > std::log(3))) ||
      (depths[top] > 0 && !settings.spacing.empty()))
    return nullptr;
  auto array = as_profile(depths, values);
  array->header.warnings.emplace_back(
      "it has no header, and its first columns are taken for the depth and the value.");
  return array;
}

/// With a corner that is no number, the first row and the first column are positions, or only count.
void take_margins(ParsedArray &array)
{
  ArrayHeader &header = array.header;
  const std::size_t width = header.shape[1];
  std::array<std::vector<double>, 2> margins{std::vector<double>(),
                                             {array.parsed.begin() + 1, array.parsed.begin() + long(width)}};
  std::vector<double> values;
  for (std::size_t i = width; i < array.parsed.size(); ++i)
    (i % width == 0 ? margins[0] : values).push_back(array.parsed[i]);
  array.parsed = std::move(values);
  header.shape = {header.shape[0] - 1, width - 1};
  header.format = "text with margins";
  header.steps_are_presumed = true;
  for (const std::vector<double> &margin : margins)
    header.labels.push_back(
        {0, 0, 0,
         margin.back() - margin[0] + 1 == count(margin) && margin[0] <= 1 ? std::vector<double>() : margin});
}

std::unique_ptr<ParsedArray> as_values(const Table &table, const ArrayRequest &settings, std::size_t width)
{
  auto array = std::make_unique<ParsedArray>();
  const std::vector<Table::Row> &rows = table.rows();
  const bool has_margins = rows.size() > 2 && width > 2 && table.cells(rows[0])[0].empty();
  for (const Table::Row &row : rows)
  {
    const auto cells = table.cells(row);
    // With Samples given, a list of values may be wrapped at any width, so its last line may be short.
    if (cells.size() != width && (settings.samples.empty() || has_margins || &row != &rows.back()))
      refuse_file(table.path, "line ", row.line, " has ", cells.size(), " values, but line ", rows[0].line,
                  " has ", width, ". Is the file cut short?");
    for (std::size_t i = 0; i < cells.size(); ++i)
      array->parsed.push_back(has_margins && array->parsed.empty() ? 0 : table.number(row, cells, i));
  }
  ArrayHeader &header = array->header;
  header.shape = {rows.size(), width};
  if (array->parsed.size() != header.size() || width == 1 || rows.size() == 1)
    header.shape = {array->parsed.size()};
  // A table has a row per depth; a plain list is a raw file written out.
  header.depth_is_fastest = header.is_flat = header.shape.size() == 1;
  header.may_be_wrapped = true;
  header.format = "text";
  header.warnings = table.warnings;
  if (has_margins)
    take_margins(*array);
  else if (width >= 2 && width <= 4 && rows.size() >= width && settings.samples.empty() &&
           settings.axes.empty() &&
           (settings.spacing.empty() ||
            !(std::abs(std::log(array->parsed[0] / array->parsed[width - 1])) < std::log(3))))
    header.warnings.push_back(
        text("its ", width,
             " columns are all taken for values. If some are positions, give it a header such as "
             "'depth, speed'; if not, Axes = zx confirms this."));
  return array;
}

std::unique_ptr<ParsedArray> interpret(const Table &table, const ArrayRequest &settings)
{
  const std::size_t width = table.cells(table.rows()[0]).size();
  const auto axes = std::count_if(table.titles.begin(), table.titles.end(),
                                  [](const ColumnTitle &title) { return title.axis != 0; });
  // Each column of a table of values may be titled by its x.
  if (axes > 0 && axes <= 4 && std::size_t(axes) < std::max<std::size_t>(table.titles.size(), 4) &&
      table.titles.size() <= 16)
    return by_header(table, settings);
  if (std::unique_ptr<ParsedArray> list =
          table.cells(table.rows().back()).size() == width && !table.cells(table.rows()[0])[0].empty()
              ? by_columns(table, settings, width)
              : nullptr)
    return list;
  return as_values(table, settings, width);
}
} // namespace

std::unique_ptr<ArrayFile> open_text(ByteStream stream, const ArrayRequest &settings)
{
  std::string contents = read_text(stream.path());
  if (std::unique_ptr<ArrayFile> speeds = open_bellhop(stream.path(), contents))
    return speeds;
  const Table table(stream.path(), std::move(contents));
  std::unique_ptr<ParsedArray> array = interpret(table, settings);
  array->header.reading_bytes =
      double(stream.size()) + 16. * double(array->parsed.size()) + 100. * double(table.rows().size());
  return array;
}
} // namespace lsweeps
