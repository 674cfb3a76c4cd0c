#pragma once

#include <lsweeps/element/element.h>

#include <array>

namespace lsweeps
{
/// Staggered elements have the nodes of FE_Q of degree q = p + 1 in 3D, but the weak form sees their shape
/// functions through a projection along each horizontal axis, which depends on the field's role there.
///
/// The component of a vector that points along the axis has values of degree p. Every other field has values
/// of degree p - 1, which are discontinuous, and keeps its derivative of degree p. So the derivative maps the
/// values of either role onto those of the other, as it does on a staggered grid, and the eigenmodes of an
/// axis come in exact pairs of a sine and a cosine. This is a hybridised mixed method, whose multipliers are
/// the values on the cells' faces.
enum class Role
{
  along,
  across
};

inline constexpr std::array<Role, 2> both_roles{Role::along, Role::across};

inline Role other_than(Role role)
{
  return role == Role::along ? Role::across : Role::along;
}

/// Field 1 + i is the component of a vector along axis i, and field 0 is a scalar.
inline Role role_of(int field, int axis)
{
  return field == 1 + axis ? Role::along : Role::across;
}

/// Holds one value for each role.
template <typename T>
struct ByRole
{
  T &operator[](Role role) { return values[std::size_t(role)]; }
  const T &operator[](Role role) const { return values[std::size_t(role)]; }

  std::array<T, 2> values;
};

/// Returns the Legendre polynomial P_degree of the interval [0, 1].
double shifted_legendre(int degree, double x);

/// The 1D shape functions of one role at some points of [0, 1].
struct StaggeredShapes
{
  StaggeredShapes() = default;
  StaggeredShapes(const Element &element, Span<const double> points, Role role);

  /// Entry [point * n + i] is the value, or the derivative, that the weak form takes for shape function i.
  std::vector<double> values;
  std::vector<double> gradients;

  /// Entry [k * n + i], for k = 0 and 1, is the coefficient of shape function i on the k-th of the
  /// orthonormal polynomials that `values` leave out. Their sum is the shape function's top.
  static constexpr int top_size = 2;
  std::vector<double> tops;
};

/// A function that is all top along both horizontal axes has neither mass nor stiffness. A penalty of this
/// many times the stiffness determines it. The top of a resolved wave is under 2% along one axis, so the
/// product of two does not change the waves.
double penalty_of_tops(const Element &element);
} // namespace lsweeps
