#include <lsweeps/formats/binary_array.h>
#include <lsweeps/formats/text.h>

#include <cmath>
#include <filesystem>

namespace lsweeps
{
namespace
{
constexpr std::string_view end_of_header = "\x0c\x0c\x04";

/// The header is a history: the last value of a key wins.
class RsfKeys
{
public:
  RsfKeys(std::string path, std::string_view header) : path(std::move(path))
  {
    for (std::size_t equals = header.find('='); equals != std::string_view::npos;
         equals = header.find('=', equals + 1))
    {
      const std::size_t key = header.find_last_of(" \t\r\n", equals) + 1;
      const bool quoted = header.substr(equals + 1, 1) == "\"" || header.substr(equals + 1, 1) == "'";
      const std::size_t begin = equals + (quoted ? 2 : 1);
      const std::size_t end = std::min(
          header.find_first_of(quoted ? text(header[equals + 1], "\n") : " \t\r\n", begin), header.size());
      values[std::string(header.substr(key, equals - key))] = header.substr(begin, end - begin);
      equals = end - 1;
    }
  }

  std::string word(const std::string &key, const std::string &fallback = "") const
  {
    return values.count(key) > 0 ? values.at(key) : fallback;
  }

  double number(const std::string &key, const std::string &fallback) const
  {
    const std::optional<double> value = parse_number(word(key, fallback));
    if (!value || !std::isfinite(*value))
      refuse_file(path, "the RSF header has no number for ", key, ".");
    return *value;
  }

  /// Metres per unit of an axis; zero for a unit that is no length.
  double metres(int axis) const
  {
    const std::map<std::string, double> units{{"", 1},      {"m", 1},      {"meter", 1},    {"meters", 1},
                                              {"metre", 1}, {"metres", 1}, {"km", 1e3},     {"cm", 1e-2},
                                              {"mm", 1e-3}, {"ft", .3048}, {"feet", .3048}, {"kft", 304.8}};
    const auto unit = units.find(lower_case(trim(word(text("unit", axis)))));
    return unit == units.end() ? 0 : unit->second;
  }

private:
  std::string path;
  std::map<std::string, std::string> values;
};

ArrayHeader describe_axes(const RsfKeys &keys, const std::string &path)
{
  ArrayHeader header;
  header.format = "RSF";
  bool has_spacing = true;
  for (int axis = 9; axis >= 1; --axis)
  {
    const double length = keys.number(text("n", axis), axis == 1 ? "" : "1");
    if (length < 1 || length > 1e15 || length != std::floor(length))
      refuse_file(path, "the header claims an absurd size, n", axis, "=", length, ".");
    if (length == 1)
      continue;
    header.shape.push_back(std::size_t(length));
    header.spacing.push_back(keys.metres(axis) * keys.number(text("d", axis), "0"));
    header.origin.push_back(keys.metres(axis) * keys.number(text("o", axis), "0"));
    has_spacing = has_spacing && header.spacing.back() > 0;
  }
  if (!has_spacing)
    header.spacing.clear();
  // Madagascar's order is z, x, y from the fastest axis on.
  header.y_before_x = true;
  return header;
}

/// Headers travel with their data, so a data file is also sought beside the header.
std::string find_data(const std::string &header_path, const std::filesystem::path &named)
{
  const std::filesystem::path folder = std::filesystem::path(header_path).parent_path();
  std::error_code unreadable;
  for (const std::filesystem::path &candidate : {folder / named, folder / named.filename()})
    for (const char *suffix : {"", ".gz"})
      if (std::filesystem::is_regular_file(candidate.string() + suffix, unreadable))
        return candidate.string() + suffix;
  refuse_file(header_path, "its data file, in=", excerpt(named.string()),
              ", is neither there nor beside the header.");
}
} // namespace

std::unique_ptr<ArrayFile> open_rsf(ByteStream stream, const ArrayRequest & /*settings*/)
{
  const std::string path = stream.path();
  const std::string start = stream.read(0, 1 << 20);
  const std::size_t header_end = start.find(end_of_header);
  const RsfKeys keys(path, decode_text(start.substr(0, header_end)).value_or(start.substr(0, header_end)));
  const ArrayHeader header = describe_axes(keys, path);

  const std::string format = keys.word("data_format", "native_float");
  const auto form = split(format, '_');
  using Kind = NumberType::Kind;
  const std::map<std::string_view, NumberType> types{{"float", {Kind::floating, 4}},
                                                     {"double", {Kind::floating, 8}},
                                                     {"int", {Kind::signed_integer, 4}},
                                                     {"short", {Kind::signed_integer, 2}},
                                                     {"uchar", {Kind::unsigned_integer, 1}}};
  if (form.size() != 2 || (form[0] != "native" && form[0] != "xdr") || types.count(form[1]) == 0)
    refuse_file(path, "data_format=", excerpt(format),
                " is not read. Convert it with sfdd form=native type=float.");
  NumberType type = types.at(form[1]);
  type.order = form[0] == "xdr" ? ByteOrder::big : ByteOrder::little;

  const std::string advice = "It is cut short, or the header's n1, n2 and n3 are wrong.";
  if (keys.word("in", "stdin") == "stdin")
  {
    if (header_end == std::string::npos)
      refuse_file(path, "no data follow the RSF header, and it names no data file. Is it cut short?");
    return std::make_unique<BinaryArray>(std::move(stream), header_end + end_of_header.size(), type, header,
                                         advice);
  }
  const std::string data = find_data(path, keys.word("in"));
  auto array = std::make_unique<BinaryArray>(ByteStream(data), 0, type, header, advice);
  array->paths.push_back(data);
  return array;
}
} // namespace lsweeps
