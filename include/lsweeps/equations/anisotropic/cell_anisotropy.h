#pragma once

#include <lsweeps/equations/acoustic/cell_medium.h>
#include <lsweeps/equations/anisotropic/leaning_layers.h>
#include <lsweeps/equations/anisotropic/thomsen.h>

namespace lsweeps
{
/// A view of the anisotropy that a cell keeps beside its acoustic coefficients. The list is empty for an
/// isotropic cell. Otherwise it begins with 1 for a tilted Layout or 0 for a vertical one, and goes on with
/// the values as [value][quadrature point], for all points or for one that stands for all.
class StoredAnisotropy
{
public:
  static constexpr std::size_t list = 5;

  StoredAnisotropy(const Cell &cell, int dim)
      : stored(cell.coefficients[list]), layout(dim, !stored.empty() && stored[0] != 0),
        points(stored.empty() ? 0 : (count(stored) - 1) / layout.size())
  {
  }

  bool is_constant() const { return points <= 1; }
  bool is_real() const;
  /// Returns the tensor of a block at a quadrature point, without 1/rho.
  SymmetricTensor tensor(FieldPair block, int q) const
  {
    return with_identity(
        points == 0 ? SymmetricTensor{} : layout.departure(block, [&](int i) { return value(i, q); }), block);
  }
  /// Does that for as many points as `result` has.
  void tensors(FieldPair block, Span<SymmetricTensor> result) const;
  /// Returns the means of the three tensors over the cell.
  std::array<SymmetricTensor, 3> means(const Element &element) const;

private:
  float value(int i, int q) const { return stored[1 + i * points + (points == 1 ? 0 : q)]; }

  Span<const float> stored;
  Layout layout;
  int points;
};

/// The root S of the tensor L that 1/rho is at a quadrature point (see Laminate). A tensor C of the
/// anisotropy enters the weak form as S C S, which keeps its sign, and is L itself in an isotropic medium.
class DensityRoot
{
public:
  DensityRoot(const Cell &cell, int q);

  /// Returns S C S.
  SymmetricTensor around(const SymmetricTensor &c) const
  {
    return scaled(c, along, std::sqrt(along * across), across);
  }
  /// Returns the change of S C S that a change of L makes.
  SymmetricTensor change(const SymmetricTensor &c, const SymmetricTensor &of_l) const
  {
    return product(solved(of_l), c, root());
  }
  /// Applies the transpose of that map, in the inner product of matrices.
  SymmetricTensor transposed_change(const SymmetricTensor &c, const SymmetricTensor &weights) const
  {
    return solved(product(weights, root(), c));
  }

private:
  /// Multiplies the parts of `t` that lie along the laminate, that mix both directions, and that lie across
  /// it.
  SymmetricTensor scaled(const SymmetricTensor &t, double of_along, double of_mixed, double of_across) const;
  SymmetricTensor root() const { return scaled({1, 1, 1}, std::sqrt(along), 0, std::sqrt(across)); }
  /// Returns the X for which S X + X S = t.
  SymmetricTensor solved(const SymmetricTensor &t) const;
  /// Returns a b c + c b a.
  static SymmetricTensor product(const SymmetricTensor &a, const SymmetricTensor &b,
                                 const SymmetricTensor &c);

  double along;
  double across;
  std::optional<Point> normal;
};

/// Returns the squared speed along an axis over c^2, from the entries of the three tensors for that axis.
inline Complex squared_speed_along(int axis, const std::array<SymmetricTensor, 3> &tensors)
{
  return tensors[0][axis] - tensors[1][axis] * tensors[1][axis] / tensors[2][axis];
}

/// Gives an AcousticSystem the anisotropy that its cells keep. It refers to the element.
class CellAnisotropy final : public Anisotropy
{
public:
  CellAnisotropy(const Element &element, const MeshPlan &plan)
      : Anisotropy(plan.components), element(element), layers(plan)
  {
  }

  void tensors(const Cell &cell, FieldPair block, TensorField &result) const override;
  Point speed_ratios(const Cell &cell) const override;
  bool is_real_on(const Cell &cell) const override;
  std::unique_ptr<Projector> projector(const Medium &medium, Complex omega) const override;
  std::unique_ptr<SystemVariation> variation(const AcousticSystem &system, Medium &medium,
                                             VariedProperties varied) const override;

private:
  const Element &element;
  LeaningLayers layers;
};
} // namespace lsweeps
