#include <lsweeps/base/values.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <iomanip>

namespace lsweeps
{
bool is_open(std::string_view value)
{
  return value.empty() || lower_case(value) == "auto";
}

bool looks_like_a_path(std::string_view value)
{
  const std::size_t point = value.rfind('.');
  const std::string_view extension = point == std::string_view::npos ? "" : value.substr(point + 1);
  // In "1.e3" it is an exponent.
  const bool has_extension =
      !extension.empty() && std::isalpha(static_cast<unsigned char>(extension[0])) != 0 &&
      std::all_of(extension.begin(), extension.end(), [](unsigned char c) { return std::isalnum(c) != 0; }) &&
      !parse_number("1" + std::string(extension));
  return has_extension || starts_with(value, "/") || starts_with(value, "./") || starts_with(value, "../");
}

std::size_t parse_choice(std::string_view value, const std::vector<std::string_view> &choices)
{
  const auto found =
      value.empty() ? choices.begin() : std::find(choices.begin(), choices.end(), lower_case(value));
  if (found == choices.end())
    throw InputError(text(excerpt(value), " is not one of: ", join(choices, ", "), "."));
  return found - choices.begin();
}

void parse(std::string_view value, std::string &result)
{
  result = value;
}

void parse(std::string_view value, bool &result)
{
  result = parse_choice(value, {"false", "true", "no", "yes", "off", "on"}) % 2 == 1;
}

void parse(std::string_view value, double &result)
{
  if (could_be_thousands(value))
    throw InputError(text(
        "in ", excerpt(value),
        " the comma could mark decimals or thousands. Write a decimal point and no thousands separator."));
  const std::optional<double> number = parse_number(replace_all(std::string(value), ",", "."));
  if (!number || !std::isfinite(*number))
    throw InputError(excerpt(value) + " is not a number.");
  result = *number;
}

void parse(std::string_view value, int &result)
{
  double number = 0;
  parse(value, number);
  if (number != std::floor(number) || std::abs(number) > std::numeric_limits<int>::max())
    throw InputError(excerpt(value) +
                     (number == std::floor(number) ? " is absurdly large." : " is not a whole number."));
  result = int(number);
}

void parse(std::string_view value, Complex &result)
{
  std::vector<double> parts;
  parse(value, parts);
  if (parts.empty() || parts.size() > 2)
    throw InputError(excerpt(value) + " is neither 'real' nor 'real, imaginary'.");
  result = {parts[0], parts.size() == 2 ? parts[1] : 0};
}

namespace
{
template <typename Number>
void parse_list(std::string_view value, std::vector<Number> &result)
{
  if (is_open(value) || lower_case(value) == "none")
    return;
  if (value.size() >= 2 && contains("([", value.substr(0, 1)) &&
      contains(")]", value.substr(value.size() - 1)))
    value = trim(value.substr(1, value.size() - 2));
  // Where blanks separate, a comma within a word is decimal: "12,5 12,5" is two numbers.
  std::vector<std::string_view> pieces = words(value, contains(value, ";") ? "; \t" : " \t");
  if (pieces.size() == 1 && !contains(value, ";"))
    pieces = words(value, ",");
  for (std::string_view piece : pieces)
  {
    piece = piece.substr(std::min(piece.find_first_not_of(','), piece.size()));
    piece = piece.substr(0, piece.find_last_not_of(',') + 1);
    if (contains(piece, ",") && (contains(value, ",\t") || contains(value, ", ") || contains(value, ".")) &&
        !contains(value, ";"))
      throw InputError(text("in ", excerpt(value),
                            " a comma could separate numbers or mark decimals. Write decimal points, and a "
                            "blank after every comma."));
    if (!piece.empty())
      parse(piece, result.emplace_back());
  }
}
} // namespace

void parse(std::string_view value, std::vector<double> &result)
{
  parse_list(value, result);
}

std::vector<double> parse_ranges(std::string_view value)
{
  constexpr double most = 1e6;
  const std::vector<std::string_view> pieces = split(value, ':');
  std::vector<double> result;
  if (pieces.size() <= 1)
  {
    parse(value, result);
    return result;
  }
  // Between the ranges' steps lie plain lists, which end and begin with the ranges' ends.
  std::vector<std::vector<double>> lists;
  for (std::size_t i = 0; i < pieces.size(); ++i)
  {
    std::string_view piece = pieces[i];
    piece.remove_prefix(i == 0 && piece.find_first_of("([") == 0 ? 1 : 0);
    piece.remove_suffix(
        i + 1 == pieces.size() && !piece.empty() && contains(")]", piece.substr(piece.size() - 1)) ? 1 : 0);
    // The 5,0 of 2:0,5:5,0 is one number too.
    if (i % 2 == 1 ? !contains(piece, " ") : contains(pieces[1], ",") && words(piece, " \t;").size() == 1)
      parse(piece, lists.emplace_back().emplace_back());
    else
      parse(piece, lists.emplace_back());
    if (pieces.size() % 2 == 0 || lists.back().empty() || (i % 2 == 1 && lists.back().size() > 1) ||
        (i % 2 == 0 && i > 0 && i + 1 < pieces.size() && lists.back().size() < 2))
      throw InputError(
          text("in ", excerpt(value), " a range is not of the form first:step:last, as in 2:0.5:10."));
  }
  result = lists[0];
  for (std::size_t i = 1; i < lists.size(); i += 2)
  {
    const double first = result.back();
    const double step = lists[i][0];
    const double last = lists[i + 1][0];
    const double steps = std::floor((last - first) / step + 1e-9);
    if (!(steps >= (first == last ? 0 : 1) && steps < most))
      throw InputError(text("steps of ", step, steps >= most && step != 0 ? " are too many" : " do not lead",
                            " from ", first, " to ", last, ". A range is first:step:last."));
    // So that 0.1:0.1:0.3 ends at 0.3.
    for (int k = 1; k <= steps; ++k)
      result.push_back(*parse_number(text(std::setprecision(13), first + k * step)));
    result.insert(result.end(), lists[i + 1].begin() + 1, lists[i + 1].end());
  }
  return result;
}

void parse(std::string_view value, std::vector<int> &result)
{
  parse_list(replace_all(std::string(value), ",", ", "), result);
}

void parse(std::string_view value, std::vector<std::vector<double>> &result)
{
  for (const std::string_view list : is_open(value) ? std::vector<std::string_view>() : split(value, ';'))
    parse(list, result.emplace_back());
}

void parse(std::string_view value, std::vector<Component> &result)
{
  for (const std::string_view word : words(value, ",; \t"))
  {
    parse(word, result.emplace_back());
    if (std::count(result.begin(), result.end(), result.back()) > 1)
      throw InputError(excerpt(word) + " is listed twice.");
  }
}
} // namespace lsweeps
