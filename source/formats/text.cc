#include <lsweeps/base/memory.h>
#include <lsweeps/formats/array_file.h>
#include <lsweeps/formats/text.h>

#include <iconv.h>

namespace lsweeps
{
namespace
{
using namespace std::string_view_literals;

const char *wide_encoding(std::string_view bytes)
{
  if (starts_with(bytes, "\xff\xfe\0\0"sv))
    return "UTF-32LE";
  if (starts_with(bytes, "\0\0\xfe\xff"sv))
    return "UTF-32BE";
  const bool unmarked = bytes.size() >= 4 && bytes.size() % 2 == 0;
  if (starts_with(bytes, "\xff\xfe") || (unmarked && bytes[0] != 0 && bytes[1] == 0 && bytes[3] == 0))
    return "UTF-16LE";
  if (starts_with(bytes, "\xfe\xff") || (unmarked && bytes[1] != 0 && bytes[0] == 0 && bytes[2] == 0))
    return "UTF-16BE";
  return nullptr;
}

std::optional<std::string> to_utf8(std::string bytes, const char *encoding)
{
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    throw RunError(text("this system cannot decode ", encoding, "."));
  std::string result(2 * bytes.size(), '\0');
  char *in = bytes.data();
  char *out = result.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = result.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  result.resize(result.size() - out_left);
  return in_left == 0 ? std::optional(result) : std::nullopt;
}
} // namespace

std::optional<std::string> decode_text(std::string bytes)
{
  if (const char *encoding = wide_encoding(bytes))
  {
    auto converted = to_utf8(std::move(bytes), encoding);
    if (!converted)
      return std::nullopt;
    bytes = std::move(*converted);
  }
  if (!bytes.empty() && bytes.back() == '\x1a') // DOS's end of file
    bytes.pop_back();
  if (std::any_of(bytes.begin(), bytes.end(),
                  [](unsigned char c) { return c < '\t' || (c > '\r' && c < ' '); }))
    return std::nullopt;
  // Byte-order marks, zero-width and non-breaking spaces, the typographic minus, and other systems' line
  // ends.
  for (const auto &[from, to] : {std::pair("\xef\xbb\xbf", ""),
                                 {"\xe2\x80\x8b", ""},
                                 {"\xc2\xa0", " "},
                                 {"\xe2\x88\x92", "-"},
                                 {"\r\n", "\n"},
                                 {"\r", "\n"}})
    bytes = replace_all(std::move(bytes), from, to);
  return bytes;
}

std::string read_whole(ByteStream &stream)
{
  stream.size(infinity, 64 * megabyte);
  // With the copies that decoding makes, and the numbers.
  check_room(stream.path(), 4. * double(stream.size()));
  return stream.read(0, stream.size());
}

std::string read_text(const std::string &path)
{
  ByteStream stream(path);
  auto decoded = decode_text(read_whole(stream));
  if (!decoded)
    refuse_file(path, "this is binary data, or damaged text. Save it as plain text in UTF-8.");
  return std::move(*decoded);
}

} // namespace lsweeps
