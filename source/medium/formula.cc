#include <lsweeps/formats/text.h>
#include <lsweeps/medium/formula.h>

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
  parser->initialize(dim == 2 ? "x,z" : "x,y,z", expression, {{"pi", pi}, {"Pi", pi}});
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

/// The parser takes "1500,5" for two expressions and returns the last.
bool has_bare_comma(std::string_view expression)
{
  int depth = 0;
  return std::any_of(expression.begin(), expression.end(),
                     [&](char c)
                     {
                       depth += c == '(' ? 1 : c == ')' ? -1 : 0;
                       return c == ',' && depth <= 0;
                     });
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
  if (has_bare_comma(expression))
    throw InputError(
        text(name, ": ", excerpt(expression),
             " has a comma outside any function. Write decimal points and no thousands separators."));
  try
  {
    evaluate = dim == 2 ? parse<2>(expression) : parse<3>(expression);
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
}
} // namespace lsweeps
