#include <lsweeps/base/whole_file.h>
#include <lsweeps/output/json.h>
#include <lsweeps/output/solve_record.h>

#define BOOST_BIND_GLOBAL_PLACEHOLDERS
#include <boost/property_tree/json_parser.hpp>

#include <fstream>

namespace lsweeps
{
namespace
{
using Tree = boost::property_tree::ptree;

std::string contents_of(const std::filesystem::path &file)
{
  std::ostringstream contents;
  contents << std::ifstream(file, std::ios::binary).rdbuf();
  return contents.str();
}

template <typename Read>
void from_json(const std::string &contents, const Read &read)
{
  try
  {
    Tree tree;
    std::istringstream stream(contents);
    boost::property_tree::read_json(stream, tree);
    read(tree);
  }
  catch (const boost::property_tree::ptree_error &)
  {
    throw DamagedRecord();
  }
}

/// Takes a list of pairs out of the text, since a tree would need a kilobyte for each.
std::vector<Complex> take_pairs(std::string &contents, const std::string &key)
{
  const std::size_t begin = contents.find('[', contents.find('"' + key + '"'));
  std::vector<Complex> values;
  if (begin == std::string::npos)
    throw DamagedRecord();
  std::size_t at = contents.find_first_of("[]", begin + 1);
  for (; at != std::string::npos && contents[at] == '[';
       at = contents.find_first_of("[]", contents.find(']', at) + 1))
  {
    const std::size_t end = contents.find(']', at);
    const auto parts = split(std::string_view(contents).substr(at + 1, end - at - 1), ',');
    if (end == std::string::npos || parts.size() != 2 || !parse_number(parts[0]) || !parse_number(parts[1]))
      throw DamagedRecord();
    values.emplace_back(*parse_number(parts[0]), *parse_number(parts[1]));
  }
  contents.erase(begin + 1, at - begin - 1);
  return values;
}

/// Up to three, of which null is NaN.
Point numbers_in(const Tree &list)
{
  Point numbers{};
  auto entry = list.begin();
  for (std::size_t i = 0; i < numbers.size() && entry != list.end(); ++i, ++entry)
    numbers[i] = entry->second.get_value<double>(std::nan(""));
  return numbers;
}
} // namespace

InputsRecord InputsRecord::read(const std::filesystem::path &file)
{
  InputsRecord record;
  from_json(contents_of(file),
            [&](const Tree &tree)
            {
              record.format_version = tree.get<int>("format_version");
              if (record.format_version <= record_format_version)
                for (const auto &[name, value] : tree.get_child("inputs"))
                  record.inputs[name] = value.data();
            });
  return record;
}

void InputsRecord::write(const std::filesystem::path &file) const
{
  write_whole_file(file,
                   Json::object({{"format_version", format_version}, {"inputs", inputs}}).text() + "\n");
}

SolveRecord SolveRecord::read(const std::filesystem::path &file)
{
  return parse(contents_of(file));
}

SolveRecord SolveRecord::parse(std::string contents)
{
  SolveRecord record;
  Solution &solution = record.solution;
  solution.values = take_pairs(contents, "receivers");
  solution.scattered = take_pairs(contents, "scattered");
  solution.far_field = take_pairs(contents, "far_field");
  from_json(contents,
            [&](const Tree &tree)
            {
              solution.convergence = {true, tree.get<int>("iterations"), tree.get<double>("residual")};
              record.unknowns = tree.get<double>("unknowns");
              for (const auto &[no_name, patches] : tree.get_child("patches"))
                record.patches.push_back(patches.get_value<int>());
              for (const auto &[phase, seconds] : tree.get_child("seconds"))
                record.seconds[phase] = seconds.get_value<double>();
              if (const auto estimate = tree.get_optional<double>("error_estimate"))
                solution.error_estimate = *estimate;
              record.has_own_estimate = tree.get("has_own_estimate", false);
              if (const auto options = tree.get_optional<std::string>("petsc_options"))
                record.petsc_options = *options;
              if (const auto pair = tree.get_child_optional("backscatter"); pair && !pair->empty())
                solution.backscatter = Complex(numbers_in(*pair)[0], numbers_in(*pair)[1]);
              if (const auto focus = tree.get_child_optional("focus"); focus && !focus->empty())
              { // Earlier records lack these.
                const auto known = [&](const char *name) { return focus->get(name, std::nan("")); };
                solution.focus = {numbers_in(focus->get_child("position")),
                                  focus->get<double>("amplitude"),
                                  numbers_in(focus->get_child("widths")),
                                  focus->get<bool>("is_at_edge"),
                                  {},
                                  known("volume"),
                                  known("shift"),
                                  known("intensity"),
                                  known("flux")};
              }
            });
  return record;
}

std::string SolveRecord::text() const
{
  const auto listed = [](const Point &point) { return std::vector(point.begin(), point.end()); };
  const std::optional<Focus> &focus = solution.focus;
  return Json::object({{"format_version", record_format_version},
                       {"unknowns", unknowns},
                       {"patches", patches},
                       {"seconds", seconds},
                       {"error_estimate", solution.error_estimate},
                       {"has_own_estimate", has_own_estimate},
                       {"petsc_options", petsc_options},
                       {"iterations", solution.convergence.iterations},
                       {"residual", solution.convergence.residual},
                       {"receivers", solution.values},
                       {"scattered", solution.scattered},
                       {"far_field", solution.far_field},
                       {"backscatter", solution.backscatter},
                       {"focus", !focus ? std::nullopt
                                        : std::optional(Json::object({{"position", listed(focus->position)},
                                                                      {"amplitude", focus->amplitude},
                                                                      {"widths", listed(focus->widths)},
                                                                      {"is_at_edge", focus->is_at_edge},
                                                                      {"volume", focus->volume},
                                                                      {"shift", focus->shift},
                                                                      {"intensity", focus->intensity},
                                                                      {"flux", focus->flux}}))}})
      .text();
}
} // namespace lsweeps
