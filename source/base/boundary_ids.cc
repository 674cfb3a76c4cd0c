#include <lsweeps/base/boundary_ids.h>
#include <lsweeps/base/values.h>

namespace lsweeps
{
namespace
{
/// In the order of their ids, from -1 down.
constexpr std::string_view side_names = "left right front back top bottom all";
constexpr std::string_view side_synonyms = "xmin xmax ymin ymax zmin zmax walls";

/// `value` with each name, as a formula has them, replaced by what `replace` returns for it.
template <typename Replace>
std::string with_names_replaced(std::string_view value, const Replace &replace)
{
  const auto is_inside = [&](std::size_t i) {
    return i < value.size() && (std::isalnum(static_cast<unsigned char>(value[i])) != 0 || value[i] == '_');
  };
  std::string result;
  for (std::size_t begin = 0, end = 0; begin < value.size(); begin = end)
  {
    for (end = begin + 1; is_inside(begin) && is_inside(end);)
      ++end;
    const std::string_view word = value.substr(begin, end - begin);
    result += std::isalpha(static_cast<unsigned char>(word[0])) != 0 ? replace(word) : std::string(word);
  }
  return result;
}

std::string with_side_ids(std::string_view value)
{
  return with_names_replaced(
      replace_all(replace_all(std::string(value), "\"", ""), "'", ""),
      [](std::string_view name)
      {
        for (const std::vector<std::string_view> &known : {words(side_names), words(side_synonyms)})
          if (const auto found =
                  std::find(known.begin(), known.end(), replace_all(lower_case(name), "_", ""));
              found != known.end())
            return text(known.begin() - found - 1);
        throw InputError(text(excerpt(name), " is no id of a Mesh file, and none of a box's sides: ",
                              join(words(side_names), ", "), "."));
      });
}

/// Calls take(id, the text of its value). Several ids may share a value.
template <typename Take>
void for_each_entry(std::string_view value, const Take &take)
{
  std::vector<GroupId> seen;
  for (const std::string_view entry : words(value, ";"))
  {
    const std::size_t colon = entry.find(':');
    std::vector<GroupId> ids;
    if (colon != std::string_view::npos)
      parse_boundaries(trim(entry.substr(0, colon)), ids);
    if (ids.empty() && !trim(entry).empty())
      throw InputError(excerpt(entry) + " is not of the form 'id: value'.");
    for (const GroupId id : ids)
    {
      if (std::count(seen.begin(), seen.end(), id) > 0)
        throw InputError(boundary_text(id) + " is given twice.");
      seen.push_back(id);
      take(id, trim(entry.substr(colon + 1)));
    }
  }
}

/// At the comma that no bracket encloses.
std::array<std::string, 2> real_and_imaginary(std::string_view value)
{
  int depth = 0;
  for (std::size_t i = 0; i < value.size(); ++i)
  {
    depth += value[i] == '(' ? 1 : value[i] == ')' ? -1 : 0;
    if (value[i] == ',' && depth == 0)
      return {std::string(value.substr(0, i)), std::string(trim(value.substr(i + 1)))};
  }
  return {std::string(value), "0"};
}
} // namespace

std::string boundary_text(GroupId id)
{
  return id < 0 && id >= box_side::all ? text("side ", words(side_names)[-1 - id]) : text("id ", id);
}

GroupId id_of_side(int side, int dim)
{
  return -1 - (dim == 2 && side >= 2 ? side + 2 : side);
}

void parse_boundaries(std::string_view value, std::vector<GroupId> &ids)
{
  if (!is_open(value) && lower_case(value) != "none")
    parse(with_side_ids(value), ids);
}

void parse_boundaries(std::string_view value, std::map<GroupId, Complex> &values)
{
  for_each_entry(value, [&](GroupId id, std::string_view own) { parse(own, values[id]); });
}

void parse_impedances(std::string_view value, DomainSettings &domain)
{
  for_each_entry(value,
                 [&](GroupId id, std::string_view own)
                 {
                   if (at_frequency(std::string(own), 0) == own)
                     parse(own, domain.impedances[id]);
                   else
                     domain.impedance_formulas[id] = real_and_imaginary(own);
                 });
}

std::string at_frequency(const std::string &formula, double frequency)
{
  return with_names_replaced(formula, [&](std::string_view name)
                             { return name == "f" ? "(" + exact(frequency) + ")" : std::string(name); });
}
} // namespace lsweeps
