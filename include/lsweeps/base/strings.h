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
/// Returns the concatenation of the arguments, each formatted as a stream would print it.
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

/// Returns the shortest decimal text that reads back as exactly `value`.
std::string exact(double value);
/// Returns `value` with `digits` significant digits. A value with more digits before the point is written as
/// a whole number without an exponent, up to 1e15.
std::string rounded(double value, int digits = 3);
std::string point_text(const Point &point, int dim);
std::string box_text(const Box &box, int dim);
std::string shape_text(const MultiIndex &shape, int dim);
/// Returns a number with its noun, as in "1 cell" or "2 cells".
std::string counted(int number, std::string_view noun);
char axis_name(int axis, int dim);
/// Returns `value` with '?' in place of each control character.
std::string printable(std::string_view value);
/// Returns a user's text for use in a message: quoted, shortened, and without control characters.
std::string excerpt(std::string_view value);

std::string_view trim(std::string_view value);
std::string lower_case(std::string_view value);
/// Returns the trimmed pieces between the separators, including empty ones.
std::vector<std::string_view> split(std::string_view value, char separator);
/// Returns the non-empty pieces between runs of any of the characters in `separators`.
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

/// Returns the Levenshtein distance: the number of letters that must be added, removed or replaced to turn
/// one word into the other.
std::size_t edit_distance(std::string_view from, std::string_view to);

/// Parses a number in C's or Fortran's notation (1.5e3, 1.5D3), which may be NaN or infinite. Returns nothing
/// if `word` is not a number.
std::optional<double> parse_number(std::string_view word);

/// Returns whether the comma in `word` could be a thousands separator as well as a decimal mark, as in 1,500.
bool could_be_thousands(std::string_view word);

/// Throws the InputError "'path': what".
template <typename... Parts>
[[noreturn]] void refuse_file(const std::string &path, const Parts &...what)
{
  throw InputError(text("'", printable(path), "': ", what...));
}
} // namespace lsweeps
