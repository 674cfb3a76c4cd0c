#include <lsweeps/base/errors.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/base/values.h>
#include <lsweeps/formats/array_file.h>
#include <lsweeps/formats/point_table.h>
#include <lsweeps/formats/table.h>
#include <lsweeps/formats/text.h>
#include <lsweeps/formats/units.h>
#include <lsweeps/medium/formula.h>
#include <lsweeps/medium/surface.h>

#include <algorithm>
#include <cmath>

namespace lsweeps
{
namespace
{
using Role = TableRequest::Role;

/// A formula is tabulated at so many even steps, in 2D and in 3D. In 2D a step is then halved until its chord
/// lies within this share of the domain's depth, up to a limit.
constexpr std::array<int, 2> steps_of_formula{2048, 512};
constexpr double chord_tolerance = 1e-6;
constexpr int most_chord_halvings = 16;
constexpr std::size_t most_tabulated = 1'000'000;
constexpr int halvings_to_kink = 30;
constexpr int most_kinks_of_formula = 4096;

std::vector<double> even_places(const Box &domain, int axis, std::size_t number)
{
  std::vector<double> places(number, domain.lower[axis]);
  for (std::size_t i = 1; i < number; ++i)
    places[i] += domain.extent(axis) * double(i) / double(number - 1);
  return places;
}

/// Builds the table of a surface from each of the forms in which it can be given.
class SurfaceReader
{
public:
  SurfaceReader(Surface &surface, const std::string &name, int dim, const Box &domain, const Log &log)
      : surface(surface), name(name), dim(dim), domain(domain), log(log)
  {
  }

  void read(const std::string &given)
  {
    if (looks_like_a_path(given))
      read_file(given);
    else if (const std::optional<std::vector<std::vector<double>>> rows = rows_of_numbers(given))
      take_rows(*rows);
    else
      take_formula(Formula(given, dim, name));

    for (std::size_t i = 0; i < surface.depths.size(); ++i)
      if (!std::isfinite(surface.depths[i]))
        throw InputError(text(name, ": the depth is missing or not finite at ", place_text(i), "."));
    for (int axis = 0; axis < dim - 1; ++axis)
    {
      const std::vector<double> &own = surface.places[axis];
      const double margin =
          1e-6 * domain.extent(axis) + (own.back() - own.front()) / count(own) / most_rows_short;
      if (own.size() > 1 &&
          (own.front() > domain.lower[axis] + margin || own.back() < domain.upper[axis] - margin))
        log.warn(name, " is given from ", axis_name(axis, dim), " = ", rounded(own.front(), 6), " to ",
                 rounded(own.back(), 6), " m, but the domain reaches from ", rounded(domain.lower[axis], 6),
                 " to ", rounded(domain.upper[axis], 6), " m. Its nearest depths continue there.");
    }
  }

private:
  /// A table may end short of the domain by its mean step over this without a warning.
  static constexpr double most_rows_short = 20;

  std::string place_text(std::size_t i) const
  {
    const std::size_t width = surface.places[0].size();
    return text("x = ", rounded(surface.places[0][i % width], 6),
                dim == 3 ? ", y = " + rounded(surface.places[1][i / width], 6) : "");
  }

  /// Returns nothing unless `given` is rows of numbers, each in brackets or ended by a semicolon.
  static std::optional<std::vector<std::vector<double>>> rows_of_numbers(const std::string &given)
  {
    std::vector<std::vector<double>> rows;
    for (const std::string_view row : words(given, "();[]"))
    {
      std::vector<double> numbers;
      for (const std::string_view word : words(row, ", \t"))
        if (const std::optional<double> number = parse_number(word))
          numbers.push_back(*number);
        else
          return std::nullopt;
      if (!numbers.empty())
        rows.push_back(std::move(numbers));
    }
    // A lone number may have a decimal comma.
    const bool is_table = !rows.empty() && rows[0].size() > 1 && (rows.size() > 1 || contains(given, "("));
    return is_table ? std::optional(std::move(rows)) : std::nullopt;
  }

  void take_rows(const std::vector<std::vector<double>> &rows)
  {
    for (const std::vector<double> &row : rows)
      if (row.size() != rows[0].size())
        throw InputError(
            text(name, ": its rows differ in length: ", rows[0].size(), " and ", row.size(), " numbers."));
    if (count(rows[0]) == dim && rows.size() > 1)
    {
      std::vector<Point> points(rows.size(), Point{});
      for (std::size_t i = 0; i < rows.size(); ++i)
        std::copy(rows[i].begin(), rows[i].end(), points[i].begin());
      return take_points(std::move(points));
    }
    if (dim == 2 && rows.size() > 1)
      throw InputError(text(name, ": a row has ", rows[0].size(), " numbers, but a point in 2D has two."));
    ArrayHeader header;
    header.shape = {rows.size(), rows[0].size()};
    std::vector<double> values;
    for (const std::vector<double> &row : rows)
      values.insert(values.end(), row.begin(), row.end());
    take_array(header, values);
  }

  void take_points(std::vector<Point> points)
  {
    const int z = dim - 1;
    for (std::size_t i = 1; i < points.size() && dim == 2; ++i)
      if ((points[i][0] - points[i - 1][0]) * (points.back()[0] - points[0][0]) < 0)
        throw InputError(text(name, ": x turns back from ", point_text(points[i - 1], dim), " to ",
                              point_text(points[i], dim),
                              ". Put the points in order; an overhang needs a Mesh file."));
    std::sort(points.begin(), points.end(),
              [&](const Point &a, const Point &b)
              { return std::pair(z == 2 ? a[1] : 0, a[0]) < std::pair(z == 2 ? b[1] : 0, b[0]); });
    points.erase(std::unique(points.begin(), points.end()), points.end());
    for (int axis = 0; axis < z; ++axis)
    {
      surface.places[axis].clear();
      for (const Point &point : points)
        surface.places[axis].push_back(point[axis]);
      sort_unique(surface.places[axis]);
    }
    for (std::size_t i = 1; i < points.size(); ++i)
      if (std::equal(points[i].begin(), points[i].begin() + z, points[i - 1].begin()))
        throw InputError(text(name, ": it has two depths at one place, ", point_text(points[i - 1], dim),
                              " and ", point_text(points[i], dim),
                              ". A cliff needs a slope, or a Mesh file."));
    if (points.size() != surface.places[0].size() * surface.places[1].size())
      throw InputError(text(name, ": its ", points.size(),
                            " points do not fill a grid in x and y. Interpolate them onto one."));
    for (const Point &point : points)
      surface.depths.push_back(point[z]);
  }

  /// The array is indexed (y,) x, unless its labels say otherwise.
  void take_array(const ArrayHeader &header, const std::vector<double> &values)
  {
    std::vector<std::size_t> indices;
    for (std::size_t i = header.shape.size(); i-- > 0;)
      if (header.shape[i] > 1)
        indices.push_back(i);
    if (count(indices) != dim - 1)
      throw InputError(text(name, ": a grid of depths has ", dim == 2 ? "one axis in 2D" : "two axes in 3D",
                            ", but this has ", indices.size(), "."));
    const auto label_of = [&](std::size_t index)
    { return header.labels.empty() ? AxisLabel() : header.labels[index]; };
    const bool is_transposed =
        dim == 3 && (label_of(indices[0]).name == 'y' || label_of(indices[1]).name == 'x' ||
                     (header.is_column_major && label_of(indices[0]).name == 0));
    const std::size_t fastest = header.shape[indices[0]];
    if (is_transposed)
      std::swap(indices[0], indices[1]);

    std::array<bool, 2> descends{};
    for (int axis = 0; axis < dim - 1; ++axis)
    {
      const AxisLabel label = label_of(indices[axis]);
      std::vector<double> &places = surface.places[axis] =
          even_places(domain, axis, header.shape[indices[axis]]);
      const bool has_places = label.other_unit.empty() && (!label.positions.empty() || label.step != 0);
      for (std::size_t i = 0; i < places.size() && has_places; ++i)
        places[i] = label.positions.empty() ? label.origin + double(i) * label.step : label.positions[i];
      descends[axis] = has_places ? places.front() > places.back() : label.descends;
      std::sort(places.begin(), places.end());
      if (!has_places)
        log.line(name, ": its ", places.size(), " depths along ", axis_name(axis, dim),
                 " are spread evenly over the domain");
    }
    const auto index_of = [&](int axis, std::size_t i)
    { return descends[axis] ? surface.places[axis].size() - 1 - i : i; };
    for (std::size_t j = 0; j < surface.places[1].size(); ++j)
      for (std::size_t i = 0; i < surface.places[0].size(); ++i)
        surface.depths.push_back(values[is_transposed ? index_of(1, j) + fastest * index_of(0, i)
                                                      : index_of(0, i) + fastest * index_of(1, j)]);
  }

  void read_file(const std::string &path)
  {
    ByteStream stream(path);
    if (detect_format(stream) == FileFormat::text)
    {
      const Table table(path, read_text(path));
      const bool has_depths = column_for('z', table.titles, Role::any).has_value();
      const bool has_elevations = column_for('u', table.titles, Role::any).has_value();
      if (has_elevations && has_depths)
        log.warn("'", printable(path), "' has both depths and elevations. The depths are taken.");
      else if (has_elevations && table.titles.size() > 1)
        return take_elevations(table);
      else if (!has_depths && table.titles.size() > 1 && !column_for('y', table.titles, Role::any))
        refuse_file(path, "the header names no column z, depth or elevation for ", name, ".");
      std::vector<std::vector<double>> rows;
      const std::size_t width = table.rows().empty() ? 0 : table.cells(table.rows()[0]).size();
      if (width == 0 || (width > 1 && (!table.titles.empty() || width <= std::size_t(dim) + 1)))
        return read_points(path);
      for (const Table::Row &row : table.rows())
      {
        const std::vector<std::string_view> cells = table.cells(row);
        if (rows.empty() || width > 1)
          rows.emplace_back();
        for (std::size_t i = 0; i < cells.size(); ++i)
          rows.back().push_back(table.number(row, cells, i) * (table.titles.empty()
                                                                   ? 1
                                                                   : (table.titles[0].axis == 'u' ? -1 : 1) *
                                                                         metres_of(table.titles[0], table)));
      }
      return take_rows(rows);
    }

    ArrayRequest request;
    request.file = path;
    request.usual_names = "depth z | bathymetry surface";
    const auto [array, sign] = open_depths(request);
    const std::vector<std::size_t> &shape = array->header.shape;
    if (long_axes(shape) == 2 && (dim == 2 || shape.back() == std::size_t(dim)))
      return read_points(path);
    const std::optional<double> metres = array->header.unit.empty() ? 1 : metres_in(array->header.unit);
    if (!metres)
      refuse_file(path, "its unit, ", excerpt(array->header.unit), ", is no length.");
    std::vector<double> values = array->read_all();
    for (double &value : values)
      value *= sign * *metres;
    take_array(array->header, values);
  }

  /// Returns the array, and -1 if it counts upwards. Only its name can tell that.
  std::pair<std::unique_ptr<ArrayFile>, double> open_depths(const ArrayRequest &request) const
  {
    ByteStream stream(request.file);
    const FileFormat format = detect_format(stream);
    if (format != FileFormat::netcdf && format != FileFormat::hdf5 && format != FileFormat::npz &&
        format != FileFormat::matlab)
      return {open_array(request), 1};
    const auto try_name = [&](std::string_view dataset) -> std::unique_ptr<ArrayFile>
    {
      ArrayRequest named = request;
      named.dataset = dataset;
      try
      {
        return open_array(named);
      }
      catch (const InputError &)
      {
        // The file has no such array. Any other fault shows again below.
        return nullptr;
      }
    };
    for (const std::string_view dataset : words("depth elevation elev height altitude topo topography"))
      if (std::unique_ptr<ArrayFile> array = try_name(dataset))
      {
        log.line(name, ": the array '", dataset, "', which counts ",
                 dataset == "depth" ? "downwards" : "upwards");
        return {std::move(array), dataset == "depth" ? 1 : -1};
      }
    std::unique_ptr<ArrayFile> array = try_name("z");
    if (!array)
      array = open_array(request);
    log.warn("'", printable(request.file),
             "': its values are taken for depths, which count downwards. Name the array depth "
             "if they are, and elevation if they count upwards.");
    return {std::move(array), 1};
  }

  void take_elevations(const Table &table)
  {
    std::vector<Point> points(table.rows().size(), Point{});
    for (int axis = 0; axis < dim; ++axis)
    {
      const bool is_height = axis == dim - 1;
      const std::optional<ColumnChoice> choice =
          column_for(is_height ? 'u' : axis_name(axis, dim), table.titles, Role::any);
      if (!choice)
        refuse_file(table.path, "the header names no column ", axis_name(axis, dim),
                    " beside the elevation.");
      table.check_title(choice->column);
      const double factor = (is_height ? -1 : 1) * metres_of(table.titles[choice->column], table);
      const std::vector<double> values = table.column(choice->column);
      for (std::size_t i = 0; i < points.size(); ++i)
        points[i][axis] = factor * values[i];
      log.line(name, ": ", is_height ? "elevations" : std::string(1, axis_name(axis, dim)),
               " from the column ", excerpt(table.titles[choice->column].title));
    }
    for (const std::string &warning : table.warnings)
      log.warn("'", printable(table.path), "': ", warning);
    take_points(std::move(points));
  }

  void read_points(const std::string &path)
  {
    PointTable table(path, dim);
    log.line(name, ": ", table.points.size(), " points in '", printable(path), "', ", table.description);
    for (const std::string &warning : table.warnings)
      log.warn("'", printable(path), "': ", warning);
    take_points(std::move(table.points));
  }

  void take_formula(const Formula &formula)
  {
    const int z = dim - 1;
    if (formula.is_constant())
    {
      surface.depths = {formula({})};
      return;
    }
    Point deeper = domain.centre();
    deeper[z] += 1;
    if (std::abs(formula(deeper) - formula(domain.centre())) > 0)
      throw InputError(text(name, ": the formula gives the depth z, so it may depend only on ",
                            dim == 2 ? "x." : "x and y."));

    for (int axis = 0; axis < z; ++axis)
      surface.places[axis] = even_places(domain, axis, steps_of_formula[dim - 2] + 1);
    if (dim == 2)
      follow_closely(formula);
    for (const double y : surface.places[1])
      for (const double x : surface.places[0])
        surface.depths.push_back(formula({x, y, 0}));
  }

  /// Adds places at a formula's kinks and narrow features, and wherever it bends.
  void follow_closely(const Formula &formula)
  {
    std::vector<double> coarse = find_breaks([&](const Box &part) { return formula.bounds(part).roughness; },
                                             {{domain.lower[0], 0, 0}, {domain.upper[0], 0, 0}}, 0,
                                             halvings_to_kink, most_kinks_of_formula);
    coarse.insert(coarse.end(), surface.places[0].begin(), surface.places[0].end());
    sort_unique(coarse);
    surface.places[0] = {coarse[0]};
    for (std::size_t i = 1; i < coarse.size(); ++i)
      append_chords(formula, coarse[i], most_chord_halvings);
  }

  void append_chords(const Formula &formula, double end, int halvings)
  {
    std::vector<double> &places = surface.places[0];
    const double middle = (places.back() + end) / 2;
    const double sag = formula({middle, 0, 0}) - (formula({places.back(), 0, 0}) + formula({end, 0, 0})) / 2;
    if (halvings == 0 || places.size() > most_tabulated || middle == end || middle == places.back() ||
        !(std::abs(sag) > chord_tolerance * domain.extent(1)))
      return places.push_back(end);
    append_chords(formula, middle, halvings - 1);
    append_chords(formula, end, halvings - 1);
  }

  Surface &surface;
  const std::string &name;
  int dim;
  const Box &domain;
  const Log &log;
};
} // namespace

Surface::Surface(const std::string &given, const std::string &name, int dim, const Box &domain,
                 const Communicator &comm, const Log &log)
{
  comm.on_root([&] { SurfaceReader(*this, name, dim, domain, log).read(given); });
  for (std::vector<double> &own : places)
    comm.broadcast(own);
  comm.broadcast(depths);
}
} // namespace lsweeps
