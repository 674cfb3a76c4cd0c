// What a file of named arrays says of the axes of one of them.

#include <lsweeps/formats/column_title.h>
#include <lsweeps/formats/coordinate.h>
#include <lsweeps/formats/units.h>

namespace lsweeps
{
namespace
{
class AxisFinder
{
public:
  AxisFinder(Container &container, const std::string &path, const std::string &name, ArrayHeader &header)
      : container(container), path(path), name(name), group(name.substr(0, name.rfind('/') + 1)),
        header(header), dimensions(container.dimensions(name))
  {
    header.labels.resize(header.shape.size());
    if (dimensions.size() != header.shape.size())
      dimensions.clear();
  }

  /// CF, chapters 4 and 5; and HDF5's labels and dimension scales.
  void from_dimensions()
  {
    for (std::size_t i = 0; i < dimensions.size(); ++i)
    {
      header.labels[i].name = Coordinate(dimensions[i].name).axis;
      std::vector<Source> sources = sources_of(i);
      // Of several, a distance with its unit is the best, and a plain count the next.
      const auto rank = [](const Source &source) {
        return metres_in(source.coordinate.unit) ? 0 : source.coordinate.metres() ? 1 : 2;
      };
      std::stable_sort(sources.begin(), sources.end(),
                       [&](const Source &a, const Source &b) { return rank(a) < rank(b); });
      for (const Source &source : sources)
        if (take_coordinates(source, i))
          break;
    }
  }

  /// Vectors named x, y, z or depth, each as long as one axis that has no coordinates yet.
  void from_vectors()
  {
    std::vector<std::pair<Source, std::size_t>> vectors;
    for (const Container::Variable &variable : container.variables)
      if (variable.name != name && long_axes(variable.shape) == 1 &&
          variable.name.substr(0, variable.name.rfind('/') + 1) == group && is_named_as_axis(variable.name))
        vectors.emplace_back(Source{variable.name, Coordinate(container, variable.name, "")},
                             *std::max_element(variable.shape.begin(), variable.shape.end()));
    // Axes of one length take their vectors in the format's usual order.
    std::stable_sort(vectors.begin(), vectors.end(),
                     [&](const auto &a, const auto &b)
                     {
                       return header.depth_is_fastest ? a.first.coordinate.axis < b.first.coordinate.axis
                                                      : a.first.coordinate.axis > b.first.coordinate.axis;
                     });
    // Where the file names axes itself, a vector on another one may be anything, such as the sea bed's depth.
    const bool names_some = std::any_of(header.labels.begin(), header.labels.end(),
                                        [](const AxisLabel &label) { return label.name != 0; });
    for (const auto &[vector, length] : vectors)
    {
      const std::optional<std::size_t> own = axis_along(vector.variable);
      for (std::size_t i = 0; i < header.shape.size(); ++i)
        if (const char axis = vector.coordinate.axis;
            header.shape[i] == length && own.value_or(i) == i && !has_coordinates(i) &&
            (header.labels[i].name == axis || (!names_some && header.labels[i].name == 0 && !has_axis(axis))))
          take_coordinates(vector, i);
    }
  }

  bool has_coordinates(std::size_t axis) const
  {
    return !header.labels[axis].positions.empty() || !header.labels[axis].other_unit.empty();
  }

  /// Auxiliary coordinates of several dimensions describe a grid that need not be rectangular.
  void warn_of_curved_grid()
  {
    for (const std::string &variable : container.listed_in(name, "coordinates"))
      if (const char axis = Coordinate(container, variable, "").axis;
          axis != 0 && axis != 'n' && long_axes(container.open(variable)->header.shape) > 1 &&
          std::none_of(header.labels.begin(), header.labels.end(),
                       [&](const AxisLabel &label)
                       { return label.name == axis && !label.positions.empty(); }))
        return header.warnings.push_back(
            text("its coordinate ", excerpt(variable),
                 " has several dimensions, and is not used: the grid is taken to be rectangular."));
  }

  /// A name that is not understood may well say that the order is not the usual one.
  void warn_of_unknown_names()
  {
    std::vector<std::string> unknown;
    for (std::size_t i = 0; i < dimensions.size(); ++i)
      if (const Container::Dimension &dimension = dimensions[i];
          header.labels[i].name == 0 && header.shape[i] > 1)
      {
        const std::string own(dimension.name.empty() && !dimension.scales.empty()
                                  ? split(dimension.scales[0], '/').back()
                                  : dimension.name);
        // Libraries number the dimensions that have no name.
        if (!own.empty() && own.find_first_of("0123456789") == std::string::npos)
          unknown.push_back(excerpt(own));
      }
    if (unknown.size() > 1)
      header.warnings.push_back(
          text("its dimensions ", join(unknown, " and "),
               " name no axis, so they are taken in the usual order. Axes states theirs."));
  }

  void from_steps()
  {
    // Stride's arrays are indexed x, (y,) z.
    if (const std::vector<double> steps = numbers("space/spacing"); steps.size() == header.shape.size())
    {
      header.depth_is_fastest = true;
      header.steps_are_presumed = true;
      for (std::size_t i = 0; i < steps.size(); ++i)
        header.labels[i].step = steps[i];
      return;
    }
    for (const char axis : {'x', 'y', 'z'})
      if (const std::vector<double> step = numbers(text("d", axis)); step.size() == 1 && step[0] > 0)
        header.named_steps[axis] = step[0];
    std::vector<double> steps = numbers("spacing");
    if (steps.empty() && header.named_steps.size() == 1)
      steps = {header.named_steps.begin()->second};
    if (!steps.empty() && std::count(steps.begin(), steps.end(), steps[0]) == count(steps) && steps[0] > 0)
      header.named_steps = {{'x', steps[0]}, {'y', steps[0]}, {'z', steps[0]}};
    else if (!steps.empty() && header.named_steps.empty())
      header.labels[0].other_unit = text("an order of axes that it does not tell, ", join(steps, " and "));
    header.steps_are_presumed = !header.named_steps.empty();
  }

private:
  /// A variable that may hold an axis's coordinates.
  struct Source
  {
    std::string variable;
    Coordinate coordinate;
  };

  /// As "depth" and "x_km" are, but not "water_depth".
  static bool is_named_as_axis(const std::string &variable)
  {
    const char axis = axis_named(join(ColumnTitle(split(variable, '/').back()).words, "_"));
    return axis != 0 && axis != 'n';
  }

  bool has_axis(char axis) const
  {
    return std::any_of(header.labels.begin(), header.labels.end(),
                       [&](const AxisLabel &label) { return label.name == axis; });
  }

  /// The axis whose dimension is a variable's only one.
  std::optional<std::size_t> axis_along(const std::string &variable)
  {
    const std::vector<Container::Dimension> own = container.dimensions(variable);
    for (std::size_t i = 0; i < dimensions.size() && own.size() == 1; ++i)
      if (!own[0].scales.empty() && own[0].scales == dimensions[i].scales)
        return i;
    return std::nullopt;
  }

  /// The scales of an axis, which also name it; and the auxiliary coordinates that do not contradict them.
  std::vector<Source> sources_of(std::size_t axis)
  {
    std::vector<Source> sources;
    char &axis_name = header.labels[axis].name;
    for (const std::string &scale : dimensions[axis].scales)
    {
      sources.push_back({scale, Coordinate(container, scale, dimensions[axis].name)});
      axis_name = axis_name != 0 ? axis_name : sources.back().coordinate.axis;
    }
    for (const std::string &variable : container.listed_in(name, "coordinates"))
      if (const Coordinate auxiliary(container, variable, "");
          axis_along(variable) == axis &&
          (axis_name != 0 ? auxiliary.axis == axis_name || (auxiliary.axis == 0 && metres_in(auxiliary.unit))
                          : auxiliary.axis == 0 || !is_named_elsewhere(auxiliary.axis, axis)))
        sources.push_back({variable, auxiliary});
    return sources;
  }

  bool is_named_elsewhere(char axis_name, std::size_t own)
  {
    for (std::size_t i = 0; i < dimensions.size(); ++i)
      for (const std::string &scale : dimensions[i].scales)
        if (i != own && Coordinate(container, scale, dimensions[i].name).axis == axis_name)
          return true;
    return false;
  }

  /// A few numbers, in an attribute of the array or of the file, or in an array beside it.
  std::vector<double> numbers(const std::string &key)
  {
    for (const std::string &owner : {name, std::string()})
      if (std::vector<double> found = container.attribute(owner, key).numbers; !found.empty())
        return found;
    const std::unique_ptr<ArrayFile> array = container.open(group + key);
    return array && array->header.size() <= 3 ? array->read_all() : std::vector<double>();
  }

  /// A scale with one more value than its axis holds the edges of the cells.
  std::vector<double> positions_in(const std::string &variable, std::size_t samples)
  {
    const std::unique_ptr<ArrayFile> array = open_unpacked(container, variable);
    if (!array || long_axes(array->header.shape) > 1)
      return {};
    const std::size_t size = array->header.size();
    if (size != samples)
      header.warnings.push_back(
          text("its scale ", excerpt(variable), " has ", size, " values for ", samples, " samples, and is ",
               size == samples + 1 ? "taken for the edges of their cells." : "not used."));
    if (size != samples && size != samples + 1)
      return {};
    check_room(path, 16. * double(size));
    std::vector<double> positions = array->read_all();
    for (std::size_t i = 0; i < samples && size > samples; ++i)
      positions[i] = (positions[i] + positions[i + 1]) / 2;
    positions.resize(samples);
    return positions;
  }

  bool take_coordinates(const Source &source, std::size_t axis)
  {
    const Coordinate &coordinate = source.coordinate;
    std::vector<double> positions = positions_in(source.variable, header.shape[axis]);
    if (positions.empty())
      return false;
    AxisLabel &label = header.labels[axis];
    label.name = coordinate.axis != 0 ? coordinate.axis : label.name;
    if (label.name == 'n')
      return true;

    const std::optional<double> metres = coordinate.metres();
    for (double &position : positions)
      position = position * metres.value_or(1) * (coordinate.points_up ? -1 : 1) + 0.;
    if (coordinate.points_up)
      header.warnings.push_back(text("its axis ", excerpt(source.variable),
                                     " points up, and z is depth: a height h lies at z = -h."));
    header.steps_are_presumed = header.steps_are_presumed || (metres && coordinate.unit.empty());
    label.descends = positions.back() < positions.front();
    if (metres)
      label.positions = std::move(positions);
    else
      label.other_unit =
          coordinate.is_angle || starts_with(coordinate.unit, "deg") ? "degrees" : excerpt(coordinate.unit);
    return true;
  }

  Container &container;
  const std::string &path;
  const std::string &name;
  std::string group;
  ArrayHeader &header;
  /// One per axis, or none.
  std::vector<Container::Dimension> dimensions;
};
} // namespace

void label_axes(Container &container, const ArrayRequest &settings, const std::string &name,
                ArrayHeader &header)
{
  if (header.shape.empty())
    return;
  AxisFinder finder(container, settings.file, name, header);
  finder.from_dimensions();
  finder.from_vectors();
  if (std::all_of(header.labels.begin(), header.labels.end(),
                  [](const AxisLabel &label) { return label.positions.empty() && label.other_unit.empty(); }))
    finder.from_steps();
  finder.warn_of_curved_grid();
  if (settings.axes.empty() && settings.samples.empty() && settings.fastest_axis == FastestAxis::automatic)
    finder.warn_of_unknown_names();
}
} // namespace lsweeps
