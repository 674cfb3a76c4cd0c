#pragma once

#include <lsweeps/krylov/batch_algebra.h>

namespace lsweeps
{
/// The search space of GMRES, with complex coefficients and one independent space per column, in the
/// "simpler" form of Walker and Zhou: directions Z, and an orthonormal C with A Z = C R. The least residual
/// is then a projection, so the space outlives a change of the residual, as when the true one replaces the
/// recurrence's. Vectors are floats: a cycle need gain no more than their precision.
class KrylovBasis
{
public:
  /// Its vectors come from `spare` and go back there, since fresh pages cost as much as a pass over them.
  KrylovBasis(const BatchAlgebra &columns, std::vector<LongVector<float>> &spare)
      : columns(columns), spare(spare)
  {
  }

  /// With no values yet.
  LongVector<float> new_vector(std::size_t size);

  Index size() const { return count(images); }
  void clear();
  const LongVector<float> &last_image() const { return images.back(); }

  /// Collective. Starts on a new residual, and takes from it what the space can.
  void project(Span<float> residual);
  /// Collective. Adds a direction with its image, and takes that from the residual. For each column, tells
  /// whether the image was new to the space.
  std::vector<bool> extend(LongVector<float> direction, LongVector<float> image, Span<float> residual);
  /// Adds `scales` times the combination of directions whose image has been taken from the residual.
  template <typename Number>
  void add_solution(const std::vector<double> &scales, Span<Number> x) const;

private:
  /// `norms` are those of `x`, or less.
  std::vector<Complex> subtract_projection(Span<float> x, const std::vector<double> &norms) const;

  const BatchAlgebra &columns;
  std::vector<LongVector<float>> &spare;
  std::vector<LongVector<float>> directions;
  std::vector<LongVector<float>> images;
  /// [j][i * columns + c] is R_ij; a zero diagonal marks a direction that a column does not use.
  std::vector<std::vector<Complex>> triangle;
  /// [j * columns + c]: how much of image j has been taken.
  std::vector<Complex> taken;
};
} // namespace lsweeps
