#pragma once

#include <lsweeps/base/geometry.h>

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

/// Whether the operator is applied cell by cell, or is a PETSc matrix that deal.II has assembled.
enum class OperatorKind
{
  matrix_free,
  assembled
};

/// These types describe a problem and its solver. doc/parameters.md gives the meaning and the unit of each
/// setting under its parameter's name. An empty optional or list leaves the choice to LSweeps.
namespace lsweeps
{
/// An axisymmetric problem has two dimensions: x is the radius, and z the axis.
enum class Geometry
{
  cartesian,
  axisymmetric
};
enum class FileFormat
{
  automatic,
  raw,
  npy,
  text,
  segy,
  su,
  rsf,
  hdf5,
  npz,
  matlab,
  netcdf,
  nifti,
  fortran,
  seplib
};
enum class RawType
{
  float32,
  float64
};
enum class ByteOrder
{
  little,
  big
};
enum class FastestAxis
{
  automatic,
  z,
  x
};
enum class Quadrature
{
  blended,
  gauss,
  lobatto
};
enum class Refinement
{
  uniform,
  wavelength,
  graded,
  automatic,
  fitted
};
/// Says how the relative error of a solve is measured: `overall` in the 2-norm over all its receivers, or
/// `local` at the worst receiver, relative to the level of the field around that receiver.
enum class ErrorMeasure
{
  automatic,
  overall,
  local
};
enum class Method
{
  sweeps,
  direct
};
enum class ScheduleKind
{
  merged,
  classic
};
enum class PatchSolverKind
{
  condensation,
  mumps,
  diagonalisation,
  automatic
};
enum class FactorBits
{
  automatic,
  b16,
  b32
};
enum class RankAssignment
{
  balanced,
  rows
};
enum class KrylovMethod
{
  gmres,
  bicgstab
};
enum class KrylovVectors
{
  automatic,
  seams,
  full
};
enum class Residual
{
  true_residual,
  preconditioned
};
enum class DirectPrecision
{
  double_precision,
  single_precision
};
enum class DirectOrdering
{
  geometric,
  amd,
  amf,
  pord,
  scotch
};

/// A boundary id or a material: the number of a Gmsh physical group.
using GroupId = int;

/// The boundary ids of a box's sides. Left and right are at the least and the greatest x, front and back at
/// those of y, and top and bottom at those of z. `all` stands for every side that has no other condition.
namespace box_side
{
inline constexpr GroupId left = -1;
inline constexpr GroupId right = -2;
inline constexpr GroupId front = -3;
inline constexpr GroupId back = -4;
inline constexpr GroupId top = -5;
inline constexpr GroupId bottom = -6;
inline constexpr GroupId all = -7;
} // namespace box_side

/// A named physical group of a mesh file.
struct MeshGroup
{
  /// The dimension of the group's elements.
  int dimension = 0;
  GroupId id = 0;
  std::string name;
};

/// Defines one property of the medium by a function, a formula, a file or an array. In addition, `materials`
/// may give values for some materials of a mesh, or for the labels of a file that is a mask.
struct PropertySettings
{
  std::function<double(const Point &)> function;
  std::string expression;
  std::string file;
  std::map<GroupId, double> materials;
  FileFormat format = FileFormat::automatic;
  std::vector<int> samples;
  std::vector<double> spacing;
  std::vector<double> origin;
  /// The unit of the values. If it is empty, the unit that the file states is taken, or else the SI unit.
  std::string unit;
  FastestAxis fastest_axis = FastestAxis::automatic;
  RawType raw_type = RawType::float32;
  ByteOrder byte_order = ByteOrder::little;
  std::string dataset;
  /// The values of a grid in memory, in place of a file. They must be the same on every rank, and `samples`
  /// must give their shape. They are indexed z, (y,) x, with x fastest; or x, (y,) z if `fastest_axis` is z.
  std::shared_ptr<const std::vector<float>> values = {};
  /// The order of the array's indices, such as "xz". It overrides `fastest_axis`.
  std::string axes = {};
  /// Selects one model from an array that holds a batch of them, counted from 0.
  std::vector<int> index = {};
};

struct MediumSettings
{
  PropertySettings wave_speed;
  PropertySettings density;
  PropertySettings quality_factor;
  /// The attenuation, which may be given in place of the quality factor.
  PropertySettings attenuation = {};
  std::optional<double> attenuation_exponent = {};
  std::optional<double> reference_frequency = {};
};

enum class MediumProperty
{
  wave_speed,
  density,
  quality_factor,
  attenuation
};

struct DomainSettings
{
  std::vector<double> lower_corner;
  std::vector<double> upper_corner;
  bool free_surface = false;
  std::optional<int> absorbing_cells;
  std::optional<double> absorbing_strength;
  std::string mesh_file;
  std::vector<GroupId> sound_soft;
  std::vector<GroupId> sound_hard;
  /// The specific impedance Z in Pa s/m, by boundary id: (1/rho) du/dn = i omega u / Z.
  std::map<GroupId, Complex> impedances;
  std::optional<std::vector<GroupId>> round_boundaries;
  /// The PML's thickness in cells on each side, in place of the single `absorbing_cells`. The order is lower
  /// x, upper x, and so on for each axis.
  std::vector<int> absorbing_cells_by_side = {};
  /// The PML's strength ln(1/R) on each side, in the same order, in place of the single `absorbing_strength`.
  std::vector<double> absorbing_strength_by_side = {};
  /// Further impedances, by boundary id, whose real and imaginary parts are formulas in the frequency f.
  std::map<GroupId, std::array<std::string, 2>> impedance_formulas = {};
  /// The normal velocity into the medium, in m/s, by boundary id. It is the parameter Survey/Boundary
  /// velocities.
  std::map<GroupId, Complex> velocities = {};
  /// The boundaries that get a PML. It is the parameter Domain/Absorbing boundaries.
  std::vector<GroupId> absorbing = {};
};

struct DiscretizationSettings
{
  int degree = 4;
  double points_per_wavelength = 6;
  Quadrature quadrature = Quadrature::blended;
  Refinement refinement = Refinement::automatic;
  std::optional<double> accuracy = {};
  bool estimate_error = true;
  std::optional<double> cell_size = {};
  std::optional<double> local_refinement = {};
  /// Whether LSweeps chooses the degree, as with `auto` in a parameter file. If this is empty, it does so
  /// only if an `accuracy` is set and `degree` still has its default value.
  std::optional<bool> chooses_degree = {};
  /// Whether LSweeps chooses `points_per_wavelength`, by the same rule as for `chooses_degree`.
  std::optional<bool> chooses_points = {};
  ErrorMeasure error_measure = ErrorMeasure::automatic;
};

struct SolverSettings
{
  Method method = Method::sweeps;
  std::vector<int> patches;
  /// For each axis, the coordinates in metres of the planes that cut the domain into patches.
  std::vector<std::vector<double>> cuts;
  ScheduleKind schedule = ScheduleKind::merged;
  PatchSolverKind patch_solver = PatchSolverKind::automatic;
  FactorBits factor_bits = FactorBits::automatic;
  /// The thickness in cells of the PML round each patch: one value for all axes, or one per axis.
  std::vector<int> layer_cells;
  /// The cells between a patch's own part of the domain and its PML: one value for all axes, or one per axis.
  std::vector<int> overlap_cells;
  std::optional<double> layer_strength;
  RankAssignment rank_assignment = RankAssignment::balanced;
  KrylovMethod krylov_method = KrylovMethod::gmres;
  KrylovVectors krylov_vectors = KrylovVectors::automatic;
  Residual residual = Residual::true_residual;
  double tolerance = 1e-6;
  int maximum_iterations = 500;
  std::optional<int> restart;
  std::optional<int> sources_at_once;
  /// The most memory that the run may use, in MB, summed over the ranks.
  std::optional<double> memory_limit;
  DirectPrecision direct_precision = DirectPrecision::double_precision;
  DirectOrdering direct_ordering = DirectOrdering::geometric;
  double low_rank_tolerance = 0;
  /// Whether LSweeps chooses the `tolerance`, by the same rule as for DiscretizationSettings::chooses_degree.
  std::optional<bool> chooses_tolerance = {};
  /// The number of threads on each rank.
  std::optional<int> threads = {};
  /// The number of groups of ranks that solve different frequencies and sources. Only the program and the
  /// Python package use it: a Problem takes all the ranks that it is given.
  std::optional<int> groups = {};
  OperatorKind operator_kind = OperatorKind::matrix_free;
};

struct Settings
{
  int dimension = 2;
  MediumSettings medium;
  DomainSettings domain;
  DiscretizationSettings discretization;
  SolverSettings solver;
  /// The imaginary part of omega, in 1/s. It is the parameter Survey/Damping.
  double damping = 0;
  Geometry geometry = Geometry::cartesian;
};

/// The strength, the delay and the kind of a point source. Its right-hand side f is weight exp(i omega delay)
/// times a unit monopole, or times a dipole.
struct Firing
{
  /// Returns whether this is a unit monopole without a delay.
  bool is_plain() const { return weight == 1. && delay == 0 && !dipole; }

  Complex weight = 1;
  /// The time at which the source fires, in seconds.
  double delay = 0;
  /// If this is set, the source is a dipole: its field is the derivative of a monopole's field with respect
  /// to the source's position, along this vector.
  std::optional<Point> dipole = {};
};

enum class TransducerShape
{
  none,
  bowl,
  piston
};

/// A transducer, modelled as an acoustically transparent sheet of monopoles with the surface density f = -2 i
/// omega v, whose field is the Rayleigh integral. For a Cartesian problem in 2D, a bowl is an arc and a
/// piston is a strip. Lengths are in metres.
struct Transducer
{
  TransducerShape shape = TransducerShape::piston;
  /// The position of a bowl's apex, or of a piston's centre.
  Point position{};
  /// The direction in which the transducer faces.
  Point direction{};
  double diameter = 0;
  double radius_of_curvature = 0;
  /// The normal velocity v, in m/s.
  Complex velocity = 1;
  double hole_diameter = 0;
  /// The time at which the transducer fires, in seconds.
  double delay = 0;
};

/// The right-hand side of one solve: the sum of whatever is given.
struct Source
{
  /// The positions of the point sources, in metres.
  std::vector<Point> points;
  /// A distributed source term f, as a function of position; it is not a mass density. The function is only
  /// sampled, so a source that is far narrower than a cell should be given as an `expression`.
  std::function<Complex(const Point &)> density;
  /// The direction in which an incident plane wave of unit amplitude travels. The unknown of the solve is
  /// then the scattered field.
  std::optional<Point> plane_wave;
  /// A distributed source term f, as a formula in x, (y,) z.
  std::string expression = {};
  /// How each of the `points` fires. If it is empty, they are all unit monopoles.
  std::vector<Firing> firings = {};
  /// The indices of the survey's receivers that record this source, in the order in which their values are
  /// returned. By default all receivers record it.
  std::optional<std::vector<int>> receivers = {};
  std::vector<Transducer> transducers = {};
  /// Whether the boundaries in DomainSettings::velocities move in this solve. Otherwise they stand still.
  bool moves_boundaries = false;
  /// The point to which steer() has focused the transducers, if it has.
  std::optional<Point> aim = {};

  /// Returns how the point source with the index `point` fires.
  Firing firing(std::size_t point) const { return firings.empty() ? Firing() : firings[point]; }
  /// Returns whether the source is a single monopole and nothing else. Only such a source has a transmission
  /// loss.
  bool is_one_monopole() const
  {
    return points.size() == 1 && !firing(0).dipole && !plane_wave && !density && expression.empty() &&
           transducers.empty() && !moves_boundaries;
  }
  /// Returns the entries of `of_all`, a list with one entry for each of the survey's receivers, that belong
  /// to the receivers that record this source.
  template <typename T>
  std::vector<T> recorded(const std::vector<T> &of_all) const
  {
    if (!receivers)
      return of_all;
    std::vector<T> own;
    own.reserve(receivers->size());
    for (const int receiver : *receivers)
      own.push_back(of_all[receiver]);
    return own;
  }
};

/// The sources to solve for at one frequency, one solve each, and the places where their fields are reported.
struct Survey
{
  std::vector<Source> sources;
  std::vector<Point> receivers;
  /// The unit vectors along which the far-field pattern of each plane wave is computed.
  std::vector<Point> far_field_directions = {};
  /// Whether the Focus of each solve is computed.
  bool finds_focus = false;
  /// The region in which the focus is sought. If it is empty, the search is round the point at which the
  /// source's transducers aim, or else in the whole domain.
  Box focus_region = {};
  /// Whether the fields in the whole domain are results too. Their error then counts in the estimate and, if
  /// an accuracy is set, they are resolved next to the sources.
  bool wants_fields = false;
  /// Whether the transmission loss is a result. If so, each receiver's error is by default measured against
  /// the local level of the field; see ErrorMeasure.
  bool wants_levels = false;
};

/// The peak of the field's amplitude in a region.
struct Focus
{
  Point position{};
  double amplitude = 0;
  /// The full width at half that amplitude along each axis, in metres. It is NaN if the domain ends before
  /// the amplitude has fallen to half.
  Point widths{};
  /// Whether the peak lies on the edge of the region, so that the amplitude goes on rising beyond it.
  bool is_at_edge = false;
};

/// The medium at a point, as it was given, before any discretization. The speed is in m/s, and the density in
/// kg/m^3.
struct Fluid
{
  double wave_speed = 0;
  double density = 1;
  /// The quality factor or the attenuation, whichever the medium has.
  double loss = 0;
};

/// The options for reading a table of sources or receivers.
struct TableRequest
{
  enum class Role
  {
    any,
    sources,
    receivers
  };

  /// Says which points are wanted from a table that has columns for both kinds, such as sx and rx.
  Role role = Role::any;
  /// The columns that hold the coordinates, in the syntax of the parameter Survey/Receiver columns.
  std::string columns = {};
  /// The domain. Unless it is empty, it decides between the possible readings of a table without a header.
  Box domain = {};
  /// Whether the rows are the elements of a transducer array.
  bool has_elements = false;
};

/// The rows of a table of sources or receivers.
struct SurveyTable
{
  /// The position of each row, in metres.
  std::vector<Point> points;
  /// The weight, delay and dipole of each row. It is empty unless the table has such columns.
  std::vector<Firing> firings = {};
  /// The label of the shot to which each row belongs. It is empty unless the table has such a column.
  std::vector<std::string> shots = {};
  /// Whether a row holds both a source and a receiver, and so stands for a trace.
  bool has_both_roles = false;
  /// The direction in which each transducer element faces. This list and the two below are empty unless the
  /// table has such columns.
  std::vector<Point> directions = {};
  std::vector<double> diameters = {};
  std::vector<double> hole_diameters = {};
};

/// How one solve ended.
struct Convergence
{
  bool converged = false;
  int iterations = 0;
  /// The true relative residual |b - A u| / |b|, computed from the final solution.
  double residual = 0;
};

/// An estimate of the error of the field at the receivers, and of its causes.
struct ErrorEstimate
{
  enum class Cause
  {
    mesh,
    interfaces,
    near_sources,
    absorbing_layer,
    tolerance
  };

  /// The error relative to the field, measured as the ErrorMeasure says. For a plane wave it is relative to
  /// the scattered field.
  double error = 0;
  /// The part of the error that each cause contributes; the parts add in squares. They are computed only if
  /// the error is large, or misses the requested accuracy.
  std::map<Cause, double> parts;
};
} // namespace lsweeps
