#pragma once

#include <lsweeps/base/convergence.h>
#include <lsweeps/base/log.h>
#include <lsweeps/equations/equation_system.h>
#include <lsweeps/equations/wave_field.h>
#include <lsweeps/krylov/receiver_watch.h>

namespace lsweeps
{
class FactorisedSystem;
class KrylovSolver;
struct RunPlan;

/// Solves at one frequency for any number of sources, with one set of factors. Its calls are collective.
class FrequencySolver
{
public:
  /// Builds the mesh. The factorisation waits for the first solve, so that a point in a hole of the mesh can
  /// be rejected before it. The object keeps a reference to `medium`.
  FrequencySolver(const RunPlan &plan, Medium &medium, const Communicator &comm);
  ~FrequencySolver();

  /// Returns this solver's own copy of the plan. mesh() and threads() return parts of it.
  RunPlan &plan() const { return *own_plan; }
  const MeshPlan &mesh() const;
  int threads() const;
  FactorisedSystem &factors() const { return *factorised; }
  EquationSystem &system() const;
  const Locator &locator() const { return *own_locator; }
  Sampler &sampler() const { return *own_sampler; }
  /// Returns the locations of the points, as locate_or_refuse() does.
  std::vector<Location> locate(const std::vector<Point> &points, const std::string &noun) const
  {
    return locate_or_refuse(locator(), points, mesh().dim, noun);
  }

  std::vector<Location> locate_receivers(const Survey &survey) const
  {
    return lsweeps::locate_receivers(locator(), survey, mesh().dim);
  }

  void factorise();
  /// Replaces the medium, and discards the factors. `keeps_dofs` must have been set before the first solve.
  /// The mesh, and the choice of which near fields are corrected, remain those of the first medium.
  void set_medium(Medium &medium);
  /// Sets the azimuthal order of an axisymmetric problem, for which `keeps_dofs` must be set; for any other
  /// problem it does nothing. `summed` are the sources in whose sums this order is a term.
  void set_order(int order, Span<const Source> summed = {});
  /// Sets the wavenumber along y of a 2.5D problem, whose table of DoFs is always kept.
  void set_transverse_wavenumber(Complex wavenumber);
  /// Adopts the tolerance and the purpose of another plan for the same mesh, and keeps the factors.
  void set_tolerance(const RunPlan &other);
  Medium &medium() const { return *present; }
  bool is_factorised() const { return krylov != nullptr; }
  /// Throws an InputError if the mesh or the medium cannot take `source`, as when it lies in a hole of the
  /// mesh.
  void check(const Source &source) const;

  /// Solves for as many of the first `sources` as make one batch, and returns the convergence of each.
  /// `receivers_of`, unless it is empty, returns the points at which a source's solve is watched (see
  /// ReceiverWatch), or none if other results count too.
  using ReceiversOf = std::function<std::vector<Point>(const Source &)>;
  std::vector<Convergence> solve_some(Span<const Source> sources, const IterationMonitor &monitor = {},
                                      const ReceiversOf &receivers_of = {});
  /// Returns the field of one source of the last solve_some(). It is valid until the next solve.
  WaveField field(int column) const;
  std::optional<PlaneWave> wave_of(const Source &source) const
  {
    return source.plane_wave ? std::optional(sampler().plane_wave(*source.plane_wave)) : std::nullopt;
  }
  /// Returns the solution vectors of the last solve_some().
  const Fields &fields() const { return solved; }
  /// Solves for the right-hand sides that `fill` writes, one per column of `result.batch`.
  std::vector<Convergence> solve_loads(const std::function<void(Span<double>)> &fill, Fields &result,
                                       const IterationMonitor &monitor,
                                       const ReceiverWatch::Rows &watched = {});
  /// Returns b^T u for each of the first `columns` fields u in `all`, where b is the right-hand side of
  /// `source`. The matrix is symmetric, so this equals the field of `source` as measured by the right-hand
  /// side that produced u.
  std::vector<Complex> products_with(const Source &source, const Fields &all, int columns) const;
  /// Solves for one further load until the residual is `share` of it, unseen by PETSc's options. It gives up
  /// after about twice the iterations that the sources have needed.
  void solve_roughly(Span<const double> load, Span<double> solution, double share);

  PhaseTimes times;
  /// Whether the table of DoFs is kept after the factorisation. A further factorisation needs it.
  bool keeps_dofs = false;

private:
  void start_krylov();
  /// Returns the owned rows of the nodes that lie nearest to those of the points that this rank holds.
  std::vector<Index> nearest_rows(const std::vector<Point> &points) const;

  std::unique_ptr<RunPlan> own_plan;
  /// The medium for which the mesh was made, and the one that its cells now hold.
  const Medium &planned;
  Medium *present;
  std::unique_ptr<FactorisedSystem> factorised;
  std::optional<Locator> own_locator;
  std::unique_ptr<Sampler> own_sampler;
  /// The matrix that deal.II has assembled, or null if the operator is matrix-free.
  PetscHandle<Mat, MatDestroy> assembled;
  std::unique_ptr<KrylovSolver> krylov;
  LongVector<double> b;
  // The solutions of the last solve_some(), and the incident plane wave of each, if it has one.
  Fields solved;
  std::vector<std::optional<PlaneWave>> waves;
  int most_iterations = 0;
  Complex transverse_wavenumber = 0;
};
} // namespace lsweeps
