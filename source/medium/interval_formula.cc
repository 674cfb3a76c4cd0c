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

inline void IntervalFormula::Step::evaluate(const Box &box, const IntervalTerm *terms,
                                            IntervalTerm &own) const
{
  // An assignment would go through a temporary, whose copying takes longer than most operations.
  if (operation != nullptr)
    new (&own)
        IntervalTerm(operation->apply({{terms + operands[0], terms + operands[1], terms + operands[2]}}));
  else if (axis)
    own = {{box.lower[*axis], box.upper[*axis]}, {}, 1U << *axis};
  else
    own = {{number, number}, {}, {}};
}

const IntervalTerm *IntervalFormula::terms_on(const Box &box) const
{
  thread_local std::vector<IntervalTerm> scratch;
  scratch.resize(std::max(scratch.size(), steps.size()));
  IntervalTerm *const terms = scratch.data();
  for (std::size_t i = 0; i < steps.size(); ++i)
    steps[i].evaluate(box, terms, terms[i]);
  return terms;
}

Bounds IntervalFormula::bounds(const Box &box) const
{
  const IntervalTerm &whole = terms_on(box)[steps.size() - 1];
  return {whole.range, whole.roughness, whole.axes};
}

std::size_t IntervalFormula::Probe::place_of(const Step &step, const IntervalTerm &term)
{
  const bool is_frozen = step.operation == nullptr && !step.axis;
  for (std::size_t i = 0; i < steps.size(); ++i)
    if (steps[i].operation == step.operation && steps[i].axis == step.axis &&
        steps[i].operands == step.operands &&
        (!is_frozen || (terms[i].range.low == term.range.low && terms[i].range.high == term.range.high)))
      return i;
  std::bitset<3> own = step.axis ? 1U << *step.axis : 0;
  for (int k = 0; step.operation != nullptr && k < step.operation->operands; ++k)
    own |= axes[step.operands[k]];
  if (own.any())
    varying.push_back(steps.size());
  steps.push_back(step);
  terms.push_back(is_frozen ? IntervalTerm{term.range, {}, {}} : term);
  axes.push_back(own);
  return steps.size() - 1;
}

void IntervalFormula::Probe::add(const IntervalFormula &formula, const Box &whole)
{
  const std::size_t size = formula.steps.size();
  const IntervalTerm *const found = formula.terms_on(whole);
  if (!found[size - 1].roughness.any())
    return;
  enum class Need
  {
    nothing,
    roughness,
    value
  };
  std::vector<Need> needs(size, Need::nothing);
  // Such a step keeps its term on the whole box: it is constant, or it is smooth and its value does not
  // count.
  const auto is_frozen = [&](std::size_t i)
  {
    return !found[i].roughness.any() &&
           (needs[i] == Need::roughness || found[i].range.low == found[i].range.high);
  };
  // The branch that a choice takes in the whole box, if there is one.
  const auto branch_of = [&](const Step &step) -> std::optional<std::size_t>
  {
    if (step.operation == nullptr || !step.operation->is_choice())
      return std::nullopt;
    const IntervalTerm second{{1, 1}, {}, {}};
    const IntervalTerm third{{2, 2}, {}, {}};
    const Range taken = step.operation->apply({{found + step.operands[0], &second, &third}}).range;
    return taken.width() == 0 ? std::optional(step.operands[std::size_t(taken.low)]) : std::nullopt;
  };

  needs.back() = Need::roughness;
  for (std::size_t i = size; i-- > 0;)
  {
    const Step &step = formula.steps[i];
    if (needs[i] == Need::nothing || is_frozen(i) || step.operation == nullptr)
      continue;
    const std::optional<std::size_t> branch = branch_of(step);
    for (int k = 0; k < step.operation->operands; ++k)
      if (Need &need = needs[step.operands[k]]; !branch || branch == step.operands[k])
        need = std::max(need, !branch && step.operation->roughens(k) ? Need::value : needs[i]);
  }

  std::vector<std::size_t> places(size);
  for (std::size_t i = 0; i < size; ++i)
  {
    if (needs[i] == Need::nothing)
      continue;
    Step step = is_frozen(i) ? Step() : formula.steps[i];
    const std::optional<std::size_t> branch = branch_of(step);
    for (int k = 0; step.operation != nullptr && k < step.operation->operands; ++k)
      step.operands[k] = places[step.operands[k]];
    places[i] = branch ? places[*branch] : place_of(step, found[i]);
  }
  results.push_back(places.back());
  last = whole;
}

Roughness IntervalFormula::Probe::operator()(const Box &part)
{
  std::bitset<3> changed;
  for (int axis = 0; axis < 3; ++axis)
    changed[axis] = part.lower[axis] != last.lower[axis] || part.upper[axis] != last.upper[axis];
  last = part;
  for (const std::size_t i : varying)
    if ((axes[i] & changed).any())
      steps[i].evaluate(part, terms.data(), terms[i]);
  Roughness sum;
  for (const std::size_t i : results)
    sum = sum | terms[i].roughness;
  return sum;
}
} // namespace lsweeps
