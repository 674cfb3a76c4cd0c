#pragma once

#include <lsweeps/krylov/batch_algebra.h>

#include <map>
#include <optional>

namespace lsweeps
{
/// The Krylov basis of GMRES, with complex coefficients and an independent space for each column. It has the
/// "simpler GMRES" form of Walker and Zhou: search directions Z, and orthonormal images C with A Z = C R,
/// where R is upper triangular. Minimising the residual is then a projection onto C, so the basis stays valid
/// when the residual changes, as when the true residual replaces that of the recurrence. The vectors are
/// floats, since one cycle need not reduce the residual by more than their precision.
class KrylovBasis
{
public:
  /// The vectors are taken from `spare` and returned to it, since touching newly allocated pages costs as
  /// much as a pass over them.
  KrylovBasis(const BatchAlgebra &columns, std::vector<LongVector<float>> &spare)
      : columns(columns), spare(spare)
  {
  }

  /// Returns a vector whose values are unspecified, reusing a spare one if possible.
  LongVector<float> new_vector(std::size_t size);

  void recycle(LongVector<float> vector) { spare.push_back(std::move(vector)); }

  Index size() const { return count(images); }
  void clear();
  const LongVector<float> &last_image() const { return images.back(); }

  /// Collective. Starts on a new residual, and subtracts from it its projection onto the images.
  void project(Span<float> residual);
  /// Collective. Adds a direction z and its image A z, which is orthonormalised, and subtracts from
  /// `residual` its component along the new image. Returns for each column whether the image was linearly
  /// independent of the earlier ones.
  std::vector<bool> extend(LongVector<float> direction, LongVector<float> image, Span<float> residual);
  /// What a column's last direction was the preconditioner applied to: these multiples of the residual before
  /// that step, and of the image before its own.
  struct Origin
  {
    std::vector<double> of_residual;
    std::vector<double> of_image;
  };

  /// Frees the last direction, and keeps only its origin and its values on the `rows` of each column. If the
  /// preconditioner M is linear, that halves the memory. It must be done to all directions or to none.
  void forget_direction(Origin origin, const std::vector<std::optional<std::vector<Index>>> &rows);
  bool has_forgotten() const { return !origins.empty(); }
  /// Returns the vector that M takes to the correction Z R^-1 `taken`, from the present residual.
  LongVector<float> source_of_solution(const LongVector<float> &residual);

  /// Adds to `x` the correction Z R^-1 `taken`, which minimises the residual, times scales[c] in column c.
  template <typename Number>
  void add_solution(const std::vector<double> &scales, Span<Number> x) const;
  /// Returns the weights of the directions in that correction, and its value at one row of a column.
  std::vector<Complex> weights(const std::vector<double> &scales) const;
  Complex solution_at(const std::vector<Complex> &weights, int column, Index row) const;

private:
  /// Subtracts from `x` its projection onto the images, and returns the coefficients. `norms` holds the norms
  /// of the columns of `x`, or lower bounds; they decide whether Gram-Schmidt needs a second pass.
  std::vector<Complex> subtract_projection(Span<float> x, const std::vector<double> &norms) const;

  const BatchAlgebra &columns;
  std::vector<LongVector<float>> &spare;
  std::vector<LongVector<float>> directions;
  std::vector<LongVector<float>> images;
  std::vector<Origin> origins;
  /// Entry [{column, row}][j] is the value of a forgotten direction j.
  std::map<std::pair<int, Index>, std::vector<Complex>> samples;
  /// Entry [j][i * columns + c] is R_ij for column c. A zero on the diagonal marks a direction that the
  /// column does not use.
  std::vector<std::vector<Complex>> triangle;
  /// Entry [j * columns + c] is the multiple of image j that has been subtracted from column c of the
  /// residual.
  std::vector<Complex> taken;
};
} // namespace lsweeps
