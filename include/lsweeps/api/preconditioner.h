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
/// The L-sweeps preconditioner, for a Helmholtz matrix that the caller's own deal.II program assembles.
///
/// The DoFHandler must hold a scalar FE_Q, with or without hanging nodes, and must number each rank's DoFs
/// consecutively. The mesh covers both the domain, which is the box between the settings' two corners, and
/// the PML, which is all that lies between that box and the mesh's bounding box. The field is zero on the
/// bounding box and on the sound-soft boundary ids. Other faces are sound-hard, unless the settings give
/// their id an impedance.
///
/// With s_k = stretch(k, x_k), and S the product of the s_k, the caller's matrix should discretize the weak
/// form
///
///     sum_k (S / s_k^2) (1/rho) d_k u d_k v - omega^2 S u v / (rho c^2),
///
/// with the quadrature that the settings name. A face with an impedance Z adds -i omega u v / Z, integrated
/// by the Gauss-Lobatto rule on its nodes. The closer the matrix is to that, the fewer the iterations. The
/// factors are in single precision, so the Krylov method should be a flexible one. Every call is collective,
/// except stretch() and real_form().
template <int dim>
class Preconditioner
{
public:
  using Vector = dealii::LinearAlgebra::distributed::Vector<Complex>;
  /// Block 0 is the real part, and block 1 the imaginary part.
  using BlockVector = dealii::LinearAlgebra::distributed::BlockVector<double>;

  /// An adapter for deal.II's Krylov solvers, which take real vectors only.
  class RealForm
  {
  public:
    /// `sweeps` must outlive this object.
    explicit RealForm(const Preconditioner &sweeps) : sweeps(&sweeps) {}
    /// Applies the preconditioner to `source`, and stores the result in `destination`. Throws
    /// std::invalid_argument unless each has two blocks with the DoFHandler's locally owned DoFs.
    void vmult(BlockVector &destination, const BlockVector &source) const;

  private:
    const Preconditioner *sweeps;
  };

  /// Cuts the mesh into patches (subdomains) and factorises them. The degree is the DoFHandler's, and the
  /// mesh is not refined, whatever the settings say. Throws an InputError for invalid settings or an
  /// unsuitable DoFHandler.
  /// @param dof_handler The mesh and its DoFs. It is not needed after the call.
  /// @param mapping The mapping of the cells. It is not needed after the call.
  /// @param settings The medium, the domain, the boundary conditions and the options of the sweeps.
  /// @param frequency The frequency, in Hz.
  /// @param log Unless null, it receives what was read and chosen, on the first rank.
  Preconditioner(const dealii::DoFHandler<dim> &dof_handler, const dealii::Mapping<dim> &mapping,
                 const Settings &settings, double frequency, std::ostream *log = nullptr);
  ~Preconditioner();
  Preconditioner(const Preconditioner &) = delete;
  Preconditioner &operator=(const Preconditioner &) = delete;

  /// Returns the PML's complex stretch factor along `axis` at the coordinate `x`, which is 1 within the
  /// domain. The call is not collective.
  Complex stretch(int axis, double x) const;

  /// Applies the preconditioner to `source`, and stores the result in `destination`. The entries of Dirichlet
  /// DoFs and of hanging nodes are copied unchanged. Throws std::invalid_argument unless both vectors have
  /// the DoFHandler's locally owned DoFs.
  void vmult(Vector &destination, const Vector &source) const;

  /// Returns an adapter for real block vectors, which refers to this object.
  RealForm real_form() const { return RealForm(*this); }

  /// Makes `pc` a PETSc shell preconditioner that applies this object, which must outlive it. Entries 2i and
  /// 2i + 1 of its real vectors are the real and the imaginary part of DoF i.
  void attach(PC pc) const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};
} // namespace lsweeps
