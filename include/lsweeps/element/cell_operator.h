#pragma once

#include <lsweeps/element/coefficients.h>

namespace lsweeps
{
/// A vector whose last rows, the ghosts, may lie apart from the others.
template <typename Number>
struct SplitVector
{
  Span<Number> main;
  Span<Number> ghosts;

  Number &operator[](std::size_t i) const { return i < main.size() ? main[i] : ghosts[i - main.size()]; }
};

/// A sum of cell matrices between two vectors, applied by sum factorisation without forming them: the
/// global operator or, with some rows left out, a transfer.
class CellOperator
{
public:
  /// The rows of the main part and of the ghosts of a vector.
  struct Rows
  {
    Index main = 0;
    Index ghosts = 0;
  };

  CellOperator(const Element &element, Rows input, Rows output);

  /// Claims addresses, not memory, for `terms` on boxes, so that adding them copies nothing.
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
  /// Once all terms are added, sorts them so that apply() can use all threads.
  void colour();

private:
  static constexpr int pack_size = 8;
  template <typename Number, int dim, int n>
  class Kernel;

  /// The rows that are not in a vector's main part: -1 is nowhere, then come the ghosts, then the hanging
  /// nodes.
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

    /// The row of each shape function.
    std::vector<Index> resolve(const Cell &cell, Span<const Index> dof_rows, int size);
  };

  /// Terms of one kind, in packs of as many as a vector has floats.
  struct Group
  {
    Index terms = 0;
    /// [term][shape function]; `to` is empty for as long as it equals `from`.
    std::vector<Index> from;
    std::vector<Index> to;
    /// [pack][point][component][part][lane]
    std::vector<float> coefficients;
  };

  /// Whole packs of one group.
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
  /// By 2 * is_skew + is_complex.
  std::array<Group, 4> groups;
  std::vector<DiagonalTerm> diagonal;
  /// The runs of one colour write no row twice.
  std::vector<std::vector<Run>> colours;
};
} // namespace lsweeps
