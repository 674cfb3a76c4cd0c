#pragma once

#include <lsweeps/base/simd.h>
#include <lsweeps/element/cell_form.h>
#include <lsweeps/element/element.h>
#include <lsweeps/element/staggering.h>

#include <map>
#include <optional>
#include <vector>

namespace lsweeps
{
/// A tensor-product quadrature rule, with an element's shape functions at its points.
struct PointRule
{
  /// Takes the element's own rule or, if `is_fine`, Gauss's with twice as many points. The polynomial
  /// through those can hold the product of two shape functions, so weights that are fitted to the moments of
  /// a coefficient give its exact Galerkin matrix.
  PointRule(const Element &element, bool is_fine, bool is_staggered = false);

  /// Sets `result` to the Lagrange polynomials of the points along one axis, at x.
  void lagrange(double x, Span<double> result) const;
  Point point(int q) const;
  double weight(int q) const;

  Rule rule;
  int dim;
  /// The numbers of points per axis, and in all.
  int m;
  int size;
  /// Entry [q * n + i] is the value, or the derivative, of the 1D shape function i at point q.
  std::vector<double> values;
  std::vector<double> gradients;
  /// Entry [q * m + r] is the derivative at point q of the Lagrange polynomial of point r.
  std::vector<double> derivatives;
  /// If the elements are staggered, these replace the shape functions along the two horizontal axes.
  std::optional<ByRole<StaggeredShapes>> staggered;
};

/// A complex number in each lane of a SIMD vector.
template <typename Number>
struct alignas(sizeof(Floats)) ComplexLanes
{
  using Vector = std::conditional_t<std::is_same_v<Number, float>, Floats, Doubles>;

  Vector re;
  Vector im;
};

/// The cells of a matrix-free operator are applied in packs of this many, one in each lane of a SIMD vector.
inline constexpr int pack_size = sizeof(Floats) / sizeof(float);

/// Returns the floats from `first` on, in a vector of floats or of doubles.
template <typename Number>
typename ComplexLanes<Number>::Vector widened(const float *first)
{
  if constexpr (std::is_same_v<Number, float>)
    return load<Floats>(first);
  else
    return Doubles{first[0], first[1], first[2], first[3]};
}

/// A weak form that computes its weights at each point from fewer numbers than PointwiseTerms::weights are.
/// It takes one right-hand side at a time.
class PointLaw
{
public:
  /// It acts on the fields from `first_field` up to, but not including, `end_field`.
  PointLaw(int first_field, int end_field) : first_field(first_field), end_field(end_field) {}
  virtual ~PointLaw() = default;

  /// Replaces the `slots` of those fields, which lie as [slot][point], by the factors of the test functions'
  /// slots. Number i of the cell in lane k is numbers[i * pack_size + k].
  virtual void apply(const float *numbers, Span<ComplexLanes<float>> slots) const = 0;
  virtual void apply(const float *numbers, Span<ComplexLanes<double>> slots) const = 0;

  const int first_field;
  const int end_field;
};

/// The matrix of one cell for a symmetric weak form of several fields, as a sum over quadrature points.
///
/// A slot is the value of one field, or its derivative along one reference axis. Each pair (a, b) of slots
/// adds w (u_a v_b + u_b v_a) at each point, or w u_a v_a if a = b. The weights w are floats, so that every
/// operator and factorisation built on them has exactly the same matrix.
struct PointwiseTerms
{
  /// Returns the slot of a field's value (`kind` = 0), or of its derivative along the axis kind - 1.
  static int slot(int dim, int field, int kind) { return (dim + 1) * field + kind; }

  /// A further entry of the matrix off its diagonal, which stands for its mirror image too. Shape function
  /// i of field f has the number f * nodes + i.
  struct Entry
  {
    Index row;
    Index column;
    Complex value;
  };

  const PointRule *rule = nullptr;
  /// The first slot of a pair is not after the second.
  std::vector<std::array<int, 2>> pairs;
  /// The layout is [pair][point].
  std::vector<std::complex<float>> weights;
  std::vector<Entry> entries;

  /// These are for a PointwiseOperator alone. A law, with the cell's numbers for it, takes the place of
  /// `pairs`.
  const PointLaw *law = nullptr;
  std::vector<float> numbers;
};

/// Forms the matrices of PointwiseTerms by sum factorisation. Each thread needs its own.
class PointwiseAssembler
{
public:
  /// Keeps a reference to `element`.
  PointwiseAssembler(const Element &element, int fields);

  /// Returns the matrix on the shape functions of all fields. Unless `first_block` is null, it is added to
  /// the block of the first field. The result is valid until the next call.
  const CellMatrix &assemble(const PointwiseTerms &terms, bool is_real, const CellMatrix *first_block);

private:
  /// Bit 0 of a way says whether the row's 1D shape function is differentiated, and bit 1 the column's.
  static constexpr int ways = 4;
  /// The products of two 1D shape functions. For each set of ways, as a mask of bits, they lie as [pair of
  /// functions][way][point]; and for each single way also as [point][pair].
  struct Products
  {
    std::array<std::vector<double>, 1 << ways> by_pair;
    std::array<std::vector<double>, ways> by_point;
  };

  const Products &products_of(const PointRule &rule);
  /// Sets a block, and its mirror image. Returns false, and does nothing, if it has no terms.
  bool set_block(const PointwiseTerms &terms, int row, int column, int part);
  Span<double> block(int row, int column, int part);

  const Element &element;
  int fields;
  std::size_t block_size;
  std::map<const PointRule *, Products> products;
  /// For each entry of a block, the place of its mirror image in the transposed block.
  std::vector<Index> mirrored;
  /// Whether each block of each part may hold anything but zeros.
  std::array<std::vector<bool>, 2> is_used;
  std::vector<double> weights;
  std::array<std::vector<double>, 2> passes;
  std::vector<double> before_last;
  CellMatrix matrix;
};
} // namespace lsweeps
