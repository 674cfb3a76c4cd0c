// What a file of named arrays says of the axes of one of them.

#include <lsweeps/formats/container.h>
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
        header(header)
  {
    header.labels.resize(header.shape.size());
  }

  /// CF, chapters 4 and 5; HDF5's dimension scales are the same.
  bool from_dimensions()
  {
    const std::vector<std::string> dimensions = container.dimensions(name);
    if (dimensions.size() != header.shape.size())
      return false;
    const std::string auxiliary = container.attribute(name, "coordinates").words;
    for (std::size_t i = 0; i < dimensions.size(); ++i)
    {
      header.labels[i].name = axis_named(dimensions[i]);
      if (dimensions[i].empty() || take_coordinates(dimensions[i], i))
        continue;
      for (const std::string_view other : words(auxiliary))
        if (const std::vector<std::string> along = container.dimensions(text(group, other));
            along.size() == 1 && along[0] == dimensions[i])
          take_coordinates(text(group, other), i);
    }
    return std::any_of(header.labels.begin(), header.labels.end(),
                       [](const AxisLabel &label) { return label.name != 0 || !label.positions.empty(); });
  }

  /// Vectors named x, y, z or depth, each as long as one axis.
  bool from_vectors()
  {
    std::vector<std::pair<std::string, std::size_t>> vectors;
    for (const Container::Variable &variable : container.variables)
      if (const std::size_t longest =
              variable.shape.empty() ? 0 : *std::max_element(variable.shape.begin(), variable.shape.end());
          variable.name != name && longest > 1 && contains("xyz", text(axis_named(variable.name))) &&
          variable.name.substr(0, variable.name.rfind('/') + 1) == group &&
          std::count(variable.shape.begin(), variable.shape.end(), 1) + 1 == count(variable.shape))
        vectors.emplace_back(variable.name, longest);
    // Axes of one length take their vectors in the format's usual order.
    std::sort(vectors.begin(), vectors.end(),
              [&](const auto &a, const auto &b)
              {
                return header.depth_is_fastest ? axis_named(a.first) < axis_named(b.first)
                                               : axis_named(a.first) > axis_named(b.first);
              });
    char latest = 0;
    for (const auto &[vector, length] : vectors)
      for (std::size_t i = 0; i < header.shape.size(); ++i)
        if (header.shape[i] == length && header.labels[i].name == 0 && axis_named(vector) != latest &&
            take_coordinates(vector, i))
          latest = axis_named(vector);
    return latest != 0;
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
  /// A few numbers, in an attribute of the array or of the file, or in an array beside it.
  std::vector<double> numbers(const std::string &key)
  {
    for (const std::string &owner : {name, std::string()})
      if (std::vector<double> found = container.attribute(owner, key).numbers; !found.empty())
        return found;
    const std::unique_ptr<ArrayFile> array = container.open(group + key);
    return array && array->header.size() <= 3 ? array->read_all() : std::vector<double>();
  }

  bool take_coordinates(const std::string &variable, std::size_t axis)
  {
    const std::unique_ptr<ArrayFile> array = open_unpacked(container, variable);
    if (!array || array->header.size() != header.shape[axis])
      return false;
    const auto attribute = [&](const char *key)
    { return lower_case(trim(container.attribute(variable, key).words)); };
    const std::string unit = lower_case(array->header.unit);
    const std::string own_name = lower_case(split(variable, '/').back());
    const std::string standard_name = attribute("standard_name");
    AxisLabel &label = header.labels[axis];
    for (const char told : {axis_named(own_name), axis_named(standard_name), axis_named(attribute("axis")),
                            attribute("positive").empty() ? '\0' : 'z',
                            attribute("axis") == "t" || contains(unit, " since ") ? 'n' : '\0'})
      label.name = told != 0 ? told : label.name;
    if (label.name == 'n')
      return true;

    check_room(path, 16. * double(header.shape[axis]));
    std::vector<double> positions = array->read_all();
    const auto is_height = [](const std::string &word)
    { return word == "height" || word == "elevation" || word == "altitude"; };
    const bool points_up =
        attribute("positive") == "up" ||
        (attribute("positive").empty() && (is_height(own_name) || is_height(standard_name)));
    const bool is_angle = unit.empty() && (starts_with(own_name, "lon") || starts_with(own_name, "lat"));
    const std::optional<double> metres = unit.empty() && !is_angle ? 1 : metres_in(unit);
    for (double &position : positions)
      position = position * metres.value_or(1) * (points_up ? -1 : 1) + 0.;
    if (points_up)
      header.warnings.push_back(
          text("its axis ", excerpt(variable), " points up, and z is depth: a height h lies at z = -h."));
    header.steps_are_presumed = header.steps_are_presumed || (unit.empty() && !is_angle);
    label.descends = positions.back() < positions.front();
    if (metres)
      label.positions = std::move(positions);
    else
      label.other_unit = is_angle || starts_with(unit, "deg") ? "degrees" : excerpt(unit);
    return true;
  }

  Container &container;
  const std::string &path;
  const std::string &name;
  std::string group;
  ArrayHeader &header;
};
} // namespace

void label_axes(Container &container, const std::string &path, const std::string &name, ArrayHeader &header)
{
  if (header.shape.empty())
    return;
  AxisFinder finder(container, path, name, header);
  if (!finder.from_dimensions())
    finder.from_vectors();
  if (std::all_of(header.labels.begin(), header.labels.end(),
                  [](const AxisLabel &label) { return label.positions.empty() && label.other_unit.empty(); }))
    finder.from_steps();
}
} // namespace lsweeps
