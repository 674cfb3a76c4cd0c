// The columns of a table of points that tell how a source fires, and of which shot a row is.

#include <lsweeps/base/components.h>
#include <lsweeps/base/values.h>
#include <lsweeps/formats/point_table.h>
#include <lsweeps/formats/units.h>

namespace lsweeps
{
namespace
{
using Role = TableRequest::Role;

/// The title without the words that say whose it is, without its unit, and without a word for "number".
std::string plain_name(const ColumnTitle &title)
{
  std::vector<std::string> name = title.words;
  while (name.size() > 1 && (seconds_in(name.back()) ||
                             is_among(name.back(), "in id no nr num number index label name # rad radians")))
    name.pop_back();
  while (name.size() > 1 && (is_among(name[0], "source src element tx transmit firing relative") ||
                             (name[0] == "shot" && is_among(name[1], "delay amplitude weight phase"))))
    name.erase(name.begin());
  std::string joined = join(name, "");
  for (const auto &[plain, spellings] : {std::pair("amplitude", "amp ampl weight"),
                                         {"delay", "timedelay delaytime"},
                                         {"shot", "shotid shotno shotnr shotnum shotnumber"},
                                         {"dipole x", "dipolex"},
                                         {"dipole y", "dipoley"},
                                         {"dipole z", "dipolez"},
                                         {"force x", "fx forcex"},
                                         {"force y", "fy forcey"},
                                         {"force z", "fz forcez"}})
    if (is_among(joined, spellings))
      return plain;
  return joined;
}

/// Whether a title holds one of the words that we read, or a slip of the pen for it.
bool recalls(const ColumnTitle &title, std::string_view known)
{
  return std::any_of(title.words.begin(), title.words.end(),
                     [&](const std::string &word)
                     {
                       return contains(word, known) ||
                              (known.size() > 4 &&
                               (edit_distance(word, known) == 1 ||
                                std::is_permutation(word.begin(), word.end(), known.begin(), known.end())));
                     });
}

/// The title that a column which is not used may have been meant to have; or nothing.
std::string resemblance(const Table &table, std::size_t column, Role role)
{
  const ColumnTitle &title = table.titles[column];
  if (title.axis != 0)
    return "";
  for (const char *known : {"amplitude", "weight", "delay", "dipole", "phase", "shot"})
    if (recalls(title, known) && !title.has_word("shape"))
      return known;
  if (title.has_word("ffid fldr"))
    return "shot";

  // Other words count only where the values would change the result.
  std::set<std::string_view> labels;
  std::set<double> numbers;
  for (const Table::Row &row : table.rows())
    if (const std::vector<std::string_view> cells = table.cells(row); column < cells.size())
    {
      labels.insert(cells[column]);
      if (const std::optional<double> number = table.read_cell(cells[column]); number && !std::isnan(*number))
        numbers.insert(*number);
    }
  const auto differs_from = [&](double neutral) { return numbers.size() > numbers.count(neutral); };
  if (title.has_word("amp ampl gain polarity apodization apodisation apod taper wt wgt") && differs_from(1))
    return "amplitude";
  if (title.has_word("lag static tshift") && differs_from(0))
    return "delay";
  const bool names_source = is_among(plain_name(title), "source src sourceid srcid sp record gather event");
  if (role == Role::receivers)
    return names_source && labels.size() > 1 ? "shot" : "";
  if (title.has_word("w strength scale scaling factor magnitude mag moment sign real re") && differs_from(1))
    return "amplitude";
  if (title.has_word("imag imaginary im phs") && differs_from(0))
    return "phase";
  if ((title.has_word("time t0 tau td shift onset") || plain_name(title) == "t") && differs_from(0))
    return "delay";
  return (names_source || plain_name(title) == "group") && labels.size() > 1 &&
                 labels.size() < table.rows().size()
             ? "shot"
             : "";
}

/// To radians or seconds.
double factor_of(const std::string &name, const ColumnTitle &title, const Table &table)
{
  const std::string unit = lower_case(title.unit_or_last_word());
  if (starts_with(name, "force") && !title.unit.empty() && unit != "n" && !starts_with(unit, "n/m") &&
      !starts_with(unit, "newton"))
    refuse_file(table.path, "the column ", excerpt(title.title), " is in ", excerpt(title.unit),
                ". Convert it to newtons.");
  const std::optional<double> factor =
      name == "delay"   ? seconds_in(unit)
      : name != "phase" ? (starts_with(unit, "db") ? std::nullopt : std::optional(unit == "%" ? .01 : 1.))
      : starts_with(unit, "rad")                       ? 1
      : starts_with(unit, "deg") || unit == "\xc2\xb0" ? std::optional(pi / 180)
                                                       : std::nullopt;
  if (!factor && !title.unit.empty())
    refuse_file(table.path, "the column ", excerpt(title.title), " is in ", excerpt(title.unit),
                ". Convert it to ",
                name == "delay"   ? "seconds."
                : name == "phase" ? "radians or degrees."
                                  : "a plain factor.");
  return factor.value_or(1);
}

/// Returns the component that each row names in a column, where it names one.
std::vector<std::optional<Component>> components_in(const Table &table, std::size_t column)
{
  const std::vector<std::string_view> known = words_of<Component>();
  std::vector<std::optional<Component>> found;
  for (const Table::Row &row : table.rows())
  {
    const std::vector<std::string_view> cells = table.cells(row);
    const auto word =
        std::find(known.begin(), known.end(), column < cells.size() ? lower_case(cells[column]) : "");
    found.push_back(word == known.end() ? std::nullopt : std::optional(Component(word - known.begin())));
  }
  return found;
}

bool names_motion(const std::optional<Component> &component)
{
  return component && is_motion(*component);
}

/// Returns the first column that can be nothing but a list of components, whatever its title is.
std::optional<std::size_t> evident_components(const Table &table)
{
  const std::vector<std::string_view> known = words_of<Component>();
  const std::vector<std::string_view> first = table.cells(table.rows()[0]);
  for (std::size_t column = 0; column < first.size(); ++column)
    if (std::count(known.begin(), known.end(), lower_case(first[column])) > 0)
      if (const std::vector<std::optional<Component>> own = components_in(table, column);
          std::count(own.begin(), own.end(), std::nullopt) == 0 &&
          std::any_of(own.begin(), own.end(), names_motion))
        return column;
  return std::nullopt;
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
    const std::string name = plain_name(title);
    const bool is_force = name == "force x" || name == "force y" || name == "force z";
    const bool is_dipole = is_force || name == "dipole x" || name == "dipole y" || name == "dipole z";
    const bool is_known = is_dipole || name == "amplitude" || name == "phase" || name == "delay";
    if (std::count(positions.begin(), positions.end(), column) > 0)
      continue;
    if (name == "shot" && shots.empty())
    {
      table.check_title(column);
      shots = labels_in(table, column);
      description += text(", shots from column ", column + 1);
      continue;
    }
    if (name == "component" && components.empty())
    {
      if (role != Role::sources)
        read_components(table, column);
      continue;
    }
    if (role != Role::receivers && name.size() == 3 && name[0] == 'm' && contains("xyz", name.substr(1, 1)) &&
        contains("xyz", name.substr(2)))
    {
      read_moments(table, column, name, dim, taken);
      continue;
    }
    if (role == Role::receivers && read_fibres(table, column, dim))
      continue;
    // A seismic phase has a name, and no number.
    const std::vector<std::string_view> first = table.cells(table.rows()[0]);
    const bool is_text =
        column < first.size() && !first[column].empty() && !table.read_cell(first[column]) && name == "phase";
    if (!is_known || role == Role::receivers || is_text)
    {
      // A table of traces is read as that of the sources too, and gets its warnings there.
      if (const std::string meant =
              has_both_roles && role == Role::receivers ? "" : resemblance(table, column, role);
          !meant.empty())
        warnings.push_back(
            text("its column ", excerpt(title.title), " is not used.",
                 is_known || name == "shot" || (role == Role::receivers && meant != "shot")
                     ? ""
                     : text(" One with the title '", meant == "dipole" ? "dipole_x" : meant, "' would be.")));
      continue;
    }
    table.check_title(column);
    // In 2D, y is the depth too.
    const int axis = !is_dipole ? 0 : std::min(name.back() - 'x', dim - 1);
    const std::vector<double> values = table.column(column);
    if (is_dipole && dim == 2 && std::count(values.begin(), values.end(), 0.) == count(values))
      continue;
    const std::string key =
        is_dipole ? text(is_force ? "force" : "dipole", " along ", axis_name(axis, dim)) : name;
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
      {
        if (firing.dipole && firing.is_force != is_force)
          refuse_file(table.path, "line ", table.rows()[row].line,
                      " has both a dipole and a force. Give each a row, in one shot.");
        (firing.dipole ? *firing.dipole : firing.dipole.emplace())[axis] = value;
        firing.is_force = is_force;
      }
    }
    const auto is_other_unit = [&](std::string_view word)
    {
      return name == "delay" ? seconds_in(lower_case(word)).value_or(1) != 1
                             : name == "phase" && starts_with(lower_case(word), "deg");
    };
    const bool has_unit =
        !title.unit.empty() || seconds_in(title.unit_or_last_word()) || title.has_word("rad radians");
    if (const std::string mention = has_unit ? "" : table.mention_of(is_other_unit); !mention.empty())
      warnings.push_back(text(mention, ", but the column ", excerpt(title.title),
                              " has no unit, so it is read as ", name == "delay" ? "seconds." : "radians."));
    else if (name == "phase" && !has_unit &&
             std::any_of(values.begin(), values.end(),
                         [](double v) { return std::abs(v) >= 45 && v == std::floor(v); }))
      warnings.emplace_back("its phases are taken in radians. The title 'phase (deg)' says otherwise.");
  }
  if (const std::optional<std::size_t> column =
          role != Role::sources && components.empty() ? evident_components(table) : std::nullopt)
    read_components(table, *column);
}

void PointTable::read_moments(const Table &table, std::size_t column, const std::string &name, int dim,
                              std::vector<std::string> &taken)
{
  const ColumnTitle &title = table.titles[column];
  table.check_title(column);
  const std::string unit =
      replace_all(replace_all(replace_all(lower_case(title.unit), " ", ""), ".", ""), "*", "");
  if (!unit.empty() && unit != "nm" && unit != "n" && unit != "j")
    refuse_file(table.path, "the column ", excerpt(title.title), " is in ", excerpt(title.unit),
                ". Convert it to N m.");
  const std::string key = text("moment ", std::min(name[1], name[2]), std::max(name[1], name[2]));
  // In 2D a Point has y last.
  const auto axis_of_letter = [&](char letter)
  { return dim == 3 || letter == 'x' ? letter - 'x' : 3 - (letter - 'x'); };
  const int one = axis_of_letter(name[1]);
  const int other = axis_of_letter(name[2]);
  const bool is_repeated = std::count(taken.begin(), taken.end(), key) > 0;
  taken.push_back(key);
  description += text(", ", key, " from column ", column + 1);
  firings.resize(points.size());
  const std::vector<double> values = table.column(column);
  for (std::size_t row = 0; row < values.size(); ++row)
  {
    std::optional<std::array<Point, 3>> &moment = firings[row].moment;
    if (!std::isfinite(values[row]))
      refuse_file(table.path, "line ", table.rows()[row].line, ": its ", key, " is not finite.");
    if (is_repeated && values[row] != (moment ? (*moment)[one][other] : 0))
      refuse_file(table.path, "line ", table.rows()[row].line, ": two of its columns give the ", key,
                  ", and they differ.");
    // A row of zeros stays a monopole.
    if (values[row] == 0)
      continue;
    std::array<Point, 3> &tensor = moment ? *moment : moment.emplace();
    tensor[one][other] = tensor[other][one] = values[row];
  }
}

bool PointTable::read_fibres(const Table &table, std::size_t column, int dim)
{
  const ColumnTitle &title = table.titles[column];
  const std::string name = join(title.words, "");
  const bool is_length = name == "gaugelength" || name == "gauge";
  if (!is_length && !is_among(name, "directionx directiony directionz"))
    return false;
  table.check_title(column);
  description += text(", ", join(title.words, " "), " from column ", column + 1);
  fibres.resize(points.size());
  for (std::size_t row = 0; row < points.size(); ++row)
  {
    // A row of another component may leave these cells empty. In 2D, y is the depth too.
    const std::vector<std::string_view> cells = table.cells(table.rows()[row]);
    const double value =
        column < cells.size() && !cells[column].empty() ? table.number(table.rows()[row], cells, column) : 0;
    if (is_length)
      fibres[row].gauge_length = value * metres_of(title, table);
    else if (value != 0)
      fibres[row].direction[std::min(name.back() - 'x', dim - 1)] = value;
  }
  return true;
}

void PointTable::read_components(const Table &table, std::size_t column)
{
  const std::vector<std::optional<Component>> found = components_in(table, column);
  if (const auto odd = std::find(found.begin(), found.end(), std::nullopt); odd != found.end())
  {
    const Table::Row &row = table.rows()[odd - found.begin()];
    const std::vector<std::string_view> cells = table.cells(row);
    const std::string complaint = text(excerpt(column < cells.size() ? lower_case(cells[column]) : ""),
                                       " is not one of: ", join(words_of<Component>(), ", "), ".");
    // A column of other labels, such as a station's channel codes, is not ours. One of ours has a slip in it.
    if (std::any_of(found.begin(), found.end(), names_motion))
      refuse_file(table.path, "line ", row.line, ": the component ", complaint);
    warnings.push_back(
        text("its column ", excerpt(table.titles[column].title), " is not used, since ", complaint));
    return;
  }
  for (const std::optional<Component> &component : found)
    components.push_back(component.value());
  if (column < table.titles.size())
    table.check_title(column);
  description += text(", components from column ", column + 1);
}

void PointTable::read_elements(const Table &table, int dim)
{
  for (std::size_t column = 0; column < table.titles.size(); ++column)
  {
    const ColumnTitle &title = table.titles[column];
    const std::string name = join(title.words, "");
    const std::string stem = name.substr(0, name.size() - 1);
    const bool has_axis = !name.empty() && contains("xyz", name.substr(stem.size()));
    const bool is_direction = has_axis && (stem == "n" || stem == "normal" || stem == "direction");
    const bool is_target = has_axis && stem == "target";
    if (!is_direction && !is_target && name != "diameter" && name != "width" && name != "holediameter")
    {
      if (contains(name, "radius") || contains(name, "velocity") || contains(name, "direction") ||
          contains(name, "diameter"))
        warnings.push_back(text("its column ", excerpt(title.title), " is not used."));
      continue;
    }
    table.check_title(column);
    description += text(", ", join(title.words, " "), " from column ", column + 1);
    std::vector<double> values = table.column(column);
    for (double &value : values)
      value *= is_direction ? 1 : metres_of(title, table);
    if (!is_direction && !is_target)
    {
      (name == "holediameter" ? hole_diameters : diameters) = values;
      continue;
    }
    std::vector<Point> &vectors = is_direction ? directions : targets;
    vectors.resize(points.size());
    // In 2D, y is the depth too.
    for (std::size_t row = 0; row < values.size(); ++row)
      if (values[row] != 0)
        vectors[row][std::min(name.back() - 'x', dim - 1)] = values[row];
  }
}
} // namespace lsweeps
