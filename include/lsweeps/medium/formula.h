#pragma once

#include <lsweeps/base/geometry.h>

#include <functional>
#include <string>

namespace lsweeps
{
/// A number, or a formula in x, (y,) z and the constant pi.
class Formula
{
public:
  /// Refuses what does not parse, in a message that starts with the parameter's `name`.
  Formula(const std::string &expression, int dim, const std::string &name);

  double operator()(const Point &point) const { return evaluate ? evaluate(point) : constant; }
  bool is_constant() const { return !evaluate; }

private:
  double constant = 0;
  std::function<double(const Point &)> evaluate;
};
} // namespace lsweeps
