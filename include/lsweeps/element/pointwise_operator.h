#pragma once

#include <lsweeps/element/operator_rows.h>
#include <lsweeps/element/pointwise_terms.h>

namespace lsweeps
{
/// A matrix-free sum of cell matrices that are given as PointwiseTerms, applied by sum factorisation. Its
/// functions are those of a CellOperator.
class PointwiseOperator
{
public:
  /// Keeps a reference to `element`, and to the rule of each term that is added.
  PointwiseOperator(const Element &element, int fields, CellOperator::Rows input, CellOperator::Rows output)
      : element(element), fields(fields), in(input), out(output)
  {
  }

  void add(const Cell &cell, const PointwiseTerms &terms, float sign, Span<const Index> from,
           Span<const Index> to);
  void compact();
  void colour();

  template <typename Number>
  void apply(SplitVector<const Number> input, SplitVector<Number> output, Lanes lanes) const;

private:
  template <typename Number>
  class Kernel;

  /// The cells that have the same rule, and the same law or the same pairs of slots, in packs of `pack_size`.
  struct Group
  {
    const PointRule *rule;
    std::vector<std::array<int, 2>> pairs;
    const PointLaw *law;
    /// The fields from `first_field` up to, but not including, `end_field` occur in the pairs.
    int first_field;
    int end_field;
    Index cells = 0;
    /// The input and output rows, as [cell][shape function of those fields]. If they are the same, colour()
    /// frees `to`.
    std::vector<Index> from = {};
    std::vector<Index> to = {};
    /// Each pack is laid out as [number][cell within the pack]. The numbers are the law's, or else the
    /// weights as
    /// [pair][point][real or imaginary part].
    std::vector<std::vector<float>> packs = {};
  };

  /// A range of the cells of one group that consists of whole packs.
  struct Run
  {
    Index group;
    Index first;
    Index end;
  };

  Group &group_for(const PointwiseTerms &terms);

  const Element &element;
  int fields;
  OperatorRows in;
  OperatorRows out;
  std::vector<Group> groups;
  std::vector<OperatorEntry> entries;
  /// The runs of each colour; see Colouring.
  std::vector<std::vector<Run>> colours;
};
} // namespace lsweeps
