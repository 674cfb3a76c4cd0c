#include "dof_handler_checks.h"
#include "own_sweeps.h"

#include <lsweeps/base/compatibility.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/krylov/petsc.h>

#include <deal.II/lac/la_parallel_vector.h>

namespace lsweeps
{
/// Moves vectors between the caller's numbering and the patches' rows.
template <int dim>
struct Preconditioner<dim>::Implementation
{
  /// `make` takes the communicator and the log, and returns the sweeps.
  template <typename Make>
  Implementation(const dealii::DoFHandler<dim> &dof_handler, std::ostream *stream, const Make &make)
      : comm(checked_communicator(dof_handler))
  {
    check_dofs(dof_handler, comm);
    sweeps = make(comm, Log(comm.is_root() ? stream : nullptr));

    // Our rows follow the patches, so in the caller's numbering they are ghosts.
    DiscreteSystem &system = sweeps->system();
    for (std::size_t dof = 0; dof < system.cells.dofs.size(); ++dof)
      if (system.numbering.owns(Index(dof)))
        ids.push_back(system.cells.dofs[dof].id);
    const dealii::IndexSet &owned = dof_handler.locally_owned_dofs();
    dealii::IndexSet ghosts(owned.size());
    ghosts.add_indices(ids.begin(), ids.end());
    exchanged.reinit(owned, ghosts, comm.handle());
    system.cells = Cells(system.cells.origin);
  }

  template <typename Number>
  Implementation(const dealii::DoFHandler<dim> &dof_handler,
                 const dealii::AffineConstraints<Number> &constraints, const AssembleCell &assemble,
                 const AdditionalData &data, std::ostream *stream)
      : Implementation(dof_handler, stream,
                       [&](const Communicator &ranks, const Log &log)
                       { return general_sweeps(dof_handler, constraints, assemble, data, ranks, log); })
  {
  }

  /// A vector may fit on some ranks alone, and these must not wait for the others.
  void check_vectors(bool fit) const
  {
    if (comm.any(!fit))
      throw std::invalid_argument("the preconditioner's vectors, or both blocks of a real one, must have the "
                                  "DoFHandler's locally owned DoFs.");
  }

  /// The result is the source plus (M - 1) times its free rows, which leaves the other rows as they are.
  void apply(Span<const Complex> source, Span<Complex> destination)
  {
    check_vectors(source.size() == exchanged.locally_owned_size() && destination.size() == source.size());
    // Constrained DoFs have the scale 1.
    const auto scale = [&](std::size_t i) { return sweeps->scales.empty() ? 1 : sweeps->scales[i]; };
    for (std::size_t i = 0; i < source.size(); ++i)
      exchanged.local_element(i) = scale(i) * source[i];
    exchanged.update_ghost_values();
    std::vector<Complex> rows(ids.size());
    for (std::size_t row = 0; row < ids.size(); ++row)
      rows[row] = std::as_const(exchanged)(ids[row]);
    const std::vector<Complex> result = sweep(rows);
    // In two steps, since a small result would drown in the difference.
    for (const bool clears : {true, false})
    {
      exchanged.zero_out_ghost_values();
      for (std::size_t row = 0; row < ids.size(); ++row)
        exchanged(ids[row]) += clears ? -rows[row] : result[row];
      exchanged.compress(dealii::VectorOperation::add);
    }
    for (std::size_t i = 0; i < destination.size(); ++i)
      destination[i] = scale(i) * exchanged.local_element(i);
  }

  /// The sweeps work in single precision, so the vector is first brought near to 1, by a power of two.
  std::vector<Complex> sweep(std::vector<Complex> rows) const
  {
    const Span<double> numbers(reinterpret_cast<double *>(rows.data()), 2 * rows.size());
    double largest = 0;
    for (const double number : numbers)
      largest = std::max(largest, std::abs(number));
    largest = comm.max(largest);
    const double unit = std::isnormal(largest) ? std::ldexp(1., std::ilogb(largest)) : 1;
    for (double &number : numbers)
      number /= unit;
    const ThreadScope threads(sweeps->threads);
    std::vector<double> result(numbers.size());
    sweeps->apply(numbers, result);
    std::transform(result.begin(), result.end(), numbers.begin(),
                   [&](double number) { return unit * number; });
    return rows;
  }

  Communicator comm;
  std::unique_ptr<OwnSweeps> sweeps;
  /// The DoF of each of this rank's rows.
  std::vector<dealii::types::global_dof_index> ids;
  Vector exchanged;
  LinearMap on_pairs = [this](Span<const double> x, Span<double> y)
  {
    apply({reinterpret_cast<const Complex *>(x.data()), x.size() / 2},
          {reinterpret_cast<Complex *>(y.data()), y.size() / 2});
  };
};

template <int dim>
Preconditioner<dim>::Preconditioner(const dealii::DoFHandler<dim> &dof_handler,
                                    const dealii::Mapping<dim> &mapping, const Settings &settings,
                                    double frequency, std::ostream *log)
    : implementation(std::make_unique<Implementation>(dof_handler, log,
                                                      [&](const Communicator &comm, const Log &lines) {
                                                        return acoustic_sweeps(dof_handler, mapping, settings,
                                                                               frequency, comm, lines);
                                                      }))
{
}

template <int dim>
Preconditioner<dim>::Preconditioner(const dealii::DoFHandler<dim> &dof_handler,
                                    const dealii::AffineConstraints<double> &constraints,
                                    const AssembleCell &assemble, const AdditionalData &data,
                                    std::ostream *log)
    : implementation(std::make_unique<Implementation>(dof_handler, constraints, assemble, data, log))
{
}

template <int dim>
Preconditioner<dim>::Preconditioner(const dealii::DoFHandler<dim> &dof_handler,
                                    const dealii::AffineConstraints<Complex> &constraints,
                                    const AssembleCell &assemble, const AdditionalData &data,
                                    std::ostream *log)
    : implementation(std::make_unique<Implementation>(dof_handler, constraints, assemble, data, log))
{
}

template <int dim>
Preconditioner<dim>::~Preconditioner() = default;

template <int dim>
Complex Preconditioner<dim>::stretch(int axis, double x) const
{
  return implementation->sweeps->system().stretch(axis, x);
}

template <int dim>
void Preconditioner<dim>::vmult(Vector &destination, const Vector &source) const
{
  destination.zero_out_ghost_values();
  implementation->apply({source.begin(), source.locally_owned_size()},
                        {destination.begin(), destination.locally_owned_size()});
}

template <int dim>
void Preconditioner<dim>::RealForm::vmult(BlockVector &destination, const BlockVector &source) const
{
  const std::size_t size = sweeps->implementation->exchanged.locally_owned_size();
  for (const BlockVector *vector : {&source, &std::as_const(destination)})
    sweeps->implementation->check_vectors(vector->n_blocks() == 2 &&
                                          vector->block(0).locally_owned_size() == size &&
                                          vector->block(1).locally_owned_size() == size);
  std::vector<Complex> values(size);
  for (std::size_t i = 0; i < size; ++i)
    values[i] = {source.block(0).local_element(i), source.block(1).local_element(i)};
  sweeps->implementation->apply(values, values);
  destination.zero_out_ghost_values();
  for (std::size_t i = 0; i < size; ++i)
  {
    destination.block(0).local_element(i) = values[i].real();
    destination.block(1).local_element(i) = values[i].imag();
  }
}

template <int dim>
void Preconditioner<dim>::attach(PC pc) const
{
  make_shell_preconditioner(implementation->on_pairs, "L-sweeps", pc);
}

template class Preconditioner<2>;
template class Preconditioner<3>;
} // namespace lsweeps
