#pragma once

#include <stdexcept>

namespace lsweeps
{
/// The input cannot be run, or the run cannot fit in memory. Collective calls throw it on every rank.
class InputError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

/// Sound input could not be carried through, as when a disk fills. Collective calls throw it on every rank.
class RunError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

/// A solve has not converged, in a call that has no other way to tell.
class ConvergenceError : public RunError
{
public:
  using RunError::RunError;
};
} // namespace lsweeps
