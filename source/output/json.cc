#include <lsweeps/base/strings.h>
#include <lsweeps/output/json.h>

#include <iomanip>

namespace lsweeps
{
std::string as_utf8(std::string_view bytes)
{
  const auto byte = [&](std::size_t i)
  { return i < bytes.size() ? int(static_cast<unsigned char>(bytes[i])) : 0; };
  std::string result;
  for (std::size_t i = 0, taken = 0; i < bytes.size(); i += taken)
  {
    const int lead = byte(i);
    const std::size_t length = lead < 0x80                  ? 1
                               : lead < 0xc2 || lead > 0xf4 ? 0
                               : lead < 0xe0                ? 2
                               : lead < 0xf0                ? 3
                                                            : 4;
    // The second byte's range excludes overlong forms, surrogates, and all beyond U+10FFFF.
    const int least = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
    const int most = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
    taken = 1;
    while (taken < length && byte(i + taken) >= (taken == 1 ? least : 0x80) &&
           byte(i + taken) <= (taken == 1 ? most : 0xbf))
      ++taken;
    result += taken == length ? bytes.substr(i, taken) : "\xef\xbf\xbd";
  }
  return result;
}

Json::Json(double value) : written(std::isfinite(value) ? exact(value) : "null")
{
  if (written.find_first_not_of("-0123456789") == std::string::npos)
    written += ".0";
}

Json::Json(const std::string &value) : written("\"")
{
  for (const char letter : as_utf8(value))
    if (letter == '"' || letter == '\\' || static_cast<unsigned char>(letter) < ' ')
      written += lsweeps::text("\\u", std::hex, std::setfill('0'), std::setw(4), int(letter));
    else
      written += letter;
  written += '"';
}

Json Json::object(const Members &members)
{
  std::vector<std::string> lines;
  for (const auto &[name, value] : members)
    lines.push_back("\n  " + Json(name).written + ": " + replace_all(value.written, "\n", "\n  "));
  Json result;
  result.written = "{" + join(lines, ",") + "\n}";
  return result;
}
} // namespace lsweeps
