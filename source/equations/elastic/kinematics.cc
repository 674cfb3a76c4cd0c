#include <lsweeps/equations/elastic/kinematics.h>

namespace lsweeps
{
Kinematics::Kinematics(int dim, const AcrossPlane &across, const Box &cell, const Point &position,
                       const Matrix &tangents, const Stretch *stretch)
    : volume(determinant(tangents))
{
  const Matrix slopes = dual(tangents);
  for (int axis = 0; axis < dim; ++axis)
    for (int reference = 0; reference < dim; ++reference)
      gradient[axis][1 + reference] = slopes[reference][axis];
  if (stretch != nullptr)
  {
    const Stretch::Jacobian jacobian = stretch->jacobian(position, dim);
    volume *= jacobian.determinant;
    for (int axis = 0; axis < dim; ++axis)
      for (int reference = 0; reference < dim; ++reference)
        gradient[axis][1 + reference] = jacobian.inverse[axis][0] * slopes[reference][0] +
                                        jacobian.inverse[axis][1] * slopes[reference][1] +
                                        jacobian.inverse[axis][2] * slopes[reference][2];
  }
  odd_derivative = gradient[2];
  if (across.is_axisymmetric)
  {
    const Complex radius = stretch != nullptr ? stretch->radius(position, cell.extent(0))
                                              : Stretch().radius(position, cell.extent(0));
    volume *= 2 * pi * radius;
    over_radius[0] = 1. / radius;
  }
  if (dim == 2)
    set_across(across);
}

void Kinematics::set_across(const AcrossPlane &across)
{
  for (std::size_t kind = 0; kind < over_radius.size(); ++kind)
  {
    odd_derivative[kind] = across.wavenumber * (across.is_axisymmetric ? over_radius[kind]
                                                : kind == 0            ? 1
                                                                       : 0);
    gradient[2][kind] = -odd_derivative[kind];
  }
}

void Kinematics::move_onto_axis(const AcrossPlane &across)
{
  over_radius = gradient[0];
  set_across(across);
}
} // namespace lsweeps
