#pragma once

#include <lsweeps/element/cell.h>
#include <lsweeps/medium/medium.h>

#include <memory>

namespace lsweeps
{
/// Turns a medium into the coefficients that an equation keeps on each cell. Each thread needs its own.
class Projector
{
public:
  virtual ~Projector() = default;

  /// Sets `cell.coefficients` from its geometry and its material. They are valid until the next call.
  virtual void project(Cell &cell) = 0;
};

/// Makes an equation's projector for a medium, to which the result refers.
using MakeProjector = std::function<std::unique_ptr<Projector>(const Medium &)>;
} // namespace lsweeps
