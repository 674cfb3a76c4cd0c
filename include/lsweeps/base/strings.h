#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/base/geometry.h>

#include <optional>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

namespace lsweeps
{
/// The arguments, streamed one after the other.
template <typename... Parts>
std::string text(const Parts &...parts)
{
  std::ostringstream stream;
  (stream << ... << parts);
  return stream.str();
}

template <typename Range>
std::string join(const Range &values, std::string_view separator)
{
  std::ostringstream stream;
  std::string_view before;
  for (const auto &value : values)
    stream << before << value, before = separator;
  return stream.str();
}

/// The shortest digits that read back as `value`.
std::string exact(double value);
/// `value` with `digits` significant digits, and no exponent where it is large.
std::string rounded(double value, int digits = 3);
std::string point_text(const Point &point, int dim);
std::string box_text(const Box &box, int dim);
std::string shape_text(const MultiIndex &shape, int dim);
char axis_name(int axis, int dim);
/// With '?' for each control character.
std::string printable(std::string_view value);
/// A user's text in quotes, shortened and without control characters, for a message.
std::string excerpt(std::string_view value);

std::string_view trim(std::string_view value);
std::string lower_case(std::string_view value);
/// The trimmed pieces between separators, empty ones included.
std::vector<std::string_view> split(std::string_view value, char separator);
/// The pieces between runs of any of `separators`.
std::vector<std::string_view> words(std::string_view value, std::string_view separators = " \t");
inline bool contains(std::string_view value, std::string_view part)
{
  return value.find(part) != std::string_view::npos;
}
inline bool starts_with(std::string_view value, std::string_view start)
{
  return value.substr(0, start.size()) == start;
}
std::string replace_all(std::string value, std::string_view from, std::string_view to);

/// How many letters must be added, removed or replaced to turn one word into another.
std::size_t edit_distance(std::string_view from, std::string_view to);

/// A number in C's or Fortran's spelling (1.5e3, 1.5D3), which may be NaN or infinite.
std::optional<double> parse_number(std::string_view word);

/// Whether the comma in `word` could separate thousands as well as decimals, as in 1,500.
bool could_be_thousands(std::string_view word);

/// Throws the InputError "'path': what".
template <typename... Parts>
[[noreturn]] void refuse_file(const std::string &path, const Parts &...what)
{
  throw InputError(text("'", printable(path), "': ", what...));
}
} // namespace lsweeps
