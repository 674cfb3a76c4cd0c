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
};

/// The 1D shape functions and their derivatives, both projected onto the degree p - 1. The divergence of a
/// staggered field is accurate in those, however nearly incompressible the solid is.
class DivergenceShapes
{
public:
  /// Keeps a reference to `element`.
  explicit DivergenceShapes(const Element &element);

  /// Returns the values at x, and the derivatives.
  std::array<Rule::Values, 2> at(double x) const;

private:
  const Element &element;
  /// The coefficients of the shape functions on P_p and on P_(p+1), and those of their derivatives on P_p.
  Rule::Values on_p;
  Rule::Values on_q;
  Rule::Values slopes_on_p;
};

/// The tops of one role in a cell: the functions along an axis whose values the weak form takes to be zero.
/// The role `along` has one, which vanishes on the cell's faces. The other has one for each face, where it is
/// 1, and shares it with the next cell.
struct Tops
{
  Tops(const Element &element, Role role);

  struct Top
  {
    /// Its nodal values.
    Rule::Values values;
    /// The weights of the nodal values in a functional that is 1 for this top, and 0 for the other and for
    /// all functions that keep their values.
    Rule::Values measure;
    /// A node that the cells with this top share, and that stands for it.
    int node;
  };
  std::vector<Top> all;
};
} // namespace lsweeps
