#include <lsweeps/base/strings.h>
#include <lsweeps/medium/formula.h>
#include <lsweeps/medium/formula_text.h>

#include <deal.II/base/function_parser.h>

#include <iostream>

namespace lsweeps
{
namespace
{
/// deal.II prints the parser's complaint before it throws; this keeps that off the screen.
class MutedErrors
{
public:
  MutedErrors() : saved(std::cerr.rdbuf(nullptr)) {}
  ~MutedErrors() { std::cerr.rdbuf(saved); }
  MutedErrors(const MutedErrors &) = delete;
  MutedErrors &operator=(const MutedErrors &) = delete;

private:
  std::streambuf *saved;
};

template <int dim>
std::function<double(const Point &)> parse(const std::string &expression)
{
  auto parser = std::make_shared<dealii::FunctionParser<dim>>();
  const MutedErrors muted;
  parser->initialize(dim == 2 ? "x,z" : "x,y,z", expression, {{"pi", pi}, {"Pi", pi}, {"inf", infinity}});
  // The parser reads the expression when it is first evaluated.
  parser->value(dealii::Point<dim>());
  return [parser](const Point &point)
  {
    dealii::Point<dim> position;
    for (int axis = 0; axis < dim; ++axis)
      position[axis] = point[axis];
    return parser->value(position);
  };
}

} // namespace

Formula::Formula(const std::string &expression, int dim, const std::string &name)
{
  if (const auto number = parse_number(replace_all(expression, ",", "."));
      number && !could_be_thousands(expression))
  {
    constant = *number;
    return;
  }
  const PreparedFormula prepared(expression, dim, name);
  noisy = prepared.expression != prepared.without_noise;
  try
  {
    evaluate = dim == 2 ? parse<2>(prepared.expression) : parse<3>(prepared.expression);
  }
  catch (const dealii::ExceptionBase &error)
  {
    std::ostringstream details;
    error.print_info(details);
    const std::string reason = join(words(details.str(), " \n"), " ");
    throw InputError(
        text(name, ": the formula ", excerpt(expression), " does not parse: ",
             reason.substr(reason.rfind("said: ") == std::string::npos ? 0 : reason.rfind("said: ") + 6),
             " Its variables are ", dim == 2 ? "x and z." : "x, y and z."));
  }
  intervals = IntervalFormula::parse(prepared.without_noise, dim);
}

Bounds Formula::bounds(const Box &box) const
{
  // No rule resolves noise, so only the rest counts as rough.
  if (noisy)
    return {{-infinity, infinity}, intervals ? intervals->bounds(box).roughness : Roughness()};
  return intervals  ? intervals->bounds(box)
         : evaluate ? sampled_bounds(evaluate, box)
                    : Bounds{{constant, constant}, {}};
}

/// Branch and bound: halves the longest axis, and follows the more promising half first.
void Formula::search(const Box &box, bool for_greatest, int depth, int &budget, Range &known) const
{
  const auto promise = [&](const Box &part)
  {
    constexpr double worthwhile = .02;
    const Bounds found = intervals->bounds(part);
    const double gain = for_greatest ? found.range.high - known.high - worthwhile * std::abs(known.high)
                                     : known.low - found.range.low - worthwhile * std::abs(known.low);
    if (gain > 0 && !found.roughness.any())
      known.extend(evaluate(part.centre()));
    return found.roughness.any() ? gain : 0;
  };
  if (depth == 0 || --budget < 0 || !(promise(box) > 0))
    return;
  known.extend(evaluate(box.centre()));
  int axis = 0;
  while (box.extent(axis) < box.longest_extent())
    ++axis;
  std::array<Box, 2> halves{box, box};
  halves[0].upper[axis] = halves[1].lower[axis] = box.centre()[axis];
  if (promise(halves[1]) > promise(halves[0]))
    std::swap(halves[0], halves[1]);
  for (const Box &half : halves)
    search(half, for_greatest, depth - 1, budget, known);
}

Range Formula::extend_by_search(Range known, const Box &box) const
{
  for (const bool for_greatest : {false, true})
    if (int budget = 150; intervals)
      search(box, for_greatest, 60, budget, known);
  return known;
}

Range Formula::range(const Box &box) const
{
  if (!intervals && !noisy)
    return bounds(box).range;
  const MultiIndex shape{3, 3, box.extent(2) > 0 ? 3 : 1};
  const Lattice samples{shape, box.lower, {box.extent(0) / 2, box.extent(1) / 2, box.extent(2) / 2}};
  Range known;
  for (std::size_t i = 0; i < product(shape); ++i)
    known.extend(evaluate(samples.point(unflatten(i, shape))));
  return extend_by_search(known, box);
}
} // namespace lsweeps
