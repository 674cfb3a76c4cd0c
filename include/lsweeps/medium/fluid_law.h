#pragma once

#include <lsweeps/base/communicator.h>
#include <lsweeps/base/log.h>
#include <lsweeps/medium/bounds.h>
#include <lsweeps/medium/porous_models.h>

#include <functional>

namespace lsweeps
{
/// A complex speed and density as a function of the frequency: a named model, a table, or four formulas in f.
struct FluidLaw
{
  /// Reads the `stated` law. Throws an InputError, whose message starts with `name`, if it is none.
  /// Collective.
  FluidLaw(const std::string &stated, const PoreGas &gas, const std::string &name, const Communicator &comm,
           const Log &log);

  /// Takes a frequency in Hz. A table throws an InputError for one that lies outside it.
  std::function<ComplexFluid(double)> at;
  /// Says in the log what it is.
  std::string description;
  /// The frequencies for which an empirical model was fitted.
  Range fitted{0, infinity};
};
} // namespace lsweeps
