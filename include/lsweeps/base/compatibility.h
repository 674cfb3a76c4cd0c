#pragma once

#include <deal.II/base/config.h>
#include <deal.II/base/data_out_base.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

// A deal.II without complex values, the default from 9.7 on, has not compiled its vectors for them.
#ifndef DEAL_II_WITH_COMPLEX_VALUES
#include <deal.II/base/partitioner.templates.h>
#include <deal.II/lac/la_parallel_vector.templates.h>
#endif

/// This header hides the differences between the versions of deal.II, from 9.4 on.
namespace lsweeps::compatibility
{
#if DEAL_II_VERSION_GTE(9, 5, 0)
inline constexpr auto fastest_compression = dealii::DataOutBase::CompressionLevel::best_speed;
#else
inline constexpr auto fastest_compression = dealii::DataOutBase::VtkFlags::best_speed;
#endif

template <typename Number>
void reinit(dealii::AffineConstraints<Number> &constraints, [[maybe_unused]] const dealii::IndexSet &owned,
            const dealii::IndexSet &relevant)
{
#if DEAL_II_VERSION_GTE(9, 6, 0)
  constraints.reinit(owned, relevant);
#else
  constraints.reinit(relevant);
#endif
}

template <int dim>
MPI_Comm communicator_of(const dealii::DoFHandler<dim> &dof_handler)
{
#if DEAL_II_VERSION_GTE(9, 7, 0)
  return dof_handler.get_mpi_communicator();
#else
  return dof_handler.get_communicator();
#endif
}
} // namespace lsweeps::compatibility
