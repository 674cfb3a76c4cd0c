#include <lsweeps/base/errors.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/mesh/triangulation.h>
#include <lsweeps/user_form/user_cells.h>

#include <deal.II/lac/la_parallel_vector.h>

namespace lsweeps
{
namespace
{
using DofId = dealii::types::global_dof_index;

/// The share of its row and column by which an entry may differ from its transpose.
constexpr double symmetry_tolerance = 1e-6;

template <int dim>
Box bounding_box_of(const dealii::Triangulation<dim> &triangulation, const Communicator &comm)
{
  Box box;
  for (const auto &cell : triangulation.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      box.extend(vertex_box(*cell).lower);
      box.extend(vertex_box(*cell).upper);
    }
  comm.reduce(box.lower, MPI_MIN);
  comm.reduce(box.upper, MPI_MAX);
  return box;
}

/// Appends the DoFs on which the shape functions of a cell depend to `masters`, and returns their weights.
template <typename Number>
std::vector<Weight> resolve_constraints(const std::vector<DofId> &ids,
                                        const dealii::AffineConstraints<Number> &constraints,
                                        std::vector<DofId> &masters)
{
  std::vector<Weight> weights;
  const auto add = [&](Index local, DofId master, Complex weight)
  {
    if (weight.imag() != 0)
      throw InputError("the constraints have complex weights, as Bloch conditions do. These make the matrix "
                       "unsymmetric, and the preconditioner needs a symmetric one.");
    const auto slot = Index(std::find(masters.begin(), masters.end(), master) - masters.begin());
    if (slot == count(masters))
      masters.push_back(master);
    weights.push_back({local, slot, weight.real()});
  };
  for (Index local = 0; local < count(ids); ++local)
  {
    if (const dealii::IndexSet &known = constraints.get_local_lines();
        known.size() > 0 && !known.is_element(ids[local]))
      throw InputError("the constraints must be stored for all locally relevant DoFs, and not only for the "
                       "locally owned ones.");
    if (!constraints.is_constrained(ids[local]))
      add(local, ids[local], 1);
    else
      for (const auto &[master, weight] : *constraints.get_constraint_entries(ids[local]))
        add(local, master, weight);
  }
  return weights;
}

void check_cell_matrix(const dealii::FullMatrix<Complex> &matrix, std::size_t size, const Point &centre,
                       int dim)
{
  const auto refuse = [&](const std::string &why)
  { throw InputError(text("the matrix of the cell at ", point_text(centre, dim), " ", why)); };
  if (matrix.m() != size || matrix.n() != size)
    refuse(text("has ", matrix.m(), " x ", matrix.n(), " entries, but the cell has ", size, " DoFs."));
  std::vector<double> norms(size, 0.);
  for (std::size_t i = 0; i < size; ++i)
    for (std::size_t j = 0; j < size; ++j)
      norms[i] += std::abs(matrix(i, j).real()) + std::abs(matrix(i, j).imag());
  for (const double norm : norms)
    if (!(norm <= std::numeric_limits<float>::max()))
      refuse("has an entry that is not finite in single precision.");
  if (const double largest = *std::max_element(norms.begin(), norms.end());
      largest > 0 && largest < std::numeric_limits<float>::min())
    refuse("has only entries that are too small for single precision. Choose other units.");
  for (std::size_t i = 0; i < size; ++i)
    for (std::size_t j = 0; j < i; ++j)
      if (std::norm(matrix(i, j) - matrix(j, i)) > std::pow(symmetry_tolerance, 2) * norms[i] * norms[j])
        refuse(text("is not symmetric: its entries (", i, ", ", j, ") and (", j, ", ", i,
                    ") differ. Do not conjugate the test functions, and scale coupled equations alike."));
}

/// Returns W^T A W by rows, where W takes a cell's `size` DoFs to the coefficients of its shape functions.
std::vector<Complex> on_masters(const dealii::FullMatrix<Complex> &matrix, const std::vector<Weight> &weights,
                                std::size_t size)
{
  std::vector<Complex> half(matrix.m() * size);
  for (std::size_t i = 0; i < matrix.m(); ++i)
    for (const Weight &w : weights)
      half[i * size + w.slot] += w.weight * matrix(i, w.local);
  std::vector<Complex> whole(size * size);
  for (const Weight &w : weights)
    for (std::size_t slot = 0; slot < size; ++slot)
      whole[w.slot * size + slot] += w.weight * half[w.local * size + slot];
  return whole;
}
} // namespace

template <int dim>
template <typename Number>
UserCells<dim>::UserCells(const dealii::DoFHandler<dim> &dof_handler,
                          const dealii::AffineConstraints<Number> &constraints, const Communicator &comm)
    : comm(comm), owned(dof_handler.locally_owned_dofs()),
      extent(bounding_box_of(dof_handler.get_triangulation(), comm)), records(extent.lower)
{
  std::vector<std::vector<DofId>> masters;
  comm.together(
      [&]
      {
        if (!constraints.is_closed() && constraints.n_constraints() > 0)
          throw InputError("the constraints are not closed. Call close() on them first.");
        std::vector<DofId> ids;
        for (const Iterator &cell : dof_handler.active_cell_iterators())
          if (cell->is_locally_owned())
          {
            ids.resize(cell->get_fe().n_dofs_per_cell());
            cell->get_dof_indices(ids);
            std::vector<DofId> own;
            std::vector<Weight> terms = resolve_constraints(ids, constraints, own);
            if (own.empty())
              continue;
            iterators.push_back(cell);
            weights.push_back(std::move(terms));
            masters.push_back(std::move(own));
          }
      });

  std::vector<DofId> table(owned.begin(), owned.end());
  for (const std::vector<DofId> &own : masters)
    std::copy_if(own.begin(), own.end(), std::back_inserter(table),
                 [&](DofId id) { return !owned.is_element(id); });
  sort_unique(table);
  for (const DofId id : table)
    records.dofs.push_back(Dof::untouched(id));
  for (std::size_t number = 0; number < iterators.size(); ++number)
  {
    std::vector<Index> places;
    for (const DofId id : masters[number])
      places.push_back(Index(std::lower_bound(table.begin(), table.end(), id) - table.begin()));
    records.add({vertex_box(*iterators[number]), places});
    records.extend_supports(records.size() - 1, comm.rank());
  }
  records.merge_shared_dofs(owned.n_elements() > 0 ? owned.nth_index_in_set(0) : 0, owned.n_elements(), comm);
}

template <int dim>
typename UserCells<dim>::Assembled UserCells<dim>::assemble(const Assemble &function,
                                                            const Checkerboard &board) const
{
  std::vector<StoredMatrices> stored(iterators.size());
  // For each DoF: the summed moduli of its diagonal entries, and of all entries in its rows.
  std::vector<std::array<double, 2>> sizes(records.dofs.size());
  bool has_layers = false;
  bool feels_layers = false;
  const auto assemble_cell = [&](Index number)
  {
    const Cell cell = records[number];
    const std::size_t size = cell.dofs.size();
    const auto matrix_under = [&](const Stretch &stretch)
    {
      const unsigned int shape_functions = iterators[number]->get_fe().n_dofs_per_cell();
      dealii::FullMatrix<Complex> matrix(shape_functions, shape_functions);
      // A curved cell may bulge into a layer that misses its box. That must not count, or the same key would
      // stand for different matrices.
      function(
          iterators[number],
          [&](int axis, double x) -> Complex
          { return axis >= 0 && axis < dim && stretch.layer_on(axis, cell.box) ? stretch(axis, x) : 1.; },
          matrix);
      check_cell_matrix(matrix, shape_functions, cell.box.centre(), dim);
      std::vector<Complex> result = on_masters(matrix, weights[number], size);
      stored[number].add(StoredMatrices::key_of(stretch, cell.box), result, Index(size));
      return result;
    };
    const std::vector<Complex> plain = matrix_under(Stretch());
    for (std::size_t i = 0; i < size; ++i)
    {
      sizes[cell.dofs[i]][0] += std::abs(plain[i * size + i]);
      for (std::size_t j = 0; j < size; ++j)
        sizes[cell.dofs[i]][1] += std::abs(plain[i * size + j].real()) + std::abs(plain[i * size + j].imag());
    }
    // A transfer drops some of a patch's layers, which on this cell gives the stretch of a neighbouring
    // patch.
    for (const Index patch : board.patches_of(records.centre(number)))
      if (const Stretch stretch = board.stretch(unflatten(patch, board.shape()));
          !stored[number].has(StoredMatrices::key_of(stretch, cell.box)))
      {
        has_layers = true;
        feels_layers = matrix_under(stretch) != plain || feels_layers;
      }
  };
  comm.together(
      [&]
      {
        for (Index number = 0; number < records.size(); ++number)
          assemble_cell(number);
      });
  if (comm.any(has_layers) && !comm.any(feels_layers))
    throw InputError("the cells' matrices do not depend on the stretch, so the patches would have no PML. "
                     "Multiply the stretch of your own PML by the one that the function is given.");

  const std::vector<double> scales = scales_for(sizes);
  Assembled result{Cells(records.origin), {}};
  result.cells.dofs = records.dofs;
  comm.together(
      [&]
      {
        for (Index number = 0; number < records.size(); ++number)
        {
          Cell cell = records[number];
          StoredMatrices matrices = std::move(stored[number]);
          std::vector<double> own;
          for (const Index dof : cell.dofs)
            own.push_back(scales[dof]);
          matrices.scale(own);
          matrices.attach_to(cell);
          result.cells.add(cell);
        }
      });
  for (std::size_t dof = 0; dof < scales.size(); ++dof)
    if (owned.is_element(records.dofs[dof].id))
      result.scales.push_back(scales[dof]);
  return result;
}

template <int dim>
std::vector<double> UserCells<dim>::scales_for(const std::vector<std::array<double, 2>> &sizes) const
{
  dealii::IndexSet ghosts(owned.size());
  for (const Dof &dof : records.dofs)
    ghosts.add_index(dof.id);
  std::array<dealii::LinearAlgebra::distributed::Vector<double>, 2> sums;
  for (const std::size_t kind : {0, 1})
  {
    sums[kind].reinit(owned, ghosts, comm.handle());
    for (std::size_t dof = 0; dof < sizes.size(); ++dof)
      sums[kind](records.dofs[dof].id) += sizes[dof][kind];
    sums[kind].compress(dealii::VectorOperation::add);
    sums[kind].update_ghost_values();
  }
  std::vector<double> scales;
  for (const Dof &dof : records.dofs)
  {
    // A Lagrange multiplier has a zero on the diagonal, and a constrained DoF has no row at all.
    const double diagonal = std::as_const(sums[0])(dof.id);
    const double size = diagonal > 0 ? diagonal : std::as_const(sums[1])(dof.id);
    scales.push_back(size > 0 ? std::ldexp(1., -std::ilogb(size) / 2) : 1);
  }
  return scales;
}

template class UserCells<2>;
template class UserCells<3>;
template UserCells<2>::UserCells(const dealii::DoFHandler<2> &, const dealii::AffineConstraints<double> &,
                                 const Communicator &);
template UserCells<3>::UserCells(const dealii::DoFHandler<3> &, const dealii::AffineConstraints<double> &,
                                 const Communicator &);
template UserCells<2>::UserCells(const dealii::DoFHandler<2> &, const dealii::AffineConstraints<Complex> &,
                                 const Communicator &);
template UserCells<3>::UserCells(const dealii::DoFHandler<3> &, const dealii::AffineConstraints<Complex> &,
                                 const Communicator &);
} // namespace lsweeps
