#pragma once

#include <lsweeps/api/preconditioner.h>
#include <lsweeps/base/log.h>
#include <lsweeps/system/discrete_system.h>

namespace lsweeps
{
/// The factorised patches behind a Preconditioner. Their system's DoFs have the ids of the caller's
/// DoFHandler.
class OwnSweeps
{
public:
  virtual ~OwnSweeps() = default;

  virtual DiscreteSystem &system() = 0;
  /// Collective. Applies the sweeps to a vector on the system's rows.
  virtual void apply(Span<const double> source, Span<double> output) = 0;

  int threads = 1;
  /// If the patches hold D A D in place of the caller's matrix A: the diagonal of D, on the locally owned
  /// DoFs.
  std::vector<double> scales;
};

/// Each is collective, checks its arguments, and refers to `comm`. They are those of Preconditioner's
/// constructors.
template <int dim>
std::unique_ptr<OwnSweeps> acoustic_sweeps(const dealii::DoFHandler<dim> &dof_handler,
                                           const dealii::Mapping<dim> &mapping, const Settings &given,
                                           double frequency, const Communicator &comm, const Log &log);
template <int dim, typename Number>
std::unique_ptr<OwnSweeps> general_sweeps(const dealii::DoFHandler<dim> &dof_handler,
                                          const dealii::AffineConstraints<Number> &constraints,
                                          const typename Preconditioner<dim>::AssembleCell &assemble,
                                          const typename Preconditioner<dim>::AdditionalData &data,
                                          const Communicator &comm, const Log &log);
} // namespace lsweeps
