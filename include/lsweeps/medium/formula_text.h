#pragma once

#include <string>

namespace lsweeps
{
/// A user's formula as muparser must see it. Refuses what that would take in another sense, in a message that
/// starts with the parameter's `name`.
struct PreparedFormula
{
  PreparedFormula(const std::string &given, int dim, const std::string &name);

  std::string expression;
  /// With the mean in place of each call of rand() or rand_seed().
  std::string without_noise;
};
} // namespace lsweeps
