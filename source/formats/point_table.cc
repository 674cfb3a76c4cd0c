#include <lsweeps/base/transverse.h>
#include <lsweeps/formats/array_file.h>
#include <lsweeps/formats/point_table.h>
#include <lsweeps/formats/units.h>

#include <cmath>
#include <utility>

namespace lsweeps
{
namespace
{
/// Without a header, a table of as many rows as axes has a point per column if it is wider than this.
constexpr std::size_t widest_row = 12;

/// As text with a row per point.
std::string text_of_array(const std::string &path, int dim, bool by_rows)
{
  ArrayRequest request;
  request.file = path;
  request.usual_names = "positions points coordinates coords xyz xz";
  const std::unique_ptr<ArrayFile> array = open_array(request);
  std::vector<std::size_t> shape = array->header.shape;
  if (shape.size() == 1)
    shape.insert(shape.begin(), 1);
  if (shape.size() != 2)
    refuse_file(path, "the array's shape is ", join(shape, " x "), ", but a table has a row of ", dim,
                " coordinates per point.");
  check_room(path, 100. * double(array->header.size()));
  const std::vector<double> values = array->read_all();
  int along = array->header.is_column_major && array->header.shape.size() == 2 ? 1 : 0;
  if (!by_rows && shape[along] == std::size_t(dim) && shape[1 - along] > 3)
    along = 1 - along;
  std::string contents;
  for (std::size_t row = 0; row < shape[along]; ++row)
    for (std::size_t column = 0; column < shape[1 - along]; ++column)
      contents += exact(values[along == 0 ? row * shape[1] + column : column * shape[1] + row]) +
                  (column + 1 < shape[1 - along] ? ";" : "\n");
  return contents;
}

class ColumnFinder
{
public:
  ColumnFinder(const Table &table, int dim, const TableRequest &request, std::string_view stated,
               std::vector<std::string> &warnings)
      : titles(table.titles), table(table), dim(dim), request(request), warnings(warnings),
        parameter(request.has_elements                          ? "Transducer/Columns"
                  : request.role == TableRequest::Role::sources ? "Source columns"
                                                                : "Receiver columns")
  {
    if (!stated.empty())
      follow(stated);
    else if (std::any_of(titles.begin(), titles.end(),
                         [](const ColumnTitle &title) { return title.axis != 0; }))
      read_header();
    else
      guess();
  }

  /// By axis.
  std::vector<std::size_t> columns;
  std::vector<ColumnTitle> titles;

private:
  std::string needed() const
  {
    return text(" A ", dim, "D run needs ", dim == 2 ? "x and z" : "x, y and z", "; ", parameter,
                " can name them.");
  }

  void follow(std::string_view stated)
  {
    const std::string joined = replace_all(std::string(stated), " (", "(");
    for (const std::string_view item : contains(stated, ",") ? split(stated, ',') : words(joined))
    {
      const std::string name = lower_case(trim(item.substr(0, item.find_first_of("(["))));
      const auto titled = std::find_if(
          titles.begin(), titles.end(),
          [&](const ColumnTitle &title)
          {
            return name ==
                   lower_case(trim(std::string_view(title.title).substr(0, title.title.find_first_of("(["))));
          });
      const double number =
          titled != titles.end() ? double(titled - titles.begin() + 1) : parse_number(name).value_or(0);
      if (!(number >= 1 && number < 1e6) || number != std::floor(number))
        refuse_file(table.path, "it has no column ", excerpt(item), ". ", parameter,
                    " takes titles, or numbers from 1.");
      const auto column = std::size_t(number - 1);
      if (titled != titles.end())
        table.check_title(column);
      if (std::count(columns.begin(), columns.end(), column) > 0)
        refuse_file(table.path, parameter, " names column ", number, " twice.");
      columns.push_back(column);
      titles.resize(std::max(titles.size(), column + 1), ColumnTitle(""));
      if (item.find_first_of("([") != std::string_view::npos)
        titles[column].unit = ColumnTitle(item).unit;
    }
    if (count(columns) != dim)
      refuse_file(table.path, parameter, " names ", columns.size(), " columns, but a ", dim, "D run needs ",
                  dim, ".");
  }

  void read_header()
  {
    const auto has = [&](char axis) { return column_for(axis, titles, request.role).has_value(); };
    for (int axis = 0; axis < dim; ++axis)
    {
      // Outside geophysics the second axis of a plane is called y.
      const char name = dim == 2 && axis == 1 && !has('z') && !has('u') ? 'y' : axis_name(axis, dim);
      std::optional<ColumnChoice> choice = column_for(name, titles, request.role);
      if (!choice && name == 'z' && dim == 2 && has('y'))
        choice = column_for('y', titles, request.role),
        doubt("y is taken for the depth, and its height is not used.");
      if (!choice)
        refuse_file(table.path, "the header names no column ", axis_name(axis, dim), ".",
                    has('a') && name != 'z'   ? " Degrees are no distance."
                    : has('u') && name == 'z' ? " z is depth, and not height."
                                              : "",
                    needed());
      table.check_title(choice->column);
      const ColumnTitle &title = titles[choice->column];
      if (!choice->rivals.empty())
        doubt(excerpt(title.title), " is taken for ", axis_name(axis, dim), ", and not ",
              excerpt(titles[choice->rivals[0]].title), ".");
      else if (title.doubt >= ColumnTitle::doubt_per_word ||
               (title.role != TableRequest::Role::any && request.role != TableRequest::Role::any &&
                title.role != request.role))
        doubt(excerpt(title.title), " is taken for ", axis_name(axis, dim), ".");
      columns.push_back(choice->column);
    }
    if (const auto y = column_for('y', titles, request.role);
        dim == 2 && y && y->column != columns[1] && varies(y->column))
      doubt("its column ", excerpt(titles[y->column].title), " varies, but a 2D run takes x and z alone.");
  }

  void guess()
  {
    const std::vector<std::string_view> first = table.cells(table.rows()[0]);
    const std::vector<std::string_view> last = table.cells(table.rows().back());
    const auto is_number = [&](const std::vector<std::string_view> &row, std::size_t i)
    { return i < row.size() && table.read_cell(row[i]); };
    std::vector<std::size_t> numeric;
    for (std::size_t i = 0; i < std::max(first.size(), last.size()); ++i)
      if (is_number(first, i) || is_number(last, i))
        numeric.push_back(i);
    if (count(numeric) < dim)
      refuse_file(table.path, "line ", table.rows()[0].line, " has ", numeric.size(), " numbers.", needed());
    columns.assign(numeric.begin(), numeric.begin() + dim);
    if (count(numeric) == dim && numeric[0] < titles.size() && !titles[numeric[0]].title.empty())
      doubt("its header names no axis, so ", excerpt(titles[numeric[0]].title), " is taken for x.");
    if (std::all_of(numeric.begin() + dim, numeric.end(),
                    [&](std::size_t column) { return is_zero(column); }) &&
        !table.is_counter(numeric[0]))
      return;

    std::vector<std::size_t> likelier = numeric;
    if (count(likelier) > dim && table.rows().size() > 2 && table.is_counter(likelier[0]))
      likelier.erase(likelier.begin());
    // Programs for 3D keep a column of zeros for y.
    if (dim == 2 && likelier.size() > 2 && is_zero(likelier[1]) && !is_zero(likelier[2]))
      likelier.erase(likelier.begin() + 1);
    likelier.resize(dim);
    if (lies_inside(likelier) || !lies_inside(columns))
      columns = likelier;
    std::vector<std::size_t> numbers = columns;
    for (std::size_t &number : numbers)
      ++number;
    if (count(numeric) > dim)
      doubt("it has ", numeric.size(), " columns of numbers and no header that names them. Columns ",
            join(numbers, " and "), " are taken",
            count(table.rows()) == dim ? ", though each row could be an axis." : ".");
  }

  template <typename Holds>
  bool all_rows(std::size_t column, const Holds &holds) const
  {
    return std::all_of(table.rows().begin(), table.rows().end(),
                       [&](const Table::Row &row)
                       {
                         const std::vector<std::string_view> cells = table.cells(row);
                         return holds(column < cells.size() ? table.read_cell(cells[column]) : std::nullopt);
                       });
  }
  bool is_zero(std::size_t column) const
  {
    return all_rows(column, [](std::optional<double> value) { return value == 0.; });
  }
  bool varies(std::size_t column) const
  {
    std::optional<double> before;
    return !all_rows(column, [&](std::optional<double> value)
                     { return !value || std::exchange(before, value).value_or(*value) == *value; });
  }
  bool lies_inside(const std::vector<std::size_t> &choice) const
  {
    for (int axis = 0; axis < dim && !request.domain.empty(); ++axis)
      if (!all_rows(choice[axis], [&](std::optional<double> value)
                    { return value >= request.domain.lower[axis] && value <= request.domain.upper[axis]; }))
        return false;
    return true;
  }

  template <typename... Parts>
  void doubt(const Parts &...parts)
  {
    warnings.push_back(text(parts..., " ", parameter, " can name the columns."));
  }

  const Table &table;
  int dim;
  const TableRequest &request;
  std::vector<std::string> &warnings;
  std::string parameter;
};

/// Returns whether a table has x, y and z: by the columns that are stated, by its header, or else by having
/// three numbers in a row, of which the first does not count the rows.
bool has_three_coordinates(const Table &table, const TableRequest &request, std::string_view stated)
{
  if (!stated.empty())
  {
    const std::string joined = replace_all(std::string(stated), " (", "(");
    return (contains(stated, ",") ? split(stated, ',') : words(joined)).size() == 3;
  }
  const auto has = [&](char axis) { return column_for(axis, table.titles, request.role).has_value(); };
  if (std::any_of(table.titles.begin(), table.titles.end(),
                  [](const ColumnTitle &title) { return title.axis != 0; }))
    return has('y') && (has('z') || has('u'));
  const std::vector<std::string_view> cells = table.cells(table.rows()[0]);
  const auto is_number = [&](std::string_view cell) { return table.read_cell(cell).has_value(); };
  return std::count_if(cells.begin(), cells.end(), is_number) == 3 &&
         !(table.rows().size() > 2 && table.is_counter(0));
}

/// A cell that is left out between blanks, or a decimal comma between separating ones, moves the cells after
/// it.
void check_widths(const Table &table, std::size_t last_column, std::vector<std::string> &warnings)
{
  std::optional<std::size_t> usual;
  bool has_warned = false;
  for (const Table::Row &row : table.rows())
  {
    const std::vector<std::string_view> cells = table.cells(row);
    std::size_t width = last_column + 1;
    while (width < cells.size() && table.read_cell(cells[width]))
      ++width;
    if (!table.titles.empty() && width > table.titles.size())
      refuse_file(table.path, "line ", row.line, " has ", width, " columns, but the header names ",
                  table.titles.size(), ". Are there decimal commas between separating ones?");
    if (usual.value_or(width) != width && (table.titles.empty() || !table.has_delimiters()))
    {
      const std::string what = text("line ", row.line, " has ", width, " columns, but line ",
                                    table.rows()[0].line, " has ", *usual, ".");
      if (table.titles.empty())
        refuse_file(table.path, what);
      if (!std::exchange(has_warned, true))
        warnings.push_back(what + " The last ones are taken to be missing.");
    }
    usual = usual.value_or(width);
  }
}

/// A unit that stands only in a comment, or only beside one coordinate, may have been meant for all.
void check_units(const Table &table, const ColumnFinder &found, std::vector<std::string> &warnings)
{
  std::vector<std::string> bare;
  std::optional<ColumnTitle> stated;
  for (const std::size_t column : found.columns)
    if (const ColumnTitle title = column < found.titles.size() ? found.titles[column] : ColumnTitle("");
        title.unit.empty())
      bare.push_back(title.title.empty() ? text("column ", column + 1) : excerpt(title.title));
    else
      stated = title;
  if (bare.empty() || !table.common_unit.empty())
    return;
  const auto is_other_unit = [](std::string_view word)
  { return word != "in" && metres_in(word).value_or(1) != 1; };
  if (stated && metres_of(*stated, table) != 1)
    warnings.push_back(text("the unit of ", excerpt(stated->title), " holds for that column alone, so ",
                            join(bare, " and "), bare.size() > 1 ? " are" : " is",
                            " read as metres. Give each coordinate its unit."));
  else if (const std::string mention = stated ? "" : table.mention_of(is_other_unit); !mention.empty())
    warnings.push_back(mention + ", but no column has a unit, so they are read as metres.");
}

/// Comments that may have been meant as rows.
void check_skipped(const Table &table, const ColumnFinder &found, std::vector<std::string> &warnings)
{
  for (const Table::Row &row : table.skipped)
  {
    const std::vector<std::string_view> cells = table.cells(row);
    if (!row.text.empty() && std::isdigit(static_cast<unsigned char>(row.text[0])) != 0 &&
        std::count(found.columns.begin(), found.columns.end(), 0) == 0 &&
        std::all_of(found.columns.begin(), found.columns.end(),
                    [&](std::size_t i) { return i < cells.size() && table.read_cell(cells[i]); }))
    {
      warnings.push_back(text("line ", row.line,
                              " is a comment, though it could be a row whose name starts with that sign."));
      return;
    }
  }
}
} // namespace

std::string table_text(const std::string &path, int width, bool keeps_rows)
{
  ByteStream stream(path);
  const FileFormat format = detect_format(stream);
  const bool is_array = format == FileFormat::npy || format == FileFormat::npz ||
                        format == FileFormat::matlab || format == FileFormat::hdf5 ||
                        format == FileFormat::netcdf;
  return is_array ? text_of_array(path, width, keeps_rows) : read_text(path);
}

double metres_of(const ColumnTitle &title, const Table &table)
{
  const std::string &unit = title.unit.empty() ? table.common_unit : title.unit;
  const std::optional<double> metres = unit.empty() ? 1 : metres_in(unit);
  if (!metres)
    refuse_file(table.path, "the column ", excerpt(title.title), " is in ", excerpt(title.unit),
                ", which is no known unit of length. Convert it to metres.");
  return *metres;
}

PointTable::PointTable(const std::string &path, int dim, const TableRequest &request)
{
  std::string_view stated = trim(request.columns);
  const bool by_rows = starts_with(stated, "rows") && (stated.size() == 4 || stated[4] == ' ');
  stated = trim(stated.substr(by_rows ? 4 : 0));
  std::optional<Table> table(std::in_place, path, table_text(path, dim, !request.columns.empty()));

  const std::vector<Table::Row> &rows = table->rows();
  const bool has_named_rows =
      rows.size() >= 2 && rows.size() <= 3 && table->titles.empty() &&
      std::all_of(rows.begin(), rows.end(),
                  [&](const Table::Row &row) { return ColumnTitle(table->cells(row).at(0)).axis != 0; });
  const bool is_wide = count(rows) == dim && table->titles.empty() && !table->has_count &&
                       table->cells(rows[0]).size() > widest_row;
  if (by_rows || (stated.empty() && (has_named_rows || is_wide)))
  {
    std::string turned = table->transposed();
    table.emplace(path, std::move(turned));
    description = "with a point per column, ";
    if (!by_rows && !has_named_rows)
      warnings.push_back(text("it has ", dim, " long rows, so each is taken for an axis."));
  }
  warnings.insert(warnings.end(), table->warnings.begin(), table->warnings.end());

  const bool adds_y = dim == 2 && request.may_have_y && has_three_coordinates(*table, request, stated);
  dim = adds_y ? 3 : dim;
  has_y = dim == 3;
  const ColumnFinder found(*table, dim, request, stated, warnings);
  Point metres{1, 1, 1};
  for (int axis = 0; axis < dim; ++axis)
  {
    const std::size_t column = found.columns[axis];
    const ColumnTitle title = column < found.titles.size() ? found.titles[column] : ColumnTitle("");
    metres[axis] = metres_of(title, *table);
    description += text(
        axis > 0 ? ", " : "", axis_name(axis, dim), " from column ", column + 1,
        title.title.empty() ? "" : " " + excerpt(title.title),
        metres[axis] == 1 ? "" : " in " + printable(title.unit.empty() ? table->common_unit : title.unit));
  }
  for (const Table::Row &row : table->rows())
  {
    const std::vector<std::string_view> cells = table->cells(row);
    Point &point = points.emplace_back();
    for (int axis = 0; axis < dim; ++axis)
      if (point[axis] = metres[axis] * table->number(row, cells, found.columns[axis]);
          !std::isfinite(point[axis]))
        refuse_file(path, "line ", row.line, ": ", excerpt(cells[found.columns[axis]]),
                    " is not a position.");
  }
  check_widths(*table, *std::max_element(found.columns.begin(), found.columns.end()), warnings);
  check_units(*table, found, warnings);
  check_skipped(*table, found, warnings);
  if (const std::string name = lower_case(table->cells(table->rows().back()).at(0));
      starts_with(name, "total") || name == "sum" || name == "mean" || name == "average")
    warnings.push_back(text("its last row, ", excerpt(name), ", is taken for a point too."));
  read_firings_and_shots(*table, found.columns, dim, request.role);
  if (request.has_elements)
    read_elements(*table, dim);
  if (!adds_y)
    return;
  std::transform(points.begin(), points.end(), points.begin(), with_y_and_z_exchanged);
  for (Firing &firing : firings)
  {
    if (firing.dipole)
      firing.dipole = with_y_and_z_exchanged(*firing.dipole);
    if (firing.moment)
      firing.moment = tensor_with_y_and_z_exchanged(*firing.moment);
  }
  for (Fibre &fibre : fibres)
    fibre.direction = with_y_and_z_exchanged(fibre.direction);
}
} // namespace lsweeps
