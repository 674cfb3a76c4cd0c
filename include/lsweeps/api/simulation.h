#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/base/internal.h>
#include <lsweeps/base/settings.h>
#include <lsweeps/base/voxels.h>

#include <mpi.h>

#include <cstdint>
#include <iosfwd>
#include <memory>

namespace lsweeps
{
/// The resources for which a run is planned: its ranks, cores and memory.
struct Cluster
{
  /// Returns the resources that the ranks of `comm` have. The call is collective.
  static Cluster of(MPI_Comm comm);
  /// Describes a cluster whose nodes are like the one on which this process runs. The call is not collective.
  /// @param ranks The number of ranks in all.
  /// @param ranks_per_node The ranks on each node, which then get one core each. By default a node takes up
  ///   to one rank per core.
  /// @param node_memory The bytes on each node; by default, those that this node has available.
  static Cluster like_this_node(int ranks, std::optional<int> ranks_per_node = {},
                                std::optional<double> node_memory = {});
  /// Returns a cluster of `size` of these ranks, with their share of the memory.
  Cluster part(int size) const
  {
    return {size, std::min(size, ranks_per_node), cores_per_rank, memory_per_rank};
  }

  int ranks = 1;
  int ranks_per_node = 1;
  int cores_per_rank = 1;
  /// The memory that each rank may use, in bytes.
  double memory_per_rank = 0;
};

/// The choices for one frequency, such as the degree, the mesh, the PML and the patches, which are made
/// before anything large is allocated. Simulation::plan() makes a plan, and a Problem carries it out. No call
/// is collective.
class Plan
{
public:
  /// Returns the frequency, in Hz.
  double frequency() const;
  /// Returns the number of unknowns. It is exact for a box without local refinement, and otherwise an
  /// estimate.
  double unknowns() const;
  /// Returns the expected peak of memory, in bytes, summed over the ranks.
  double memory() const;
  /// Returns the expected peak of memory, in bytes, on the node that needs most.
  double node_memory() const;
  /// Returns the expected peak of memory as a fraction of what is available on that node. The result exceeds
  /// 1 if lack of memory has forced a coarser mesh than the accuracy needs, or has ruled out the error
  /// estimate.
  LSWEEPS_INTERNAL double memory_share() const;
  /// Returns a rough estimate of the seconds that all the plan's solves take on cores like this one. The
  /// first call measures the core's speed, which takes 0.1 s.
  double seconds() const;
  /// Returns such an estimate for the evaluation of a Field at so many points.
  double seconds_of_sampling(double values) const;
  /// Returns a summary of the choices, in one line.
  std::string text() const;
  /// Returns the settings, with the chosen value in place of everything that they left open.
  Settings choices() const;

  /// This is internal to the library.
  struct Implementation;
  std::shared_ptr<const Implementation> implementation;
};

/// A property of the medium that was given on a grid.
struct GridInput
{
  /// The path of the property's subsection in a parameter file, such as "Medium/Wave speed".
  std::string parameter;
  Lattice lattice;
  /// The file format that was stated or detected.
  FileFormat format = FileFormat::automatic;
  /// Every file that was read.
  std::vector<std::string> files;
  /// The CRC-32 of each of those files, after decompression.
  std::vector<std::uint32_t> checksums = {};
  /// The unit in which the values were given.
  std::string unit = {};
  /// The voxels of a NIfTI file. If they are oblique, the lattice has been resampled from them.
  std::optional<Voxels> voxels = {};
};

/// The medium and the mesh file that some settings name, read and checked once for any number of frequencies.
/// Copies of a Simulation share these data.
///
/// MPI and PETSc must be running, as they are while a Runtime or a dealii::Utilities::MPI::MPI_InitFinalize
/// lives. Unless its description says otherwise, every call is collective, takes the same arguments on all
/// ranks, and gives all ranks the same result or the same exception.
class Simulation
{
public:
  /// Reads and checks the medium and the mesh file. Throws an InputError for invalid settings or files.
  /// @param settings The problem and its solver.
  /// @param comm The ranks that work together.
  /// @param log Unless null, it receives what is read and chosen, on the first rank. It must outlive this
  ///   object and the Problems that are made from its plans.
  Simulation(const Settings &settings, MPI_Comm comm, std::ostream *log = nullptr);

  /// Makes a Simulation on `part`, a communicator of some of the ranks of `whole`, whose medium and mesh it
  /// shares. `log` serves as in the other constructor.
  Simulation(const Simulation &whole, MPI_Comm part, std::ostream *log);

  /// Returns the simulation whose medium has the values of the complex materials at `frequency`, in Hz; or a
  /// copy of this one if there are none. Plans do that by themselves, but range(), sample() and fluids() of
  /// this object tell only of the medium round those materials.
  Simulation at(double frequency) const;

  /// Returns the physical domain, without the PML.
  const Box &domain() const;
  /// Returns a description of each property of the medium that was given on a grid.
  std::vector<GridInput> grids() const;
  /// Returns the least and the greatest value of `property` within the domain. They are in SI units, except
  /// that an attenuation keeps the unit in which it was given. A medium has either a quality factor or an
  /// attenuation, and the range of the other is zero.
  std::array<double, 2> range(MediumProperty property) const;
  /// Returns `property` as it was read, before any discretization, at the points of `lattice`, with the first
  /// axis fastest. Only the first rank gets the values. They are NaN outside the mesh, and for an infinite Q.
  std::vector<double> sample(MediumProperty property, const Lattice &lattice) const;
  /// Returns the depths of the Domain/Surface, if there is one, and of each of the Domain/Interfaces, at the
  /// horizontal position of `point`. The call is not collective.
  std::vector<double> depths_of_ground(Point point) const;

  /// Returns the medium at each of the `points`.
  std::vector<Fluid> fluids(std::vector<Point> points) const;
  /// Returns the values of `property` at all nodes of its grid, with the first axis fastest, or an empty
  /// vector if it has no grid. An infinite Q is given as 1e12. The call is not collective.
  std::vector<float> grid_values(MediumProperty property) const;
  /// Returns the PETSc options that affect the solver, wherever they were set. They override the settings.
  std::string petsc_options() const;

  /// Returns a plan for solving `survey` at `frequency`, in Hz. It chooses whatever the settings leave open.
  /// Throws an InputError for an invalid frequency or survey.
  Plan plan(double frequency, const Survey &survey) const;
  /// Returns a plan for `survey` at `frequency` with the discretization, the PML and the solver of
  /// `settings`. The rest of `settings` must be the same as this object's.
  Plan plan(double frequency, const Survey &survey, const Settings &settings) const;
  /// Returns such a plan for the resources of `cluster`, which may be another machine or a share of this one.
  /// The plan can be run only if `cluster` has as many ranks as this object.
  Plan plan(double frequency, const Survey &survey, const Settings &settings, const Cluster &cluster) const;
  /// Throws an InputError if `plan` is not expected to fit in memory, and warns if it only just fits.
  void check_memory(const Plan &plan) const;

  /// This is internal to the library.
  struct Implementation;
  std::shared_ptr<Implementation> implementation;
};
} // namespace lsweeps
