#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/base/settings.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/lac/la_parallel_block_vector.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <petscpc.h>

#include <iosfwd>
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
/// with the quadrature that the settings name. A face with an impedance Z adds -i omega u v / Z, by the
/// Gauss-Lobatto rule on its nodes. The nearer the matrix is to that, the fewer the iterations. The factors
/// are in single precision, so the Krylov method should be a flexible one. Every call is collective.
template <int dim>
class Preconditioner
{
public:
  using Vector = dealii::LinearAlgebra::distributed::Vector<Complex>;
  /// Block 0 is the real part, and block 1 the imaginary part.
  using BlockVector = dealii::LinearAlgebra::distributed::BlockVector<double>;

  /// The preconditioner for deal.II's Krylov solvers, which take real vectors only.
  class RealForm
  {
  public:
    /// `sweeps` must outlive this object.
    explicit RealForm(const Preconditioner &sweeps) : sweeps(&sweeps) {}
    void vmult(BlockVector &destination, const BlockVector &source) const;

  private:
    const Preconditioner *sweeps;
  };

  /// Factorises the patches. The degree is the DoFHandler's, and the mesh is not refined, whatever the
  /// settings say. Neither the DoFHandler nor the mapping is needed afterwards. `log`, unless null, is told
  /// what was read and chosen, on the first rank. Throws an InputError for bad settings.
  Preconditioner(const dealii::DoFHandler<dim> &dof_handler, const dealii::Mapping<dim> &mapping,
                 const Settings &settings, double frequency, std::ostream *log = nullptr);
  ~Preconditioner();
  Preconditioner(const Preconditioner &) = delete;
  Preconditioner &operator=(const Preconditioner &) = delete;

  /// The layer's stretch of an axis at coordinate `x`; 1 within the domain. This call alone is not
  /// collective.
  Complex stretch(int axis, double x) const;

  /// One application. Rows that are fixed or hang are copied.
  void vmult(Vector &destination, const Vector &source) const;

  RealForm real_form() const { return RealForm(*this); }

  /// Makes `pc` a shell that applies this object, which must outlive it. Entries 2i and 2i + 1 of its real
  /// vectors are the real and the imaginary part of DoF i.
  void attach(PC pc) const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};
} // namespace lsweeps
