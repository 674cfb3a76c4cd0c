#include <lsweeps/formats/container.h>

namespace lsweeps
{
namespace
{
/// CF, sections 2.5.1 and 8.1: missing values and the valid range are those of the packed numbers.
class UnpackedArray : public ArrayFile
{
public:
  UnpackedArray(std::unique_ptr<ArrayFile> stored, Container &container, const std::string &name)
      : packed(std::move(stored))
  {
    header = packed->header;
    paths = packed->paths;
    const auto numbers = [&](const char *key) { return container.attribute(name, key).numbers; };
    const auto take = [&](const char *key, double &value)
    {
      if (const std::vector<double> given = numbers(key); given.size() == 1)
        value = given[0];
    };
    for (const char *key : {"_FillValue", "missing_value"})
      for (const double value : numbers(key))
        missing.push_back(value);
    if (const std::vector<double> range = numbers("valid_range"); range.size() == 2)
      valid = {range[0], range[1]};
    take("valid_min", valid[0]);
    take("valid_max", valid[1]);
    take("scale_factor", scale);
    take("add_offset", offset);
    for (const char *key : {"unit", "Units", "units"})
      if (const std::string unit = container.attribute(name, key).words; !unit.empty())
        header.unit = unit;
  }

  void read(std::size_t first, Span<double> values) override
  {
    packed->read(first, values);
    // An attribute may be a double where the values are floats.
    for (const double mark : missing)
      for (double &value : values)
        value = value == mark || (std::abs(mark) < 3e38 && value == float(mark)) ? std::nan("") : value;
    for (double &value : values)
      value = value < valid[0] || value > valid[1] ? std::nan("") : value * scale + offset;
  }

private:
  std::unique_ptr<ArrayFile> packed;
  std::vector<double> missing;
  std::array<double, 2> valid{-infinity, infinity};
  double scale = 1;
  double offset = 0;
};

/// The arrays with two long axes; without any, those that may be a depth profile.
std::vector<std::string> candidates_in(const Container &container)
{
  std::vector<std::string> names;
  for (const int least : {2, 1})
  {
    for (const Container::Variable &variable : container.variables)
      if (std::count_if(variable.shape.begin(), variable.shape.end(), [](std::size_t n) { return n > 1; }) >=
              least &&
          (least == 2 || axis_named(variable.name) == 0))
        names.push_back(variable.name);
    if (!names.empty())
      break;
  }
  return names;
}
} // namespace

std::optional<std::size_t> usual_among(const std::vector<std::string> &names, std::string_view usual_names)
{
  for (const std::string_view tier : split(usual_names, '|'))
  {
    const auto usual = words(tier);
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < names.size(); ++i)
      if (std::count(usual.begin(), usual.end(), lower_case(split(names[i], '/').back())) > 0)
        found.push_back(i);
    if (!found.empty())
      return found.size() == 1 ? std::optional(found[0]) : std::nullopt;
  }
  return std::nullopt;
}

std::unique_ptr<ArrayFile> open_unpacked(Container &container, const std::string &name)
{
  std::unique_ptr<ArrayFile> stored = container.open(name);
  return stored ? std::make_unique<UnpackedArray>(std::move(stored), container, name) : nullptr;
}

std::unique_ptr<ArrayFile> open_variable(Container &container, const ArrayRequest &settings)
{
  const std::vector<std::string> names = candidates_in(container);
  std::string choices = "It holds no array of real numbers.";
  if (!names.empty())
    choices = "Set Dataset to one of: " + printable(join(names, ", ")) + ".";
  std::string name = settings.dataset;
  if (name.empty())
  {
    const std::optional<std::size_t> usual = names.size() == 1 ? 0 : usual_among(names, settings.usual_names);
    if (!usual)
      refuse_file(settings.file, "there is no single dataset to take. ", choices);
    name = names[*usual];
  }
  std::unique_ptr<ArrayFile> array = open_unpacked(container, name);
  // As MATLAB names the field of a structure.
  if (!array)
    array = open_unpacked(container, name = replace_all(name, ".", "/"));
  if (!array)
    refuse_file(settings.file, "there is no dataset of real numbers named ", excerpt(settings.dataset), ". ",
                choices);
  array->header.format = container.format + " dataset " + printable(name);
  label_axes(container, settings.file, name, array->header);
  return array;
}

void SlabArray::read(std::size_t first, Span<double> values)
{
  for (std::size_t done = 0; done < values.size();)
  {
    if (first + done < slab_start || first + done >= slab_start + slab.size())
      load(first + done);
    const std::size_t length = std::min(values.size() - done, slab_start + slab.size() - first - done);
    std::copy_n(&slab[first + done - slab_start], length, &values[done]);
    done += length;
  }
}

void SlabArray::load(std::size_t value)
{
  constexpr std::size_t slab_values = 1 << 20;
  std::vector<std::size_t> start(header.shape.size(), 0);
  std::vector<std::size_t> lengths = header.shape;
  std::size_t size = 1;
  slab_start = 0;
  if (const auto first_long =
          std::find_if(lengths.begin(), lengths.end(), [](std::size_t n) { return n > 1; });
      first_long != lengths.end())
  {
    const std::size_t slice = header.size() / *first_long;
    const std::size_t thickness = std::max<std::size_t>(1, slab_values / slice);
    const std::size_t index = value / slice / thickness * thickness;
    start[first_long - lengths.begin()] = index;
    *first_long = std::min(*first_long - index, thickness);
    slab_start = index * slice;
    size = *first_long * slice;
  }
  if (size > slab.capacity())
    check_room(path, 16. * double(size));
  slab.resize(size);
  read_block(start, lengths, slab);
}
} // namespace lsweeps
