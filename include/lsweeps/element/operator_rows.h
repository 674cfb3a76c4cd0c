#pragma once

#include <lsweeps/element/cell_form.h>

#include <cstdint>
#include <vector>

namespace lsweeps
{
/// The row numbering of the input or of the output of a matrix-free CellOperator. Rows outside the vector's
/// main part have negative indices: -1 stands for no row, and below it come the ghosts and then the hanging
/// nodes.
struct OperatorRows
{
  struct Link
  {
    Index hanging;
    Index master;
    double weight;
  };

  explicit OperatorRows(CellOperator::Rows rows) : rows(rows), extra_rows(1 + rows.ghosts) {}

  /// Returns the row of each of a cell's `size` shape functions. A hanging node gets a new row, with links to
  /// its masters.
  std::vector<Index> resolve(const Cell &cell, Span<const Index> dof_rows, int size);

  CellOperator::Rows rows;
  Index extra_rows;
  std::vector<Link> links;
};

/// Returns whether none of the `rows` exists.
inline bool is_void(Span<const Index> rows)
{
  return std::all_of(rows.begin(), rows.end(), [](Index row) { return row == no_index; });
}

/// Finds the rows of a vector, with those of negative index in a store of their own.
template <typename Number>
struct RowFinder
{
  Number *operator()(Index row) const
  {
    return row >= 0 ? main + row * row_size : extra + (-1 - row) * row_size;
  }

  Number *main;
  Number *extra;
  std::ptrdiff_t row_size;
};

/// One entry of an operator's matrix, between rows as OperatorRows numbers them.
struct OperatorEntry
{
  Index from;
  Index to;
  Complex value;
};

/// Gives runs of cells colours, such that no two runs of one colour write to the same row.
class Colouring
{
public:
  explicit Colouring(const OperatorRows &output)
      : masks(std::size_t(output.extra_rows) + output.rows.main, 0), extra_rows(output.extra_rows)
  {
  }

  /// Returns the colour of the next run, which writes to `rows`.
  std::size_t next(Span<const Index> rows);

private:
  using Mask = std::uint16_t;

  std::vector<Mask> masks;
  Index extra_rows;
  std::size_t colours = std::numeric_limits<Mask>::digits;
};

/// Adds an operator times `input` to `output`. The operator is the sum of the `entries` and of what
/// multiply(read, write) adds, where both arguments are a RowFinder.
template <typename Number, typename Multiply>
void multiply_on_rows(const OperatorRows &in, const OperatorRows &out,
                      const std::vector<OperatorEntry> &entries, SplitVector<const Number> input,
                      SplitVector<Number> output, Lanes lanes, const Multiply &multiply)
{
  const auto length = std::ptrdiff_t(row_size(lanes));
  std::vector<Number> extra_in(in.extra_rows * length, 0);
  std::vector<Number> extra_out(out.extra_rows * length, 0);
  std::copy(input.ghosts.begin(), input.ghosts.end(), extra_in.begin() + length);
  const RowFinder<const Number> read{input.main.data(), extra_in.data(), length};
  const RowFinder<Number> write{output.main.data(), extra_out.data(), length};
  for (const auto &[hanging, master, weight] : in.links)
    for (int i = 0; i < length; ++i)
      extra_in[(-1 - hanging) * length + i] += Number(weight) * read(master)[i];

  multiply(read, write);

  for (const auto &[from, to, value] : entries)
    for (int lane = 0, width = int(lanes); lane < width; ++lane)
    {
      const Complex term = value * Complex(read(from)[lane], read(from)[width + lane]);
      write(to)[lane] += Number(term.real());
      write(to)[width + lane] += Number(term.imag());
    }
  for (const auto &[hanging, master, weight] : out.links)
    for (int i = 0; i < length; ++i)
      write(master)[i] += Number(weight) * write(hanging)[i];
  // Another thread's operator may be adding to the ghosts that this one does not touch.
  for (std::size_t i = 0; i < output.ghosts.size(); ++i)
    if (extra_out[length + i] != 0)
      output.ghosts[i] += extra_out[length + i];
}
} // namespace lsweeps
