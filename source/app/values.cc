#include <lsweeps/app/values.h>

#include <cmath>

namespace lsweeps
{
bool is_open(std::string_view value)
{
  return value.empty() || lower_case(value) == "auto";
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

void parse(std::string_view value, std::vector<int> &result)
{
  parse_list(replace_all(std::string(value), ",", ", "), result);
}

void parse(std::string_view value, std::vector<std::vector<double>> &result)
{
  for (const std::string_view list : is_open(value) ? std::vector<std::string_view>() : split(value, ';'))
    parse(list, result.emplace_back());
}
} // namespace lsweeps
