#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/base/settings.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <petscpc.h>

#include <memory>

namespace lsweeps
{
/// L-sweeps for the Helmholtz matrix of one's own deal.II program.
///
/// The DoFHandler holds a scalar FE_Q, with hanging nodes or without, and numbers each rank's DoFs
/// consecutively. The mesh covers the domain between the settings' two corners and, outside it, the absorbing
/// layer: all that lies between those corners and the mesh's bounding box. The field is zero on that box and
/// on the sound-soft boundary ids; other faces are sound-hard unless the settings give their id an impedance.
///
/// The caller's matrix should be the weak form, with S the product of the s_k = stretch(k, x_k),
///
///     sum_k (S / s_k^2) (1/rho) d_k u d_k v - omega^2 S u v / (rho c^2),
///
/// with the quadrature that the settings name. The nearer it is to that, the fewer the iterations. The
/// factors are in single precision, so the Krylov method should be a flexible one. Every call is collective.
template <int dim>
class Preconditioner
{
public:
  using Vector = dealii::LinearAlgebra::distributed::Vector<Complex>;

  /// Factorises the patches. The degree is the DoFHandler's, and the mesh is not refined, whatever the
  /// settings say. Neither the DoFHandler nor the mapping is needed afterwards. Throws an InputError for bad
  /// settings.
  Preconditioner(const dealii::DoFHandler<dim> &dof_handler, const dealii::Mapping<dim> &mapping,
                 const Settings &settings, double frequency);
  ~Preconditioner();
  Preconditioner(const Preconditioner &) = delete;
  Preconditioner &operator=(const Preconditioner &) = delete;

  /// The layer's stretch of an axis at coordinate `x`; 1 within the domain. This call alone is not
  /// collective.
  Complex stretch(int axis, double x) const;

  /// One application. Rows that are fixed or hang are copied.
  void vmult(Vector &destination, const Vector &source) const;

  /// Makes `pc` a shell that applies this object, which must outlive it. Entries 2i and 2i + 1 of its real
  /// vectors are the real and the imaginary part of DoF i.
  void attach(PC pc) const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};
} // namespace lsweeps
