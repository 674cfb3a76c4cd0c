#pragma once

#include <lsweeps/base/geometry.h>

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

/// What describes a problem and its solver. doc/parameters.md gives the meaning and the unit of each member
/// under its parameter's name. An empty optional or list leaves the choice to LSweeps.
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
/// What the relative error of a solve is taken against: the norm over all its receivers, or each receiver's
/// local level.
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

/// The ids of a box's sides: the least and the greatest x, y and z; and every side that has no other
/// condition.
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

/// A physical group of a mesh file that has a name.
struct MeshGroup
{
  /// Of its elements.
  int dimension = 0;
  GroupId id = 0;
  std::string name;
};

/// One property of the medium: a function, a formula, a file or an array, and values for some materials of a
/// mesh or for the labels of a mask.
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
  /// Empty for the file's own unit, or else the SI unit.
  std::string unit;
  FastestAxis fastest_axis = FastestAxis::automatic;
  RawType raw_type = RawType::float32;
  ByteOrder byte_order = ByteOrder::little;
  std::string dataset;
  /// A grid in memory, in place of a file, and the same on every rank. It needs `samples`, and is indexed
  /// z, (y,) x, with x fastest, unless `fastest_axis` is z: then x, (y,) z.
  std::shared_ptr<const std::vector<float>> values = {};
  /// Such as "xz"; it wins over `fastest_axis`.
  std::string axes = {};
  std::vector<int> index = {};
};

struct MediumSettings
{
  PropertySettings wave_speed;
  PropertySettings density;
  PropertySettings quality_factor;
  /// In place of the quality factor.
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
  /// In place of the one value for all sides: the lower and the upper side of each axis in turn.
  std::vector<int> absorbing_cells_by_side = {};
  std::vector<double> absorbing_strength_by_side = {};
  /// More impedances, whose real and imaginary parts are formulas in the frequency f.
  std::map<GroupId, std::array<std::string, 2>> impedance_formulas = {};
  /// Survey/Boundary velocities: in m/s, into the medium.
  std::map<GroupId, Complex> velocities = {};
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
  /// True leaves the degree or the points to LSweeps, as a parameter file's `auto` does. Empty does so only
  /// if there is an `accuracy` and that member has its initial value.
  std::optional<bool> chooses_degree = {};
  std::optional<bool> chooses_points = {};
  ErrorMeasure error_measure = ErrorMeasure::automatic;
};

struct SolverSettings
{
  Method method = Method::sweeps;
  std::vector<int> patches;
  /// Per axis, where the checkerboard is cut.
  std::vector<std::vector<double>> cuts;
  ScheduleKind schedule = ScheduleKind::merged;
  PatchSolverKind patch_solver = PatchSolverKind::automatic;
  FactorBits factor_bits = FactorBits::automatic;
  /// One value for all axes, or one per axis.
  std::vector<int> layer_cells;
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
  /// In MB, summed over ranks.
  std::optional<double> memory_limit;
  DirectPrecision direct_precision = DirectPrecision::double_precision;
  DirectOrdering direct_ordering = DirectOrdering::geometric;
  double low_rank_tolerance = 0;
  /// As DiscretizationSettings::chooses_degree.
  std::optional<bool> chooses_tolerance = {};
  /// Per rank.
  std::optional<int> threads = {};
  /// For the program and the Python package. A Problem takes all the ranks that it is given.
  std::optional<int> groups = {};
};

struct Settings
{
  int dimension = 2;
  MediumSettings medium;
  DomainSettings domain;
  DiscretizationSettings discretization;
  SolverSettings solver;
  /// Survey/Damping: the imaginary part of omega, in 1/s.
  double damping = 0;
  Geometry geometry = Geometry::cartesian;
};

/// How a point source fires: f = weight exp(i omega delay) times a unit monopole, or times a dipole.
struct Firing
{
  bool is_plain() const { return weight == 1. && delay == 0 && !dipole; }

  Complex weight = 1;
  /// In seconds.
  double delay = 0;
  /// The field is then a monopole's derivative by its position, along this vector.
  std::optional<Point> dipole = {};
};

enum class TransducerShape
{
  none,
  bowl,
  piston
};

/// A transparent sheet of monopoles, f = -2 i omega v on it, whose field is Rayleigh's integral. In a
/// Cartesian plane it is an arc or a strip.
struct Transducer
{
  TransducerShape shape = TransducerShape::piston;
  /// Of the apex or the centre.
  Point position{};
  /// Where it faces.
  Point direction{};
  double diameter = 0;
  double radius_of_curvature = 0;
  Complex velocity = 1;
  double hole_diameter = 0;
  /// In seconds.
  double delay = 0;
};

/// The right-hand side of one solve: the sum of whatever is given.
struct Source
{
  /// Point sources.
  std::vector<Point> points;
  /// A distributed f. It is sampled, so give one that is far narrower than a cell as an `expression`.
  std::function<Complex(const Point &)> density;
  /// The direction of an incident plane wave of unit amplitude. The solution is then the scattered field.
  std::optional<Point> plane_wave;
  /// A distributed f as a formula in x, (y,) z.
  std::string expression = {};
  /// One for each of the points, or none for unit monopoles.
  std::vector<Firing> firings = {};
  /// The numbers of the survey's receivers that record this solve, in the order of its values. By default
  /// all.
  std::optional<std::vector<int>> receivers = {};
  std::vector<Transducer> transducers = {};
  /// Whether the boundaries that have a velocity move in this solve. In any other they stand still.
  bool moves_boundaries = false;
  /// Where its transducers were steered to.
  std::optional<Point> aim = {};

  Firing firing(std::size_t point) const { return firings.empty() ? Firing() : firings[point]; }
  /// Only such a source has a transmission loss.
  bool is_one_monopole() const
  {
    return points.size() == 1 && !firing(0).dipole && !plane_wave && !density && expression.empty() &&
           transducers.empty() && !moves_boundaries;
  }
  /// The entries for its receivers, of a list with one for each of the survey's.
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

/// The solves at one frequency, and where their fields are reported.
struct Survey
{
  std::vector<Source> sources;
  std::vector<Point> receivers;
  /// Unit vectors, for the far-field patterns of plane waves.
  std::vector<Point> far_field_directions = {};
  /// Whether each solve's focus is found. An empty region is that round the point which its transducers aim
  /// at, or else the domain.
  bool finds_focus = false;
  Box focus_region = {};
  /// Whether the whole fields are results too. Their error then counts, and with an accuracy they are
  /// resolved next to the sources.
  bool wants_fields = false;
  /// Whether the transmission loss is a result. By default each receiver's error then counts against its
  /// local level.
  bool wants_levels = false;
};

/// The greatest amplitude in a region.
struct Focus
{
  Point position{};
  double amplitude = 0;
  /// Along each axis, between the points of half that amplitude; NaN where the domain ends before.
  Point widths{};
  /// Whether the amplitude goes on rising beyond the region.
  bool is_at_edge = false;
};

/// The medium at a point, as it was given.
struct Fluid
{
  double wave_speed = 0;
  double density = 1;
  /// The quality factor or the attenuation.
  double loss = 0;
};

/// What is known of a table of points beside its file.
struct TableRequest
{
  enum class Role
  {
    any,
    sources,
    receivers
  };

  /// Decides between columns such as sx and rx.
  Role role = Role::any;
  /// As the parameter Survey/Receiver columns.
  std::string columns = {};
  /// Unless empty, it decides between readings of a table without a header.
  Box domain = {};
  /// Whether its rows are transducers.
  bool has_elements = false;
};

/// The rows of a table of sources or receivers.
struct SurveyTable
{
  /// In metres.
  std::vector<Point> points;
  /// Each is empty unless the table has such columns.
  std::vector<Firing> firings = {};
  std::vector<std::string> shots = {};
  /// Whether a row holds both a source and a receiver, and so stands for a trace.
  bool has_both_roles = false;
  /// Of transducers, where the table has such columns.
  std::vector<Point> directions = {};
  std::vector<double> diameters = {};
  std::vector<double> hole_diameters = {};
};

/// How one solve ended.
struct Convergence
{
  bool converged = false;
  int iterations = 0;
  /// |b - A u| / |b|, computed from the final solution.
  double residual = 0;
};

/// How far the field at the receivers may be from the true one.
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

  /// Relative to that field, as the ErrorMeasure says; for a plane wave, to the scattered field.
  double error = 0;
  /// How much of it each cause makes. Known only where the error is large, or misses the accuracy asked for.
  std::map<Cause, double> parts;
};
} // namespace lsweeps
