#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/base/settings.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/la_parallel_block_vector.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <petscpc.h>

#include <iosfwd>
#include <memory>

namespace lsweeps
{
/// The sign convention of a time-harmonic field.
enum class TimeDependence
{
  /// exp(-i omega t), as everywhere else in LSweeps. A PML's stretch has a positive imaginary part.
  minus_i_omega_t,
  /// exp(+i omega t). A PML's stretch has a negative imaginary part.
  plus_i_omega_t
};

/// The L-sweeps preconditioner, for a matrix that the caller's own deal.II program assembles.
///
/// One constructor serves any complex symmetric wave equation, whose cell matrices the caller supplies. The
/// other serves LSweeps's own acoustic equation, from its Settings. In both, each rank's DoFs must be
/// numbered consecutively. The factors are in single precision, so the Krylov method should be a flexible
/// one. Every call is collective, except stretch() and real_form().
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

  /// The complex stretch s(axis, x) = dx~/dx of the coordinate x along an axis, which makes a PML. It is 1
  /// outside the PML.
  using Stretch = std::function<Complex(int axis, double x)>;
  /// Adds the matrix of `cell` to `matrix`, which comes filled with zeros, and with a row for each of the
  /// cell's DoFs. The matrix must be that of the caller's weak form in coordinates that are stretched by the
  /// product of `stretch` and the stretch of the caller's own PML. It must be symmetric, and not Hermitian.
  using AssembleCell = std::function<void(const typename dealii::DoFHandler<dim>::active_cell_iterator &cell,
                                          const Stretch &stretch, dealii::FullMatrix<Complex> &matrix)>;

  /// The options for a system of the caller's own. All but the wavelength may be left out.
  struct AdditionalData
  {
    /// A typical wavelength, in the mesh's unit, for which the patches' PMLs are made. Where waves have
    /// several speeds, take the geometric mean of the shortest and the longest.
    double wavelength = 0;
    /// The number of patches along each axis, or one number for all axes. By default a patch is about 120
    /// DoFs wide in 2D, and 24 in 3D. A rank without a patch has nothing to do.
    std::vector<int> patches = {};
    /// The thickness of a patch's PML, in cells. By default it is 8 to 12 DoFs in 2D, and 4 to 6 in 3D.
    std::optional<int> layer_cells = {};
    /// A wave that crosses that PML at right angles and comes back is damped by exp(-layer_strength).
    std::optional<double> layer_strength = {};
    /// It must be that of the caller's own PML and losses, or the iteration stalls.
    TimeDependence time_dependence = TimeDependence::minus_i_omega_t;
    /// The number of threads on each rank. By default the rank takes its share of the cores.
    std::optional<int> threads = {};
  };

  /// Builds the sweeps for any complex symmetric system: cuts the mesh into patches (subdomains), gives each
  /// a PML, and factorises it. The element may be an FESystem, an edge element, or an hp::FECollection with
  /// FE_Nothing. None of the arguments is needed after the call.
  ///
  /// Throws an InputError for what it cannot serve: matrices that are not symmetric or ignore the stretch,
  /// discontinuous elements, complex constraints, and periodic ones along an axis with several patches.
  /// @param dof_handler The mesh, with the caller's own PML, and its DoFs.
  /// @param constraints The closed constraints of hanging nodes and Dirichlet conditions, for all locally
  /// relevant DoFs. Their inhomogeneities do not matter.
  /// @param assemble It is called for the locally owned cells, from the calling thread: once with a stretch
  /// of 1, and once for each PML of a patch that the cell lies in. If it throws on any rank, all ranks throw.
  /// @param data The wavelength, and the options of the sweeps.
  /// @param log Unless null, it receives what was chosen, on the first rank.
  Preconditioner(const dealii::DoFHandler<dim> &dof_handler,
                 const dealii::AffineConstraints<double> &constraints, const AssembleCell &assemble,
                 const AdditionalData &data, std::ostream *log = nullptr);
  /// The same, for constraints that are stored as complex numbers. Their weights must be real.
  Preconditioner(const dealii::DoFHandler<dim> &dof_handler,
                 const dealii::AffineConstraints<Complex> &constraints, const AssembleCell &assemble,
                 const AdditionalData &data, std::ostream *log = nullptr);

  /// Builds the sweeps for the acoustic equation that `settings` describe.
  ///
  /// The DoFHandler must hold a scalar FE_Q, with or without hanging nodes.
  /// The mesh covers both the domain, which is the box between the settings' two corners, and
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
  /// by the Gauss-Lobatto rule on its nodes. The closer the matrix is to that, the fewer the iterations.
  ///
  /// The degree is the DoFHandler's, and the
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
  /// domain, and everywhere for a system of the caller's own. The call is not collective.
  Complex stretch(int axis, double x) const;

  /// Applies the preconditioner to `source`, and stores the result in `destination`. The entries of
  /// constrained DoFs are copied unchanged. Throws std::invalid_argument unless both vectors have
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
