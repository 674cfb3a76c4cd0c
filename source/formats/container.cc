#include <lsweeps/formats/container.h>

#include <filesystem>
#include <set>

namespace lsweeps
{
namespace
{
bool is_plane(const Container::Variable &variable)
{
  return long_axes(variable.shape) >= 2;
}

/// The variables that only describe others, by CF's appendix A and by HDF5's dimension scales.
std::set<std::string> auxiliaries_in(Container &container, std::string_view usual_names)
{
  std::set<std::string> names;
  for (const Container::Variable &variable : container.variables)
  {
    for (const char *key : {"bounds", "climatology", "coordinates", "cell_measures", "formula_terms"})
      for (const std::string &name : container.listed_in(variable.name, key))
        names.insert(name);
    // A density may be listed as the ancillary of a speed, and is data all the same.
    for (const std::string &name : container.listed_in(variable.name, "ancillary_variables"))
      if (!usual_among({name}, usual_names))
        names.insert(name);
    for (const Container::Dimension &dimension : container.dimensions(variable.name))
      for (const std::string &scale : dimension.scales)
        if (scale != variable.name || variable.shape.size() == 1)
          names.insert(scale);
    // A subset of a file often keeps the bounds and loses the attribute that names them.
    const std::string_view ending = split(variable.name, '_').back();
    if (((ending == "bnds" || ending == "bounds") && is_plane(variable) && variable.shape.back() == 2) ||
        (!is_plane(variable) && container.attribute(variable.name, "CLASS").words == "DIMENSION_SCALE"))
      names.insert(variable.name);
  }
  return names;
}

/// The variables that may be a model.
class Candidates
{
public:
  Candidates(Container &container, const ArrayRequest &settings) : container(container), settings(settings)
  {
    const std::set<std::string> auxiliaries = auxiliaries_in(container, settings.usual_names);
    for (const Container::Variable &variable : container.variables)
      if (auxiliaries.count(variable.name) == 0 &&
          (is_plane(variable) || (long_axes(variable.shape) == 1 && axis_named(variable.name) == 0)))
        (is_plane(variable) ? planes : vectors).push_back(variable.name);
  }

  /// An array with two long axes goes before a vector, but for a depth profile that is named as what is
  /// sought.
  std::optional<std::string> single() const
  {
    if (std::optional<std::string> plane = usual_one(planes))
      return plane;
    if (std::optional<std::string> vector = usual_one(vectors);
        vector && (planes.empty() || (!has_usual_plane() && runs_along_depth(*vector))))
      return vector;
    return likeliest().size() == 1 ? std::optional(likeliest()[0]) : std::nullopt;
  }

  /// For a message.
  std::string advice() const
  {
    if (!likeliest().empty())
      return "Set Dataset to one of: " + printable(join(likeliest(), ", ")) + ".";
    return container.variables.empty() ? "It holds no array of real numbers."
                                       : "It holds only single numbers, coordinates and their bounds.";
  }

private:
  const std::vector<std::string> &likeliest() const { return planes.empty() ? vectors : planes; }

  /// A standard name is surer than a variable's own: an ocean model's v is a current.
  std::optional<std::string> usual_one(const std::vector<std::string> &names) const
  {
    std::vector<std::string> standard_names;
    standard_names.reserve(names.size());
    for (const std::string &name : names)
      standard_names.emplace_back(trim(container.attribute(name, "standard_name").words));
    std::optional<std::size_t> usual = usual_among(standard_names, settings.usual_names);
    usual = usual ? usual : usual_among(names, settings.usual_names);
    return usual ? std::optional(names[*usual]) : std::nullopt;
  }

  bool has_usual_plane() const
  {
    return std::any_of(planes.begin(), planes.end(),
                       [&](const std::string &name) { return usual_one({name}).has_value(); });
  }

  bool runs_along_depth(const std::string &name) const
  {
    ArrayHeader header = container.open(name)->header;
    label_axes(container, settings, name, header);
    for (std::size_t i = 0; i < header.shape.size(); ++i)
      if (header.shape[i] > 1 && header.labels[i].name == 'z')
        return true;
    return false;
  }

  Container &container;
  const ArrayRequest &settings;
  std::vector<std::string> planes;
  std::vector<std::string> vectors;
};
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

std::vector<std::string> Container::listed_in(const std::string &owner, const std::string &key)
{
  std::vector<std::string> found;
  const std::string list = attribute(owner, key).words;
  // CF 2.7: a name is sought in the owner's group, and then in the groups above it.
  for (const std::string_view word : words(list, " \t\n,"))
    for (std::filesystem::path group = "/" + owner; group.has_relative_path();)
    {
      group = group.parent_path();
      const std::string name = (group / word).lexically_normal().relative_path();
      if (std::any_of(variables.begin(), variables.end(), [&](const Variable &v) { return v.name == name; }))
      {
        found.push_back(name);
        break;
      }
    }
  return found;
}

std::unique_ptr<ArrayFile> open_variable(Container &container, const ArrayRequest &settings)
{
  std::string name = settings.dataset;
  if (name.empty())
  {
    const Candidates candidates(container, settings);
    const std::optional<std::string> single = candidates.single();
    if (!single)
      refuse_file(settings.file, "there is no single dataset to take. ", candidates.advice());
    name = *single;
  }
  std::unique_ptr<ArrayFile> array = open_unpacked(container, name);
  // As MATLAB names the field of a structure.
  if (!array)
    array = open_unpacked(container, name = replace_all(name, ".", "/"));
  if (!array)
    refuse_file(settings.file, "there is no dataset of real numbers named ", excerpt(settings.dataset), ". ",
                Candidates(container, settings).advice());
  array->header.format = container.format + " dataset " + printable(name);
  // These are the commonest names of the properties.
  if (settings.dataset.empty() && !settings.usual_names.empty() &&
      !usual_among({name}, settings.usual_names) &&
      usual_among({name},
                  "speed velocity vp density rho quality attenuation epsilon delta tilt theta azimuth"))
    array->header.warnings.push_back(
        text("its only array, ", excerpt(name),
             ", has the name of another property. If it is meant, state it as the Dataset."));
  label_axes(container, settings, name, array->header);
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
