#pragma once

#include <lsweeps/patches/checkerboard.h>
#include <lsweeps/user_form/stored_form.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/full_matrix.h>

namespace lsweeps
{
/// This rank's cells of a user's DoFHandler, with any element. Constrained DoFs are replaced by their
/// masters. It refers to the communicator and the DoFHandler. Its calls are collective, and throw an
/// InputError for a system that the sweeps cannot serve.
template <int dim>
class UserCells
{
public:
  using Iterator = typename dealii::DoFHandler<dim>::active_cell_iterator;
  /// Adds a cell's matrix under the stretch s(axis, x) to a matrix of zeros.
  using Assemble = std::function<void(const Iterator &, const std::function<Complex(int, double)> &,
                                      dealii::FullMatrix<Complex> &)>;

  template <typename Number>
  UserCells(const dealii::DoFHandler<dim> &dof_handler, const dealii::AffineConstraints<Number> &constraints,
            const Communicator &comm);

  /// Returns the records without matrices, from which a checkerboard can be laid out.
  const Cells &outlines() const { return records; }
  const Box &bounding_box() const { return extent; }

  struct Assembled
  {
    /// The records for a StoredForm of the matrix D A D.
    Cells cells;
    /// The diagonal of D, on the locally owned DoFs. It brings the diagonal of A near to 1, so that fields of
    /// different units fit in single precision. Its entries are powers of two, which add no rounding.
    std::vector<double> scales;
  };
  /// Assembles each cell under every stretch that a patch of `board` puts on it.
  Assembled assemble(const Assemble &function, const Checkerboard &board) const;

private:
  std::vector<double> scales_for(const std::vector<std::array<double, 2>> &sizes) const;

  const Communicator &comm;
  dealii::IndexSet owned;
  Box extent;
  Cells records;
  /// For each record, its cell in deal.II, and the weight of each of its DoFs in each shape function.
  std::vector<Iterator> iterators;
  std::vector<std::vector<Weight>> weights;
};
} // namespace lsweeps
