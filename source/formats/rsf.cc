// Madagascar's RSF, and SEPlib's format from which it stems.

#include <lsweeps/formats/binary_array.h>
#include <lsweeps/formats/text.h>
#include <lsweeps/formats/units.h>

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
      refuse_file(path, "the header has no number for ", key, ".");
    return *value;
  }

  AxisLabel label(int axis) const
  {
    // SEPlib puts the unit into the label, as in "Depth (km)".
    const std::string title = word(text("label", axis));
    const std::vector<std::string_view> parts = words(title, "()[],");
    const std::string unit = word(text("unit", axis), parts.size() == 2 ? std::string(parts[1]) : "");
    const std::optional<double> metres = trim(unit).empty() ? 1 : metres_in(unit);
    const double step = number(text("d", axis), "0");
    // "Time" is the default title of the first axis, and "Distance" that of the others.
    const char name = parts.empty() || lower_case(trim(parts[0])) == "distance" ? '\0' : axis_named(parts[0]);
    return {name == 'n' ? '\0' : name,
            metres.value_or(0) * number(text("o", axis), "0"),
            metres.value_or(0) * step,
            {},
            step < 0,
            metres ? "" : excerpt(unit)};
  }

private:
  std::string path;
  std::map<std::string, std::string> values;
};

ArrayHeader describe_axes(const RsfKeys &keys, const ArrayRequest &settings)
{
  ArrayHeader header;
  header.format = keys.word("data_format").empty() && !keys.word("esize").empty() ? "SEPlib" : "RSF";
  header.unit = keys.word("unit");
  for (int axis = 9; axis >= 1; --axis)
  {
    const double length = keys.number(text("n", axis), axis == 1 ? "" : "1");
    if (length < 1 || length > 1e15 || length != std::floor(length))
      refuse_file(settings.file, "the header claims an absurd size, n", axis, "=", length, ".");
    if (length == 1)
      continue;
    header.shape.push_back(std::size_t(length));
    header.labels.push_back(keys.label(axis));
  }
  // The order is z, x, y from the fastest axis on.
  header.y_before_x = true;
  if (header.shape.size() == 1 && keys.number("n1", "") > 1 && header.labels[0].step != 0)
    header.labels[0].name = 'z';
  if (header.shape.size() == 2 && keys.number("n2", "1") == 1 && keys.number("n1", "") > 1 &&
      header.labels[0].name == 0 && header.labels[1].name == 0 && settings.axes.empty() &&
      settings.fastest_axis == FastestAxis::automatic && settings.samples.empty())
    header.warnings.emplace_back("n1 is taken for depth, but n2=1 suggests the order x, y, z. If so, set "
                                 "Axes = zx; if not, Axes = xz.");
  return header;
}

/// SEPlib's numbers are big-endian unless the header says otherwise, and Madagascar's are native. Swapped
/// floats have wild exponents, so the values tell which is meant.
ByteOrder likelier_order(ByteStream &data, std::uint64_t offset, bool is_seplib)
{
  const std::string stored = data.read(offset, 1 << 16);
  const auto spread = [&](ByteOrder order)
  {
    std::vector<double> values(stored.size() / 4);
    NumberType{NumberType::Kind::floating, 4, order}.decode(stored, values);
    return std::count_if(values.begin(), values.end(),
                         [](double v) { return !(v == 0 || (v > 1e-9 && v < 1e9)); });
  };
  const auto surplus = spread(ByteOrder::little) - spread(ByteOrder::big);
  return surplus > 0 || (surplus == 0 && is_seplib) ? ByteOrder::big : ByteOrder::little;
}

std::unique_ptr<ArrayFile> open_ascii(ByteStream &data, std::uint64_t offset, const ArrayHeader &header)
{
  auto array = std::make_unique<ParsedArray>();
  array->header = header;
  const std::string contents = read_whole(data).substr(offset);
  for (const std::string_view word : words(contents, " \t\r\n,"))
    if (const std::optional<double> value = parse_number(word))
      array->parsed.push_back(*value);
    else
      refuse_file(data.path(), excerpt(word), " is not a number.");
  check_claimed_size(data.path(), header.shape, double(contents.size()));
  if (array->parsed.size() != header.size())
    refuse_file(data.path(), "wrong size: the header claims ", join(header.shape, " x "),
                " values, but there are ", array->parsed.size(), ".");
  return array;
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

std::unique_ptr<ArrayFile> open_rsf(ByteStream stream, const ArrayRequest &settings)
{
  const std::string path = stream.path();
  const std::string start = stream.read(0, 1 << 20);
  const std::size_t header_end = start.find(end_of_header);
  const RsfKeys keys(path, decode_text(start.substr(0, header_end)).value_or(start.substr(0, header_end)));
  const ArrayHeader header = describe_axes(keys, settings);

  const double size = keys.number("esize", "4");
  const std::string format = keys.word("data_format", size == 4   ? "any_float"
                                                      : size == 1 ? "any_byte"
                                                      : size == 0 ? "ascii_float"
                                                                  : "any_complex");
  const auto form = split(format, '_');
  using Kind = NumberType::Kind;
  const std::map<std::string_view, NumberType> types{
      {"float", {Kind::floating, 4}},        {"double", {Kind::floating, 8}},
      {"int", {Kind::signed_integer, 4}},    {"short", {Kind::signed_integer, 2}},
      {"byte", {Kind::unsigned_integer, 1}}, {"uchar", {Kind::unsigned_integer, 1}}};
  if (form.size() != 2 ||
      (form[0] != "native" && form[0] != "xdr" && form[0] != "ascii" && form[0] != "any") ||
      types.count(form[1]) == 0)
    refuse_file(path,
                keys.word("data_format").empty() ? text("esize=", size) : "data_format=" + excerpt(format),
                " is no real number. Convert it to floats.");

  const bool is_within = keys.word("in", "stdin") == "stdin";
  if (is_within && header_end == std::string::npos)
    refuse_file(path, "no data follow the header, and it names no data file. Is it cut short?");
  ByteStream data = is_within ? std::move(stream) : ByteStream(find_data(path, keys.word("in")));
  const std::string data_path = data.path();
  const std::uint64_t offset = is_within ? header_end + end_of_header.size() : 0;
  NumberType type = types.at(form[1]);
  type.order = form[0] == "any"   ? likelier_order(data, offset, header.format == "SEPlib")
               : form[0] == "xdr" ? ByteOrder::big
                                  : ByteOrder::little;
  std::unique_ptr<ArrayFile> array =
      form[0] == "ascii"
          ? open_ascii(data, offset, header)
          : std::make_unique<BinaryArray>(std::move(data), offset, type, header,
                                          "It is cut short, or the header's n1, n2 and n3 are wrong.");
  array->paths.push_back(data_path);
  return array;
}
} // namespace lsweeps
