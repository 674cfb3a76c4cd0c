#pragma once

#include <string>

namespace lsweeps
{
/// A user's formula, rewritten for muparser. The constructor throws an InputError, whose message starts with
/// the parameter's `name`, for text that muparser would misread, such as a lone '=' or a decimal comma.
struct PreparedFormula
{
  PreparedFormula(const std::string &given, int dim, const std::string &name);

  std::string expression;
  /// The expression with each call of rand() or rand_seed() replaced by its mean, 0.5.
  std::string without_noise;
};
} // namespace lsweeps
