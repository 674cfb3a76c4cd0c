#include <lsweeps/medium/interval_operations.h>

namespace lsweeps
{
namespace
{
using Term = IntervalTerm;
using Operands = const IntervalOperands &;

/// With NaN as their second argument, std::min and std::max return the first, so it is passed over.
template <typename... Values>
inline Range hull(Values... values)
{
  Range range;
  (range.extend(values), ...);
  return range.empty() ? Range{-infinity, infinity} : range;
}

inline Term from(const Term &a, Range range, bool is_steep = false)
{
  return {range, a.roughness | Roughness{false, {}, false, is_steep}, a.axes};
}

inline Term from(const Term &a, const Term &b, Range range)
{
  return {range, a.roughness | b.roughness, a.axes | b.axes};
}

Term constant(double value)
{
  return {{value, value}, {}, {}};
}

/// A function of `cause` that takes the values of `range` in steps.
inline Term stepped(const Term &cause, Range range)
{
  if (range.width() == 0)
    return constant(range.low);
  const std::bitset<3> own_planes = cause.axes.count() == 1 ? cause.axes : std::bitset<3>();
  return {range, {true, cause.roughness.flat_jumps | own_planes, false, false}, cause.axes};
}

/// 1 where a claim about `a[0]` and `a[1]` holds, and 0 elsewhere.
inline Term truth(Operands a, bool always, bool never)
{
  return stepped(from(a[0], a[1], {}), {always ? 1. : 0., never ? 0. : 1.});
}

Term negated_truth(Term a)
{
  a.range = {1 - a.range.high, 1 - a.range.low};
  return a;
}

Term less(Operands a)
{
  return truth(a, a[0].range.high < a[1].range.low, a[0].range.low >= a[1].range.high);
}

Term greater(Operands a)
{
  return truth(a, a[0].range.low > a[1].range.high, a[0].range.high <= a[1].range.low);
}

Term equal(Operands a)
{
  const bool apart = a[0].range.high < a[1].range.low || a[1].range.high < a[0].range.low;
  return truth(a, !apart && a[0].range.width() == 0 && a[1].range.width() == 0, apart);
}

/// muparser takes all but zero for true; deal.II's own operators round first.
template <bool rounds>
inline Term as_truth(const Term &a)
{
  const auto rounded = [](double x) { return rounds && std::abs(x) < .5 ? 0 : x; };
  const Range r{rounded(a.range.low), rounded(a.range.high)};
  return stepped(a, {r.low > 0 || r.high < 0 ? 1. : 0., r.low == 0 && r.high == 0 ? 0. : 1.});
}

template <bool rounds, bool needs_both>
Term logic(Operands a)
{
  const Term p = as_truth<rounds>(a[0]);
  const Term q = as_truth<rounds>(a[1]);
  const auto pick = [](double x, double y) { return needs_both ? std::min(x, y) : std::max(x, y); };
  return stepped(from(p, q, {}), {pick(p.range.low, q.range.low), pick(p.range.high, q.range.high)});
}

template <bool rounds>
Term choose(Operands a)
{
  const Term condition = as_truth<rounds>(a[0]);
  if (condition.range.width() == 0)
    return a[condition.range.low == 1 ? 1 : 2];
  const Range both = hull(a[1].range.low, a[1].range.high, a[2].range.low, a[2].range.high);
  return from(condition, from(a[1], a[2], {}), both);
}

Term add(Operands a)
{
  return from(a[0], a[1], hull(a[0].range.low + a[1].range.low, a[0].range.high + a[1].range.high));
}

Term subtract(Operands a)
{
  return from(a[0], a[1], hull(a[0].range.low - a[1].range.high, a[0].range.high - a[1].range.low));
}

Term negative(const Term &a)
{
  return from(a, {-a.range.high, -a.range.low});
}

inline Term times(const Term &a, const Term &b)
{
  const Range &p = a.range;
  const Range &q = b.range;
  if ((p.low == 0 && p.high == 0) || (q.low == 0 && q.high == 0))
    return constant(0);
  return from(a, b, hull(p.low * q.low, p.low * q.high, p.high * q.low, p.high * q.high));
}

/// Of the absolute value.
Range sizes(const Range &r)
{
  return {r.low > 0 ? r.low : r.high < 0 ? -r.high : 0, std::max(-r.low, r.high)};
}

/// Whether the box reaches much nearer to a singularity at zero than it is wide.
bool nears_zero(const Term &a)
{
  return sizes(a.range).high > 3 * sizes(a.range).low && !a.roughness.jumps;
}

inline Term reciprocal(const Term &a)
{
  return from(a, sizes(a.range).low > 0 ? hull(1 / a.range.low, 1 / a.range.high) : hull(), nears_zero(a));
}

Term monotone(const Term &a, double (*function)(double), bool is_steep = false)
{
  return from(a, hull(function(a.range.low), function(a.range.high)), is_steep);
}

/// For a function that changes on a scale of 1, and has levelled off at `reach` from zero.
Term transition(const Term &a, double (*function)(double), double reach)
{
  const double spanned = std::clamp(a.range.high, -reach, reach) - std::clamp(a.range.low, -reach, reach);
  return monotone(a, function, spanned > 2 + sizes(a.range).low / 2);
}

Term exponential(const Term &a)
{
  return transition(a, std::exp, 25);
}

/// For a function of positive numbers that is singular at zero.
Term of_positive(Term a, double (*function)(double))
{
  a.range = {std::max(a.range.low, 0.), std::max(a.range.high, 0.)};
  return monotone(a, function, nears_zero(a));
}

Term raised(Operands a)
{
  const double n = a[1].range.low;
  if (a[1].range.width() > 0)
    return exponential(times(a[1], of_positive(a[0], std::log)));
  if (const Range size = sizes(a[0].range); n == 2)
    return from(a[0], {size.low * size.low, size.high * size.high});
  const bool is_whole = n == std::round(n);
  const Range base = !is_whole ? Range{std::max(a[0].range.low, 0.), std::max(a[0].range.high, 0.)}
                     : std::fmod(n, 2) == 0 ? sizes(a[0].range)
                                            : a[0].range;
  const auto to_the_power = [&](double x) { return std::pow(x, std::abs(n)); };
  const Term result = from(a[0], hull(to_the_power(base.low), to_the_power(base.high)),
                           (!is_whole || n > 8) && nears_zero(a[0]));
  return n < 0 ? reciprocal(result) : result;
}

Term sine(const Term &a, double shift)
{
  const Range angle{a.range.low + shift, a.range.high + shift};
  Range range = hull(std::sin(angle.low), std::sin(angle.high));
  for (const double peak : {-1., 1.})
    if (std::floor((angle.high - peak * pi / 2) / (2 * pi)) >=
        std::ceil((angle.low - peak * pi / 2) / (2 * pi)))
      range.extend(peak);
  return from(a, {std::max(range.low, -1.), std::min(range.high, 1.)}, angle.width() > 5);
}

Term absolute(const Term &a)
{
  Term result = from(a, sizes(a.range));
  result.roughness.has_kink = result.roughness.has_kink || (a.range.low < 0 && a.range.high > 0);
  return result;
}

Term minimum(const Term &a, const Term &b)
{
  if (a.range.high <= b.range.low || b.range.high <= a.range.low)
    return a.range.high <= b.range.low ? a : b;
  Term result = from(a, b, {std::min(a.range.low, b.range.low), std::min(a.range.high, b.range.high)});
  result.roughness.has_kink = true;
  return result;
}

Term staircase(const Term &a, double (*function)(double))
{
  return stepped(a, hull(function(a.range.low), function(a.range.high)));
}

Term within_one(Term a)
{
  a.range = {std::clamp(a.range.low, -1., 1.), std::clamp(a.range.high, -1., 1.)};
  return a;
}

Term angle(Operands a)
{
  const Range &y = a[0].range;
  const Range &x = a[1].range;
  if (x.low > 0 || y.low > 0 || y.high < 0)
    return from(a[0], a[1],
                hull(std::atan2(y.low, x.low), std::atan2(y.low, x.high), std::atan2(y.high, x.low),
                     std::atan2(y.high, x.high)));
  return stepped(from(a[0], a[1], {}), {-pi, pi});
}

const std::vector<IntervalOperation> operations{
    {"+", 2, add},
    {"-", 1, [](Operands a) { return negative(a[0]); }},
    {"-", 2, subtract},
    {"*", 2, [](Operands a) { return times(a[0], a[1]); }},
    {"/", 2, [](Operands a) { return times(a[0], reciprocal(a[1])); }},
    {"^", 2, raised},
    {"pow", 2, raised},
    {"<", 2, less},
    {">", 2, greater},
    {"<=", 2, [](Operands a) { return negated_truth(greater(a)); }},
    {">=", 2, [](Operands a) { return negated_truth(less(a)); }},
    {"==", 2, equal},
    {"!=", 2, [](Operands a) { return negated_truth(equal(a)); }},
    {"&&", 2, logic<false, true>},
    {"||", 2, logic<false, false>},
    {"&", 2, logic<true, true>},
    {"|", 2, logic<true, false>},
    {"?", 3, choose<false>},
    {"if", 3, choose<true>},
    {"abs", 1, [](Operands a) { return absolute(a[0]); }},
    {"min", 2, [](Operands a) { return minimum(a[0], a[1]); }},
    {"max", 2, [](Operands a) { return negative(minimum(negative(a[0]), negative(a[1]))); }},
    {"sum", 2, add},
    {"exp", 1, [](Operands a) { return exponential(a[0]); }},
    {"sqrt", 1, [](Operands a) { return of_positive(a[0], std::sqrt); }},
    {"log", 1, [](Operands a) { return of_positive(a[0], std::log); }},
    {"ln", 1, [](Operands a) { return of_positive(a[0], std::log); }},
    {"log2", 1, [](Operands a) { return of_positive(a[0], std::log2); }},
    {"log10", 1, [](Operands a) { return of_positive(a[0], std::log10); }},
    {"sin", 1, [](Operands a) { return sine(a[0], 0); }},
    {"cos", 1, [](Operands a) { return sine(a[0], pi / 2); }},
    {"tan", 1, [](Operands a) { return times(sine(a[0], 0), reciprocal(sine(a[0], pi / 2))); }},
    {"cot", 1, [](Operands a) { return times(sine(a[0], pi / 2), reciprocal(sine(a[0], 0))); }},
    {"csc", 1, [](Operands a) { return reciprocal(sine(a[0], 0)); }},
    {"sec", 1, [](Operands a) { return reciprocal(sine(a[0], pi / 2)); }},
    {"asin", 1, [](Operands a) { return monotone(within_one(a[0]), std::asin); }},
    {"acos", 1, [](Operands a) { return monotone(within_one(a[0]), std::acos); }},
    {"atan", 1, [](Operands a) { return transition(a[0], std::atan, infinity); }},
    {"atan2", 2, angle},
    {"sinh", 1, [](Operands a) { return transition(a[0], std::sinh, 25); }},
    {"cosh", 1, [](Operands a) { return transition(from(a[0], sizes(a[0].range)), std::cosh, 25); }},
    {"tanh", 1, [](Operands a) { return transition(a[0], std::tanh, 10); }},
    {"asinh", 1, [](Operands a) { return transition(a[0], std::asinh, infinity); }},
    {"erf", 1, [](Operands a) { return transition(a[0], std::erf, 4); }},
    {"erfc", 1, [](Operands a) { return transition(a[0], std::erfc, 4); }},
    {"floor", 1, [](Operands a) { return staircase(a[0], std::floor); }},
    {"ceil", 1, [](Operands a) { return staircase(a[0], std::ceil); }},
    {"int", 1, [](Operands a) { return staircase(a[0], std::round); }},
    {"rint", 1, [](Operands a) { return staircase(a[0], [](double x) { return std::floor(x + .5); }); }},
    {"sign", 1, [](Operands a) {
       return staircase(a[0], [](double x) { return x > 0 ? 1. : x < 0 ? -1. : 0.; });
     }}};
} // namespace

const IntervalOperation *IntervalOperation::find(std::string_view name, int operands)
{
  const auto found = std::find_if(operations.begin(), operations.end(),
                                  [&](const IntervalOperation &operation)
                                  { return operation.name == name && operation.operands == operands; });
  return found == operations.end() ? nullptr : &*found;
}
} // namespace lsweeps
