#include <lsweeps/formats/npy.h>

namespace lsweeps
{
namespace
{
/// What stands between the first `open` after `key` and the next of `close`, in the header's Python
/// dictionary.
std::string_view entry(std::string_view dictionary, std::string_view key, std::string_view open,
                       std::string_view close)
{
  const std::size_t colon = dictionary.find(':', dictionary.find(key));
  const std::size_t begin = dictionary.find_first_of(open, colon);
  if (begin == std::string_view::npos)
    return {};
  return trim(dictionary.substr(begin + 1, dictionary.find_first_of(close, begin + 1) - begin - 1));
}
} // namespace

NpyHeader::NpyHeader(const std::string &path, std::string_view start)
{
  if (start.size() < 12 || !starts_with(start, "\x93NUMPY"))
    refuse_file(path, "this is not a .npy file, or it is cut short.");
  const int length_bytes = start[6] == 1 ? 2 : 4;
  double length = 0;
  NumberType{NumberType::Kind::unsigned_integer, length_bytes}.decode(start.substr(8), {&length, 1});
  const std::string_view dictionary = start.substr(8 + length_bytes, std::size_t(length));
  type_name = entry(dictionary, "descr", "'\"[", "'\"]");
  const std::string_view order = entry(dictionary, "fortran_order", ":", ",}");
  if (double(dictionary.size()) != length || type_name.empty() || (order != "True" && order != "False"))
    refuse_file(path, "the .npy header is damaged or cut short.");
  bytes = 8 + length_bytes + dictionary.size();

  if (type_name.size() >= 3 && contains("fiub", type_name.substr(1, 1)))
  {
    NumberType number;
    number.kind = type_name[1] == 'f'   ? NumberType::Kind::floating
                  : type_name[1] == 'i' ? NumberType::Kind::signed_integer
                                        : NumberType::Kind::unsigned_integer;
    number.bytes = type_name.substr(2) == "16" ? 16 : type_name.size() == 3 ? type_name[2] - '0' : 0;
    number.order = type_name[0] == '>' ? ByteOrder::big : ByteOrder::little;
    type = number.is_supported() ? std::optional(number) : std::nullopt;
  }
  array.format = "npy";
  for (const std::string_view word : words(entry(dictionary, "shape", "(", ")"), ", L"))
  {
    const double size = parse_number(word).value_or(-1);
    if (!(size >= 0 && size < 1e18))
      refuse_file(path, "the header claims an absurd size, ", excerpt(word), ".");
    array.shape.push_back(std::size_t(size));
  }
  // The habit is rows of depth, as an image is shown: the indices are z, (y,) x, in either order of storage.
  array.depth_is_fastest = array.is_column_major = array.batch_is_fastest = order == "True";
  if (order == "True")
    std::reverse(array.shape.begin(), array.shape.end());
}

std::string npy_header(std::string_view type, const std::vector<std::size_t> &shape)
{
  std::string dictionary =
      text("{'descr': '", type, "', 'fortran_order': False, 'shape': (", join(shape, ", "), "), }");
  dictionary.append(63 - (10 + dictionary.size()) % 64, ' ').append("\n");
  return text("\x93NUMPY\x01", '\0', char(dictionary.size() % 256), char(dictionary.size() / 256),
              dictionary);
}

std::unique_ptr<ArrayFile> open_npy(ByteStream stream, const ArrayRequest & /*settings*/)
{
  const NpyHeader header(stream.path(), stream.read(0, NpyHeader::most_bytes));
  if (!header.type)
    refuse_file(stream.path(), "the array's type ", excerpt(header.type_name),
                " is not a real number. Save it as floats or integers.");
  return std::make_unique<BinaryArray>(std::move(stream), header.bytes, *header.type, header.array,
                                       "It is cut short, or its header is damaged.");
}
} // namespace lsweeps
