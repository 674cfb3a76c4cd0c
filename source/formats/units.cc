#include <lsweeps/base/strings.h>
#include <lsweeps/formats/units.h>

#include <map>

namespace lsweeps
{
namespace
{
std::string symbol_of(std::string word)
{
  if (word.size() > 3 && word.back() == 's')
    word.pop_back();
  for (const auto &[from, to] : {std::pair("kilo", "k"),
                                 {"centi", "c"},
                                 {"deci", "d"},
                                 {"milli", "m"},
                                 {"micron", "um"},
                                 {"micro", "u"},
                                 {"meter", "m"},
                                 {"metre", "m"},
                                 {"feet", "ft"},
                                 {"foot", "ft"},
                                 {"inche", "in"},
                                 {"inch", "in"},
                                 {"yard", "yd"},
                                 {"mile", "mi"},
                                 {"second", "s"},
                                 {"sec", "s"},
                                 {"gram", "g"},
                                 {"cc", "cm3"}})
    word = replace_all(std::move(word), from, to);
  return word == "mps" ? "m/s" : word == "kmp" ? "km/s" : word == "fps" ? "ft/s" : word;
}
} // namespace

std::string plain_unit(std::string_view unit)
{
  std::string rest = lower_case(trim(unit));
  // Micro, mu, and superscripts, in UTF-8.
  for (const auto &[from, to] : {std::pair("\xc2\xb5", "u"),
                                 {"\xce\xbc", "u"},
                                 {"\xc2\xb9", "1"},
                                 {"\xc2\xb2", "2"},
                                 {"\xc2\xb3", "3"},
                                 {"\xe2\x81\xbb", "-"},
                                 {"\xc2\xb7", " "},
                                 {"_", " "},
                                 {" per ", "/"},
                                 {"**", ""},
                                 {"^", ""},
                                 {"{", ""},
                                 {"}", ""},
                                 {"/", " / "}})
    rest = replace_all(std::move(rest), from, to);
  std::string result;
  for (const std::string_view factor : words(rest, " .*"))
  {
    const std::size_t end = std::min(factor.find_first_of("-0123456789"), factor.size());
    const std::string symbol = symbol_of(std::string(factor.substr(0, end)));
    const std::string_view power = factor.substr(end);
    result += !starts_with(power, "-") ? text(symbol, power)
                                       : text("/", symbol, power == "-1" ? "" : power.substr(1));
  }
  return result == "m/ms" ? "km/s" : result == "/ms" ? "m/s" : result == "/kms" ? "km/s" : result;
}

std::optional<double> seconds_in(std::string_view unit)
{
  static const std::map<std::string, double> times{{"s", 1}, {"ms", 1e-3}, {"us", 1e-6}, {"ns", 1e-9}};
  const auto found = times.find(plain_unit(unit));
  return found == times.end() ? std::nullopt : std::optional(found->second);
}

std::optional<double> metres_in(std::string_view unit)
{
  static const std::map<std::string, double> lengths{{"m", 1},
                                                     {"km", 1e3},
                                                     {"dm", .1},
                                                     {"cm", 1e-2},
                                                     {"mm", 1e-3},
                                                     {"um", 1e-6},
                                                     {"in", .0254},
                                                     {"ft", .3048},
                                                     {"kft", 304.8},
                                                     {"yd", .9144},
                                                     {"mi", 1609.344},
                                                     {"nmi", 1852},
                                                     {"usft", 1200. / 3937},
                                                     {"ussurveyft", 1200. / 3937},
                                                     {"ftus", 1200. / 3937}};
  // As in "m below sea level".
  const auto found = lengths.find(plain_unit(unit.substr(0, unit.find(" below"))));
  return found == lengths.end() ? std::nullopt : std::optional(found->second);
}
} // namespace lsweeps
