#pragma once

#include <lsweeps/base/cell_matrices.h>
#include <lsweeps/element/cell.h>
#include <lsweeps/mesh/layer.h>

#include <memory>

namespace lsweeps
{
/// A vector whose last rows, the ghosts, may be stored apart from the others.
template <typename Number>
struct SplitVector
{
  Span<Number> main;
  Span<Number> ghosts;

  Number &operator[](std::size_t i) const { return i < main.size() ? main[i] : ghosts[i - main.size()]; }
};

/// A linear map between two vectors that is a sum of cell matrices: the global operator or, with some rows
/// and columns left out, a transfer between patches. It is filled by add(), and then only applied.
class CellOperator
{
public:
  /// The number of rows in the main part of a vector, and among its ghosts.
  struct Rows
  {
    Index main = 0;
    Index ghosts = 0;
  };

  virtual ~CellOperator() = default;

  /// Lets the terms that follow differ from the assembler's matrices by the rounding of a float, if that
  /// saves memory. Factors of the whole matrix would then leave a larger residual.
  virtual void allow_rounding() {}
  /// Announces about how many terms will be added.
  virtual void reserve(Index /*terms*/) {}
  /// Adds `sign` times the matrix of a cell under a stretch. The cell's DoF number i reads row from[i] of the
  /// input and adds to row to[i] of the output, unless that is `no_index`.
  virtual void add(const Cell &cell, const Stretch &stretch, float sign, Span<const Index> from,
                   Span<const Index> to) = 0;
  /// Frees the spare memory once all terms are added.
  virtual void compact() = 0;
  /// Sorts the terms, once all are added, so that apply() can use all threads.
  virtual void colour() {}

  /// Adds this operator times `input` to `output`. Several threads may call it at once.
  virtual void apply(SplitVector<const float> input, SplitVector<float> output, Lanes lanes) const = 0;
  virtual void apply(SplitVector<const double> input, SplitVector<double> output, Lanes lanes) const = 0;
};

/// Forms cell matrices for the direct solvers. Each thread needs its own.
class CellAssembler
{
public:
  virtual ~CellAssembler() = default;

  /// Returns the matrix on the cell's DoFs, with hanging nodes resolved. It is valid until the next call.
  virtual const CellMatrix &on_dofs(const Cell &cell, const Stretch &stretch) = 0;
};

/// Returns the matrix on a cell's DoFs, for the matrix `local` on its shape functions. That is `local`
/// itself, unless the cell has hanging nodes; it is then computed in `resolved`.
const CellMatrix &on_dofs_of(const Cell &cell, const CellMatrix &local, CellMatrix &resolved);

/// A complex symmetric weak form, which is all that the patches, the sweeps and the direct solvers know of an
/// equation. A cell may have any number of DoFs, so a node may have several components, and regions may have
/// different ones. The assembler and the operator must give the same matrix.
class CellForm
{
public:
  virtual ~CellForm() = default;

  /// The results of both refer to this object.
  virtual std::unique_ptr<CellAssembler> assembler() const = 0;
  virtual std::unique_ptr<CellOperator> empty_operator(CellOperator::Rows input,
                                                       CellOperator::Rows output) const = 0;
  /// Tells whether the cell's matrix is real, without forming it. Real fronts take half the memory.
  virtual bool is_real_on(const Cell &cell, const Stretch &stretch) const = 0;
};
} // namespace lsweeps
