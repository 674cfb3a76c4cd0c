#pragma once

#include <string>

/// The enumerations and ids that the settings use. doc/parameters.md gives the meaning of each value under
/// its parameter's name.
namespace lsweeps
{
/// An axisymmetric problem has two dimensions: x is the radius, and z the axis. So has a 2.5D problem, whose
/// medium does not vary along y while its sources are the points of 3D. Its sources and receivers are given
/// as (x, z, y).
enum class Geometry
{
  cartesian,
  axisymmetric,
  two_and_a_half
};
/// Says from where the depths of sources and receivers are measured.
enum class Depths
{
  absolute,
  below_surface
};

/// What a receiver records: the pressure, or the displacement u or the particle velocity v = -i omega u along
/// an axis, or the strain along a Fibre. The rest are read only from the whole field of a medium with a shear
/// speed.
enum class Component : unsigned char
{
  p,
  ux,
  uy,
  uz,
  vx,
  vy,
  vz,
  strain,
  /// The divergence of u, which shows the P waves, and the components of its curl, which show the S waves.
  div,
  curlx,
  curly,
  curlz,
  /// The power that is absorbed per unit volume, in W/m^3.
  power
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
enum class FactorStorage
{
  automatic,
  memory,
  disk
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
/// Whether the operator is applied cell by cell, or is a PETSc matrix that deal.II has assembled.
enum class OperatorKind
{
  matrix_free,
  assembled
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
} // namespace lsweeps
