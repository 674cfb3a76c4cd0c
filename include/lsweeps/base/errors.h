#pragma once

#include <stdexcept>
#include <string>

namespace lsweeps
{
/// Reports that the input is invalid, or that the run cannot fit in memory. Collective calls throw it on
/// every rank.
class InputError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

/// Throws an InputError with the message unless the condition holds.
inline void require(bool holds, const std::string &message)
{
  if (!holds)
    throw InputError(message);
}

/// Reports that a run with valid input could not be completed, as when a disk fills. Collective calls throw
/// it on every rank.
class RunError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

/// Reports that a solve has not converged. Only calls whose results cannot say so throw it, such as those of
/// Derivatives.
class ConvergenceError : public RunError
{
public:
  using RunError::RunError;
};
} // namespace lsweeps
