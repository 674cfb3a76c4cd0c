#include <lsweeps/base/strings.h>
#include <lsweeps/medium/interval_formula.h>

#include <charconv>
#include <map>

namespace lsweeps
{
/// Recursive descent with muparser's precedence. Each call tells whether it understood its part.
class IntervalFormula::Parser
{
public:
  Parser(std::string_view expression, int dim, std::vector<Step> &steps)
      : rest(expression), dim(dim), steps(steps)
  {
  }

  bool whole() { return conditional() && trim(rest).empty(); }

private:
  bool take(std::string_view token)
  {
    rest = trim(rest);
    const bool found = starts_with(rest, token);
    rest.remove_prefix(found ? token.size() : 0);
    return found;
  }

  bool emit(std::string_view name, int operands)
  {
    steps.push_back({IntervalOperation::find(name, operands), {}, 0});
    return steps.back().operation != nullptr;
  }

  bool conditional()
  {
    constexpr int deepest = 500;
    const bool understood = ++depth < deepest && binary(0) &&
                            (!take("?") || (conditional() && take(":") && conditional() && emit("?", 3)));
    --depth;
    return understood;
  }

  bool binary(std::size_t level)
  {
    static const std::array<std::vector<std::string_view>, 5> levels{
        {{"||", "|"}, {"&&", "&"}, {"<=", ">=", "==", "!=", "<", ">"}, {"+", "-"}, {"*", "/"}}};
    if (level == levels.size())
      return signed_power();
    bool understood = binary(level + 1);
    while (understood)
    {
      const auto name = std::find_if(levels[level].begin(), levels[level].end(),
                                     [&](std::string_view token) { return take(token); });
      if (name == levels[level].end())
        break;
      understood = binary(level + 1) && emit(*name, 2);
    }
    return understood;
  }

  bool signed_power()
  {
    if (take("-"))
      return signed_power() && emit("-", 1);
    take("+");
    return primary() && (!take("^") || (signed_power() && emit("^", 2)));
  }

  bool primary()
  {
    if (take("("))
      return conditional() && take(")");
    const std::string_view name =
        rest.substr(0, rest.find_first_not_of("abcdefghijklmnopqrstuvwxyzP_0123456789"));
    if (name.empty() || std::isdigit(name[0]) != 0)
    {
      const auto [end, error] =
          std::from_chars(rest.data(), rest.data() + rest.size(), steps.emplace_back().number);
      rest.remove_prefix(end - rest.data());
      return error == std::errc();
    }
    rest.remove_prefix(name.size());
    if (take("("))
      return call(name);
    Step &step = steps.emplace_back();
    for (int axis = 0; axis < dim; ++axis)
      if (name.size() == 1 && name[0] == axis_name(axis, dim))
        step.axis = axis;
    step.number = name == "_e" ? std::exp(1.) : name == "inf" ? infinity : pi;
    return step.axis || name == "pi" || name == "Pi" || name == "_pi" || name == "_e" || name == "inf";
  }

  bool call(std::string_view name)
  {
    const bool takes_any = name == "min" || name == "max" || name == "sum";
    int operands = 0;
    do
      if (!conditional() || (++operands > 1 && takes_any && !emit(name, 2)))
        return false;
    while (take(","));
    return take(")") && (takes_any || emit(name, operands));
  }

  std::string_view rest;
  int dim;
  std::vector<Step> &steps;
  int depth = 0;
};

std::optional<IntervalFormula> IntervalFormula::parse(std::string_view expression, int dim)
{
  std::vector<Step> parsed;
  if (!Parser(expression, dim, parsed).whole())
    return std::nullopt;
  IntervalFormula formula;
  formula.link(parsed);
  return formula;
}

void IntervalFormula::link(const std::vector<Step> &parsed)
{
  std::map<std::tuple<const IntervalOperation *, std::optional<int>, double, std::array<std::size_t, 3>>,
           std::size_t>
      known;
  std::vector<std::size_t> stack;
  for (Step step : parsed)
  {
    const int operands = step.operation != nullptr ? step.operation->operands : 0;
    std::copy(stack.end() - operands, stack.end(), step.operands.begin());
    stack.resize(stack.size() - operands);
    const auto [place, is_new] =
        known.try_emplace({step.operation, step.axis, step.number, step.operands}, steps.size());
    if (is_new)
      steps.push_back(step);
    stack.push_back(place->second);
  }
}

Bounds IntervalFormula::bounds(const Box &box) const
{
  thread_local std::vector<IntervalTerm> scratch;
  scratch.resize(std::max(scratch.size(), steps.size()));
  IntervalTerm *const terms = scratch.data();
  IntervalTerm *term = terms;
  for (const Step &step : steps)
    if (step.operation != nullptr)
    {
      const std::array operands{terms[step.operands[0]], terms[step.operands[1]], terms[step.operands[2]]};
      *term++ = step.operation->apply(operands.data());
    }
    else if (step.axis)
      *term++ = {{box.lower[*step.axis], box.upper[*step.axis]}, {}, 1U << *step.axis};
    else
      *term++ = {{step.number, step.number}, {}, {}};
  return {term[-1].range, term[-1].roughness};
}
} // namespace lsweeps
