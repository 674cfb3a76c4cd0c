#pragma once

#include <lsweeps/equations/acoustic/anisotropy.h>
#include <lsweeps/mesh/plan.h>

namespace lsweeps
{
/// Turns the domain's PMLs into ones that stretch along their lean, by a change of the tensors in their
/// cells.
///
/// With the stretch s_a along the direction d_a, the Jacobian is I + sum of (s_a - 1) d_a e_a^T. That is the
/// usual diagonal one with the factor N = I + sum of (1 - 1 / s_a) (d_a - e_a) e_a^T before it. So the usual
/// stretch serves, with N^-1 K N^-T in place of each tensor K. The determinant of N is left out; it differs
/// from 1 only in the corners, by the product of two leans.
class LeaningLayers
{
public:
  explicit LeaningLayers(const MeshPlan &plan)
      : stretch(plan.stretch()), domain(plan.domain), layers(plan.rim.layers)
  {
  }

  bool reach(const Box &cell) const;
  /// Replaces each K by N^-1 K N^-T. If there is one for all the quadrature points, it is first repeated.
  void apply(const Element &element, const Cell &cell, std::vector<SymmetricTensor> &tensors) const
  {
    transform(element, cell, tensors, false);
  }
  /// Applies the transpose of that map, in the bilinear product of matrices.
  void apply_transpose(const Element &element, const Cell &cell, std::vector<SymmetricTensor> &tensors) const
  {
    transform(element, cell, tensors, true);
  }

private:
  using ComplexRows = std::array<std::array<Complex, 3>, 3>;
  ComplexRows inverse_at(const Point &point, int dim) const;
  void transform(const Element &element, const Cell &cell, std::vector<SymmetricTensor> &tensors,
                 bool is_transposed) const;

  Stretch stretch;
  Box domain;
  std::array<SideLayer, 6> layers;
};
} // namespace lsweeps
