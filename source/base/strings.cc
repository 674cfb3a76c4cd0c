#include <lsweeps/base/strings.h>

#include <charconv>
#include <cmath>
#include <iomanip>
#include <numeric>
#include <utility>

namespace lsweeps
{
std::string exact(double value)
{
  std::array<char, 40> digits{};
  const bool plain = std::abs(value) >= 1e-4 && std::abs(value) < 1e15;
  const auto end = std::to_chars(digits.begin(), digits.end(), value,
                                 plain ? std::chars_format::fixed : std::chars_format::general);
  return {digits.begin(), end.ptr};
}

std::string rounded(double value, int digits)
{
  if (std::abs(value) >= std::pow(10., digits) - .5 && std::abs(value) < 1e15)
    return text(std::llround(value));
  return text(std::setprecision(digits), value);
}

std::string point_text(const Point &point, int dim)
{
  std::string result = "(";
  for (int axis = 0; axis < dim; ++axis)
    result += rounded(point[axis], 9) + (axis + 1 < dim ? ", " : ")");
  return result;
}

std::string box_text(const Box &box, int dim)
{
  return point_text(box.lower, dim) + " to " + point_text(box.upper, dim);
}

std::string shape_text(const MultiIndex &shape, int dim)
{
  return join(std::vector<int>(shape.begin(), shape.begin() + dim), " x ");
}

std::string counted(int number, std::string_view noun)
{
  return text(number, " ", noun, number == 1 ? "" : "s");
}

char axis_name(int axis, int dim)
{
  return axis == dim - 1 ? 'z' : "xy"[axis];
}

std::string printable(std::string_view value)
{
  std::string result(value);
  for (char &c : result)
    if (static_cast<unsigned char>(c) < ' ')
      c = '?';
  return result;
}

std::string excerpt(std::string_view value)
{
  constexpr std::size_t longest = 80;
  return "'" + printable(value.substr(0, longest)) + (value.size() > longest ? "...'" : "'");
}

std::string_view trim(std::string_view value)
{
  constexpr std::string_view blanks = " \t\r\n";
  const std::size_t first = value.find_first_not_of(blanks);
  return first == std::string_view::npos ? std::string_view()
                                         : value.substr(first, value.find_last_not_of(blanks) - first + 1);
}

std::string lower_case(std::string_view value)
{
  std::string result(value);
  for (char &c : result)
    if (c >= 'A' && c <= 'Z')
      c = char(c - 'A' + 'a');
  return result;
}

std::vector<std::string_view> split(std::string_view value, char separator)
{
  std::vector<std::string_view> pieces;
  for (std::size_t begin = 0; begin <= value.size();)
  {
    const std::size_t end = std::min(value.find(separator, begin), value.size());
    pieces.push_back(trim(value.substr(begin, end - begin)));
    begin = end + 1;
  }
  return pieces;
}

std::vector<std::string_view> words(std::string_view value, std::string_view separators)
{
  std::vector<std::string_view> pieces;
  for (std::size_t begin = value.find_first_not_of(separators); begin < value.size();)
  {
    const std::size_t end = std::min(value.find_first_of(separators, begin), value.size());
    pieces.push_back(value.substr(begin, end - begin));
    begin = value.find_first_not_of(separators, end);
  }
  return pieces;
}

std::string replace_all(std::string value, std::string_view from, std::string_view to)
{
  std::size_t at = value.find(from);
  if (at == std::string::npos)
    return value;
  std::string result;
  std::size_t begin = 0;
  for (; at != std::string::npos; at = value.find(from, begin))
  {
    result.append(value, begin, at - begin).append(to);
    begin = at + from.size();
  }
  return result.append(value, begin);
}

std::size_t edit_distance(std::string_view from, std::string_view to)
{
  std::vector<std::size_t> distance(to.size() + 1);
  std::iota(distance.begin(), distance.end(), 0);
  for (const char letter : from)
    for (std::size_t i = 1, diagonal = distance[0]++; i <= to.size(); ++i)
      diagonal = std::exchange(distance[i], std::min({distance[i] + 1, distance[i - 1] + 1,
                                                      diagonal + (to[i - 1] == letter ? 0 : 1)}));
  return distance.back();
}

std::optional<double> parse_number(std::string_view word)
{
  std::string spelled(trim(word));
  if (spelled.size() > 1 && spelled[0] == '+' && spelled[1] != '-')
    spelled.erase(0, 1);
  std::replace_if(
      spelled.begin(), spelled.end(), [](char c) { return c == 'D' || c == 'd'; }, 'e');
  double value = 0;
  const auto [end, error] = std::from_chars(spelled.data(), spelled.data() + spelled.size(), value);
  return error == std::errc() && end == spelled.data() + spelled.size() ? std::optional(value) : std::nullopt;
}

bool could_be_thousands(std::string_view word)
{
  word.remove_prefix(std::min(word.find_first_not_of("+-"), word.size()));
  const std::size_t comma = word.find(',');
  return comma >= 1 && comma <= 3 && word[0] != '0' && word.size() == comma + 4 &&
         word.find_first_not_of("0123456789,") == std::string_view::npos;
}
} // namespace lsweeps
