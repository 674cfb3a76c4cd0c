// The columns of a table of points that tell how a source fires, and of which shot a row is.

#include <lsweeps/formats/point_table.h>
#include <lsweeps/formats/units.h>

namespace lsweeps
{
namespace
{
using Role = TableRequest::Role;

/// The title without "source" in front, and without its unit or a word for "number" behind.
std::string plain_name(const ColumnTitle &title)
{
  std::vector<std::string> name = title.words;
  if (name.size() > 1 &&
      (name[0] == "source" || name[0] == "src" || (name[0] == "shot" && name[1] == "delay")))
    name.erase(name.begin());
  const std::vector<std::string_view> endings = words("id no nr num number index # rad radians");
  if (name.size() > 1 &&
      (seconds_in(name.back()) || std::count(endings.begin(), endings.end(), name.back()) > 0))
    name.pop_back();
  return join(name, " ");
}

/// To radians or seconds.
double factor_of(const std::string &name, const ColumnTitle &title, const Table &table)
{
  const std::string unit = lower_case(title.unit_or_last_word());
  const std::optional<double> factor = name == "delay"   ? seconds_in(unit)
                                       : name != "phase" ? (unit == "db" ? std::nullopt : std::optional(1.))
                                       : starts_with(unit, "rad") ? 1
                                       : starts_with(unit, "deg") || unit == "\xc2\xb0"
                                           ? std::optional(pi / 180)
                                           : std::nullopt;
  if (!factor && !title.unit.empty())
    refuse_file(table.path, "the column ", excerpt(title.title), " is in ", excerpt(title.unit),
                ". Convert it to ",
                name == "delay"   ? "seconds."
                : name == "phase" ? "radians or degrees."
                                  : "a plain factor.");
  return factor.value_or(1);
}

std::vector<std::string> labels_in(const Table &table, std::size_t column)
{
  std::vector<std::string> labels;
  for (const Table::Row &row : table.rows())
  {
    const std::vector<std::string_view> cells = table.cells(row);
    if (column >= cells.size() || cells[column].empty())
      refuse_file(table.path, "line ", row.line, " names no shot.");
    // 01 and 1.0 are one shot.
    const std::optional<double> number = table.read_cell(cells[column]);
    labels.emplace_back(number ? exact(*number) : std::string(cells[column]));
  }
  return labels;
}
} // namespace

void PointTable::read_firings_and_shots(const Table &table, const std::vector<std::size_t> &positions,
                                        int dim, Role role)
{
  const auto has_axis_of = [&](Role own)
  {
    return std::any_of(table.titles.begin(), table.titles.end(),
                       [&](const ColumnTitle &title) { return title.axis != 0 && title.role == own; });
  };
  has_both_roles = has_axis_of(Role::sources) && has_axis_of(Role::receivers);
  std::vector<std::string> taken;
  for (std::size_t column = 0; column < table.titles.size(); ++column)
  {
    const ColumnTitle &title = table.titles[column];
    std::string name = plain_name(title);
    name = name == "amp" || name == "weight" ? "amplitude" : name;
    const bool is_dipole = name == "dipole x" || name == "dipole y" || name == "dipole z";
    const bool is_known = is_dipole || name == "amplitude" || name == "phase" || name == "delay";
    if (std::count(positions.begin(), positions.end(), column) > 0)
      continue;
    if (name == "shot" && shots.empty())
    {
      shots = labels_in(table, column);
      description += text(", shots from column ", column + 1);
      continue;
    }
    // A seismic phase has a name, and no number.
    const std::vector<std::string_view> first = table.cells(table.rows()[0]);
    const bool is_text =
        column < first.size() && !first[column].empty() && !table.read_cell(first[column]) && name == "phase";
    if (!is_known || role == Role::receivers || is_text)
    {
      for (const char *word : {"amplitude", "phase", "delay", "dipole"})
        if (std::count(title.words.begin(), title.words.end(), word) > 0 &&
            !(has_both_roles && role == Role::receivers))
          warnings.push_back(text("its column ", excerpt(title.title), " is not used."));
      continue;
    }
    // In 2D, y is the depth too.
    const int axis = !is_dipole ? 0 : std::min(name.back() - 'x', dim - 1);
    const std::vector<double> values = table.column(column);
    if (is_dipole && dim == 2 && std::count(values.begin(), values.end(), 0.) == count(values))
      continue;
    const std::string key = is_dipole ? text("dipole along ", axis_name(axis, dim)) : name;
    if (std::count(taken.begin(), taken.end(), key) > 0)
      refuse_file(table.path, "two of its columns give the ", key, ". Keep one.");
    taken.push_back(key);
    description += text(", ", key, " from column ", column + 1);
    const double factor = factor_of(name, title, table);
    firings.resize(points.size());
    for (std::size_t row = 0; row < values.size(); ++row)
    {
      const double value = factor * values[row];
      Firing &firing = firings[row];
      if (!std::isfinite(value))
        refuse_file(table.path, "line ", table.rows()[row].line, ": its ", name, " is not finite.");
      if (name == "delay")
        firing.delay = value;
      else if (!is_dipole)
        firing.weight *= name == "phase" ? std::polar(1., value) : value;
      // A row of zeros stays a monopole.
      else if (value != 0)
        (firing.dipole ? *firing.dipole : firing.dipole.emplace())[axis] = value;
    }
    if (name == "phase" && title.unit.empty() &&
        std::any_of(values.begin(), values.end(),
                    [](double v) { return std::abs(v) >= 45 && v == std::floor(v); }))
      warnings.emplace_back("its phases are taken in radians. The title 'phase (deg)' says otherwise.");
  }
}

void PointTable::read_elements(const Table &table, int dim)
{
  for (std::size_t column = 0; column < table.titles.size(); ++column)
  {
    const ColumnTitle &title = table.titles[column];
    const std::string name = join(title.words, "");
    const std::string stem = name.substr(0, name.size() - 1);
    const bool is_direction =
        (stem == "n" || stem == "normal" || stem == "direction") && contains("xyz", name.substr(stem.size()));
    if (!is_direction && name != "diameter" && name != "width" && name != "holediameter")
    {
      if (contains(name, "radius") || contains(name, "velocity") || contains(name, "direction") ||
          contains(name, "diameter"))
        warnings.push_back(text("its column ", excerpt(title.title), " is not used."));
      continue;
    }
    description += text(", ", join(title.words, " "), " from column ", column + 1);
    std::vector<double> values = table.column(column);
    directions.resize(is_direction ? points.size() : directions.size());
    // In 2D, y is the depth too.
    for (std::size_t row = 0; row < values.size(); ++row)
      if (is_direction && values[row] != 0)
        directions[row][std::min(name.back() - 'x', dim - 1)] = values[row];
      else if (!is_direction)
        values[row] *= metres_of(title, table);
    if (!is_direction)
      (name == "holediameter" ? hole_diameters : diameters) = values;
  }
}
} // namespace lsweeps
