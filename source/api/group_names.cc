#include <lsweeps/api/input_files.h>
#include <lsweeps/api/parameters.h>
#include <lsweeps/base/values.h>
#include <lsweeps/formats/parameter_file.h>
#include <lsweeps/parameters/parameter_table.h>

namespace lsweeps
{
namespace
{
bool is_numeric(std::string_view name)
{
  return name.find_first_not_of("0123456789+-.()[] ") == std::string_view::npos;
}

class GroupNames
{
public:
  GroupNames(std::string file, int dim) : file(std::move(file)), dim(dim) {}

  /// "name: value; name: value".
  std::string in_map(std::string_view value, int dimension)
  {
    // A list with one value per frequency.
    if (const std::size_t bar = value.find('|'); bar != std::string_view::npos && dimension < dim)
      return in_map(value.substr(0, bar), dimension) + "|" + in_map(value.substr(bar + 1), dimension);
    std::vector<std::string> entries;
    for (const std::string_view entry : words(value, ";"))
      if (const std::size_t colon = entry.rfind(':', entry.find('?')); colon != std::string_view::npos)
        entries.push_back(id_of(trim(entry.substr(0, colon)), dimension).append(entry.substr(colon)));
      else
        entries.emplace_back(entry);
    return join(entries, ";");
  }

  /// "where: law; where: law".
  std::string in_complex_materials(std::string_view value)
  {
    std::vector<std::string> entries;
    for (const std::string_view entry : words(value, ";"))
    {
      const std::size_t colon = entry.find(':');
      const std::string_view where = trim(entry.substr(0, colon));
      const bool is_name =
          colon != std::string_view::npos && !is_condition(where) && lower_case(where) != "everywhere";
      entries.push_back(is_name ? id_of(where, dim).append(entry.substr(colon)) : std::string(entry));
    }
    return join(entries, ";");
  }

  std::string in_list(std::string_view value, int dimension)
  {
    std::vector<std::string> ids;
    for (const std::string_view piece : words(value, ",;"))
      for (const std::string_view name :
           !is_numeric(piece) && find(trim(piece), dimension) ? std::vector{trim(piece)} : words(piece))
        ids.push_back(id_of(name, dimension));
    return join(ids, ", ");
  }

  bool has_met_a_name = false;

private:
  std::optional<GroupId> find(std::string_view name, int dimension)
  {
    if (!groups)
      groups = read_mesh_groups(file);
    for (const bool minds_case : {true, false})
      for (const MeshGroup &group : *groups)
        if (group.dimension == dimension &&
            (minds_case ? group.name == unquoted(name)
                        : lower_case(group.name) == lower_case(unquoted(name))))
          return group.id;
    return std::nullopt;
  }

  std::string id_of(std::string_view name, int dimension)
  {
    if (is_numeric(name))
      return std::string(name);
    has_met_a_name = true;
    if (const std::optional<GroupId> id = find(name, dimension))
      return text(*id);
    std::vector<std::string> known;
    for (const MeshGroup &group : *groups)
      if (group.dimension == dimension)
        known.push_back(excerpt(group.name));
    throw InputError(text("the mesh has no ", dimension == dim ? "material" : "boundary", " named ",
                          excerpt(name), ". ",
                          known.empty() ? "It names none." : "It has: " + join(known, ", ") + "."));
  }

  std::string file;
  int dim;
  std::optional<std::vector<MeshGroup>> groups;
};
} // namespace

void replace_group_names(Parameters &parameters)
{
  const std::string &file = parameters.values.at("Domain/Mesh file");
  const int dim = parse_number(parameters.values.at("Dimension")) == 3. ? 3 : 2;
  GroupNames names(file, dim);
  for (auto &[path, value] : parameters.values)
  {
    const bool is_material = split(path, '/').back() == "Materials";
    const bool is_complex = path == "Medium/Complex materials";
    if (file.empty() ||
        !(is_material || is_complex || contains(path, " boundaries") ||
          path == "Survey/Boundary velocities") ||
        is_open(value) || lower_case(value) == "none")
      continue;
    try
    {
      names.has_met_a_name = false;
      const std::string numbered = is_complex    ? names.in_complex_materials(value)
                                   : is_material ? names.in_map(value, dim)
                                   : contains(path, "Impedance") || contains(path, "velocities")
                                       ? names.in_map(value, dim - 1)
                                       : names.in_list(value, dim - 1);
      value = names.has_met_a_name ? numbered : value;
    }
    catch (const InputError &error)
    {
      throw InputError(text(path, ": ", error.what()));
    }
  }
}
} // namespace lsweeps
