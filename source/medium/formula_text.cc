#include <lsweeps/base/strings.h>
#include <lsweeps/medium/formula_text.h>

namespace lsweeps
{
namespace
{
/// Where the next call of rand or rand_seed starts, and where its parenthesis opens.
std::optional<std::pair<std::size_t, std::size_t>> next_random(const std::string &expression)
{
  for (std::size_t at = expression.find("rand"); at != std::string::npos;
       at = expression.find("rand", at + 1))
    if (const std::size_t open =
            expression.find_first_not_of(" \t", at + (expression.compare(at, 9, "rand_seed") == 0 ? 9 : 4));
        open != std::string::npos && expression[open] == '(')
      return std::pair(at, open);
  return std::nullopt;
}

/// Each call becomes its own function of the position, so that it does not matter who evaluates it, or when:
/// the fraction of a large multiple of a sine that turns thousands of times per millimetre.
std::string with_repeatable_random(std::string expression, int dim, bool is_calm, const std::string &name)
{
  constexpr int most_calls = 64;
  for (int call = 1; next_random(expression); ++call)
  {
    const auto [at, open] = *next_random(expression);
    std::size_t close = open;
    for (int depth = 0; close < expression.size() && (depth += expression[close] == '('   ? 1
                                                               : expression[close] == ')' ? -1
                                                                                          : 0) > 0;)
      ++close;
    const std::string seed(trim(std::string_view(expression).substr(open + 1, close - open - 1)));
    // The parser refuses a parenthesis that is left open.
    if (close == expression.size())
      break;
    if (contains(seed, "rand") || call > most_calls)
      throw InputError(
          text(name, ": a formula may call rand() at most ", most_calls, " times, and not within a seed."));
    const std::string wave =
        text("437585.453 * sin(12989801.7 * x + ", dim == 3 ? "37719403.1 * y + " : "",
             "78233109.3 * z + 1.61803 * (", seed.empty() ? "0" : seed, ") + ", call, ")");
    expression.replace(at, close + 1 - at, is_calm ? "0.5" : text("(", wave, " - floor(", wave, "))"));
  }
  return expression;
}
} // namespace

PreparedFormula::PreparedFormula(const std::string &given, int dim, const std::string &name)
    : expression(given)
{
  const auto refuse = [&](const char *what)
  { throw InputError(text(name, ": ", excerpt(expression), what)); };
  // Per open parenthesis: whether its present operand holds a comparison.
  std::vector<bool> compares{false};
  std::string spaced;
  for (std::size_t i = 0; i < expression.size();)
  {
    const std::string pair = expression.substr(i, 2);
    const std::string token = pair == "<=" || pair == ">=" || pair == "==" || pair == "!=" || pair == "&&" ||
                                      pair == "||" || pair == "**"
                                  ? pair
                                  : pair.substr(0, 1);
    i += token.size();
    const bool is_logical = token[0] == '&' || token[0] == '|';
    const bool is_comparison = token[0] == '<' || token[0] == '>' || token == "==" || token == "!=";
    if (token == "=")
      refuse(" has a lone '=', which would assign. Compare with ==, <= or >=.");
    // The parser takes "1500,5" for two expressions and returns the last.
    if (token == "," && compares.size() == 1)
      refuse(" has a comma outside any function. Write decimal points and no thousands separators.");
    if (is_comparison && compares.back())
      refuse(" has a chain of comparisons, of which the second would see only 0 or 1. Write a < z && z < b.");
    if (token == "(")
      compares.push_back(false);
    else if (token == ")" && compares.size() > 1)
      compares.pop_back();
    else if (is_comparison || is_logical || contains(",?:", token))
      compares.back() = is_comparison;
    // muparser takes letters after an operator for a part of its name.
    spaced += is_logical ? " " + token + " " : token == "**" ? "^" : token;
  }
  expression = with_repeatable_random(spaced, dim, false, name);
  without_noise = with_repeatable_random(spaced, dim, true, name);
}
} // namespace lsweeps
