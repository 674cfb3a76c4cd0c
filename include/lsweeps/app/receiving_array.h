#pragma once

#include <lsweeps/api/arrays.h>
#include <lsweeps/api/simulation.h>

namespace lsweeps
{
/// A transducer whose elements record their mean pressures. In the results each element is one receiver at
/// its centre, after all others. The solver has the points of a quadrature on the elements in their place.
class ReceivingArray
{
public:
  /// Appends the elements' centres to the receivers, if the job's transducer receives. Throws an InputError
  /// for parameters that do not go with that.
  static void add_centres(Survey &survey, const Job &job);
  /// Returns those elements, and removes them from the sources unless they send too.
  static std::vector<Transducer> take_elements(Survey &survey, const Job &job);

  /// The quadrature suits the highest of the job's frequencies. Collective.
  ReceivingArray(const std::vector<Transducer> &elements, const Job &job, const Simulation &simulation);

  /// Returns `survey` with the quadrature's points in place of the elements' centres.
  Survey with_points(Survey survey) const;
  /// Replaces the values at those points by the elements' means.
  void average(Solution &solution) const;

private:
  ElementPoints quadrature;
};
} // namespace lsweeps
