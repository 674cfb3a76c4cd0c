#pragma once

#include <lsweeps/element/cell_form.h>

namespace lsweeps
{
/// The matrices of one cell, one for each stretch that a patch can put on it, as the cell's coefficients.
/// A user's function can assemble a cell only on the rank that owns it in deal.II, so these are formed there,
/// and travel with the cell's record to the ranks of its patches.
class StoredMatrices
{
public:
  /// Names the layers of a stretch that reach a cell. For each axis it holds the side on which the layer
  /// lies, or 0 for none, and then the layer's start, measured from the cell's lower corner.
  using Key = std::array<float, 6>;
  static Key key_of(const Stretch &stretch, const Box &cell);

  bool has(const Key &key) const;
  /// Stores the lower triangle of a symmetric matrix of `size` rows, which is given whole, by rows.
  void add(const Key &key, Span<const Complex> matrix, Index size);
  /// Multiplies row i and column i of each matrix by scales[i].
  void scale(const std::vector<double> &scales);
  /// Makes the cell's coefficients refer to these matrices.
  void attach_to(Cell &cell) const;

private:
  std::vector<float> keys;
  /// The real and the imaginary part of each entry.
  std::vector<float> entries;
};

/// The weak form of cells whose coefficients are StoredMatrices.
class StoredForm final : public CellForm
{
public:
  std::unique_ptr<CellAssembler> assembler() const override;
  std::unique_ptr<CellOperator> empty_operator(CellOperator::Rows input,
                                               CellOperator::Rows output) const override;
  bool is_real_on(const Cell &cell, const Stretch &stretch) const override;
};
} // namespace lsweeps
