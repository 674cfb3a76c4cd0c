#pragma once

#include <lsweeps/equations/acoustic/coefficients.h>

namespace lsweeps
{
/// A view of a vector whose last rows, the ghosts, may be stored apart from the others.
template <typename Number>
struct SplitVector
{
  Span<Number> main;
  Span<Number> ghosts;

  Number &operator[](std::size_t i) const { return i < main.size() ? main[i] : ghosts[i - main.size()]; }
};

/// A matrix-free sum of cell matrices, applied by sum factorisation. Each cell matrix is called a term. It
/// serves as the global operator and, with some rows left out, as a transfer between patches.
class CellOperator
{
public:
  /// The numbers of rows in the main part and in the ghost part of a vector.
  struct Rows
  {
    Index main = 0;
    Index ghosts = 0;
  };

  CellOperator(const Element &element, Rows input, Rows output);

  /// Reserves address space, but no physical memory, for this many terms on cells that are not skew, so that
  /// adding them causes no reallocation.
  void reserve(Index terms);
  /// Adds `sign` times a cell's matrix. The cell's DoF number i reads row from[i] and adds to row to[i],
  /// unless that is `no_index`.
  void add(const Cell &cell, const Coefficients &coefficients, float sign, Span<const Index> from,
           Span<const Index> to);

  /// output += this * input, in single or double precision.
  template <typename Number>
  void apply(SplitVector<const Number> input, SplitVector<Number> output, Lanes lanes) const;
  /// Gives back the spare memory once all terms are added.
  void compact();
  /// Colours the terms so that apply() can use all threads. Call it after all terms are added.
  void colour();

private:
  static constexpr int pack_size = 8;
  template <typename Number, int dim, int n>
  class Kernel;

  /// The row numbering of the input or of the output. Rows outside the vector's main part have negative
  /// indices: -1 stands for no row, and below it come the ghosts and then the hanging nodes.
  struct Side
  {
    struct Link
    {
      Index hanging;
      Index master;
      double weight;
    };

    Rows rows;
    Index extra_rows;
    std::vector<Link> links;

    /// Returns the row of each shape function. A hanging node gets a new row, with links to its masters.
    std::vector<Index> resolve(const Cell &cell, Span<const Index> dof_rows, int size);
  };

  /// The terms of one kind (see `groups`), in packs of `pack_size`, the number of floats in a SIMD vector.
  struct Group
  {
    Index terms = 0;
    /// The input and output rows, as [term][shape function]. `to` stays empty for as long as it equals
    /// `from`.
    std::vector<Index> from;
    std::vector<Index> to;
    /// The layout is [pack][quadrature point][component][real or imaginary part][term within the pack].
    std::vector<float> coefficients;
  };

  /// A range of terms of groups[kind] that consists of whole packs.
  struct Run
  {
    int kind;
    Index first_term;
    Index end_term;
  };

  struct DiagonalTerm
  {
    Index from;
    Index to;
    Complex value;
  };

  const Element *element;
  Side in;
  Side out;
  /// The four kinds of term, indexed by 2 * is_skew + is_complex.
  std::array<Group, 4> groups;
  std::vector<DiagonalTerm> diagonal;
  /// The runs of each colour. No two runs of one colour write to the same row, so they can run in parallel.
  std::vector<std::vector<Run>> colours;
};
} // namespace lsweeps
