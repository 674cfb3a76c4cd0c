#pragma once

#include <lsweeps/element/cell_form.h>
#include <lsweeps/element/operator_rows.h>
#include <lsweeps/equations/acoustic/coefficients.h>

namespace lsweeps
{
/// A matrix-free sum of acoustic cell matrices, applied by sum factorisation. Each cell matrix is called a
/// term.
class AcousticOperator final : public CellOperator
{
public:
  /// Keeps a reference to the form's element.
  AcousticOperator(const AcousticForm &form, Rows input, Rows output);

  void allow_rounding() override { may_round = true; }
  /// Reserves address space, but no physical memory, for this many terms of the usual shape, so that
  /// adding them causes no reallocation.
  void reserve(Index terms) override;
  void add(const Cell &cell, const Stretch &stretch, float sign, Span<const Index> from,
           Span<const Index> to) override;
  /// Adds a term whose coefficients the caller has computed, such as the derivative of a cell's matrix.
  void add(const Cell &cell, const Coefficients &coefficients, float sign, Span<const Index> from,
           Span<const Index> to);
  /// Adds one block of the matrix of a cell that has so many `fields` and, if it lies off the diagonal, its
  /// transpose. The rows are those of all the DoFs.
  void add_blocks(const Cell &cell, int fields, FieldPair block, const TensorField &tensors,
                  const Stretch &stretch, float sign, Span<const Index> from, Span<const Index> to);
  void compact() override;
  void colour() override;
  std::size_t bytes() const;

  void apply(SplitVector<const float> input, SplitVector<float> output, Lanes lanes) const override;
  void apply(SplitVector<const double> input, SplitVector<double> output, Lanes lanes) const override;

private:
  static constexpr int pack_size = 8;
  template <typename Number, int dim, int n>
  class Kernel;

  /// The coefficients that a term keeps at each quadrature point are m and the diagonal of K on a `box`, and
  /// m and all of K on a `skew` cell (see Coefficients). On a 3D box on which 1/rho is constant and diagonal,
  /// K is a tensor product, so a `separable` term keeps m and the factors of K.
  enum class Shape
  {
    box,
    skew,
    separable
  };
  static int kind_of(Shape shape, bool is_complex) { return 2 * int(shape) + int(is_complex); }
  /// Returns the floats in one pack of terms.
  static std::size_t pack_floats(int kind, int dim, int n);

  /// The terms of one kind (see `groups`), in packs of `pack_size`, the number of floats in a SIMD vector.
  struct Group
  {
    Index terms = 0;
    /// The input and output rows, as [term][shape function]. `to` stays empty for as long as it equals
    /// `from`.
    std::vector<Index> from;
    std::vector<Index> to;
    /// The layout is [pack][quadrature point][component][real or imaginary part][term within the pack].
    /// In a separable pack, the points are followed by the factors, as [axis][point along it][mass or
    /// stiffness].
    std::vector<float> coefficients;
  };

  /// A range of terms of groups[kind] that consists of whole packs.
  struct Run
  {
    int kind;
    Index first_term;
    Index end_term;
  };

  void make_room(int kind, Index terms);
  /// Adds the rows of a new term, and returns the place of its first coefficient, or null if the term is
  /// void.
  float *add_term(const Cell &cell, int kind, Span<const Index> from, Span<const Index> to);
  /// `diagonal_of_k` holds the constant values that 1/rho has along each axis.
  void add_separable(const Cell &cell, const std::array<Complex, 3> &diagonal_of_k, const Stretch &stretch,
                     float sign, Span<const Index> from, Span<const Index> to);
  template <typename Number>
  void add_product(SplitVector<const Number> input, SplitVector<Number> output, Lanes lanes) const;

  AcousticForm form;
  /// Scratch for add(), which compact() frees.
  std::unique_ptr<Coefficients> scratch;
  OperatorRows in;
  OperatorRows out;
  bool may_round = false;
  Index expected_terms = 0;
  /// The terms, indexed by kind_of().
  std::array<Group, 6> groups;
  std::vector<OperatorEntry> diagonal;
  /// The runs of each colour. No two runs of one colour write to the same row, so they can run in parallel.
  std::vector<std::vector<Run>> colours;
};
} // namespace lsweeps
