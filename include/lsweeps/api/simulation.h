#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/base/settings.h>

#include <mpi.h>

#include <cstdint>
#include <iosfwd>
#include <memory>

namespace lsweeps
{
/// The ranks of a run, as far as its plans depend on them.
struct Cluster
{
  /// Collective. Measures those of a communicator.
  static Cluster of(MPI_Comm comm);
  /// So many ranks on nodes like this process's, by default one for each core.
  static Cluster like_this_node(int ranks, std::optional<int> ranks_per_node = {},
                                std::optional<double> node_memory = {});
  /// Some of its ranks, with their share of the memory.
  Cluster part(int size) const
  {
    return {size, std::min(size, ranks_per_node), cores_per_rank, memory_per_rank};
  }

  int ranks = 1;
  int ranks_per_node = 1;
  int cores_per_rank = 1;
  /// The bytes that each may take.
  double memory_per_rank = 0;
};

/// What is decided for one frequency before anything large is allocated. Simulation::plan() makes it.
class Plan
{
public:
  double frequency() const;
  /// Exact for a box without local refinement, and otherwise an estimate.
  double unknowns() const;
  /// The bytes expected at the peak, summed over ranks.
  double memory() const;
  /// The same on the fullest node.
  double node_memory() const;
  /// The share of what is at hand, on that node; over 1 if the accuracy or its check had to give way.
  double memory_share() const;
  /// A rough figure for all its solves, on cores like this one. The first call measures those, for 0.1 s.
  double seconds() const;
  /// The choices, in one line.
  std::string text() const;
  /// The settings, with what they left open filled in.
  Settings choices() const;

  /// Internal.
  struct Implementation;
  std::shared_ptr<const Implementation> implementation;
};

/// A property of the medium that was given on a grid.
struct GridInput
{
  /// The path of its subsection, such as "Medium/Wave speed".
  std::string parameter;
  Lattice lattice;
  /// The format that was found, and every file that was read, with the CRC-32 of its unpacked bytes.
  FileFormat format = FileFormat::automatic;
  std::vector<std::string> files;
  std::vector<std::uint32_t> checksums = {};
  /// In which its values were given.
  std::string unit = {};
};

/// The medium and the mesh file of some settings, read and checked once for any number of frequencies. Copies
/// share them.
///
/// MPI and PETSc must be running, as they are while a Runtime or a dealii::Utilities::MPI::MPI_InitFinalize
/// lives. Every call is collective, takes the same arguments on all ranks, and gives all ranks the same
/// result or the same exception.
class Simulation
{
public:
  /// `log`, unless null, is told what is read and chosen, on the first rank, and must outlive this object and
  /// its Problems. Throws an InputError for bad settings.
  Simulation(const Settings &settings, MPI_Comm comm, std::ostream *log = nullptr);

  /// For some of the ranks of another, whose medium and mesh it shares.
  Simulation(const Simulation &whole, MPI_Comm part, std::ostream *log);

  const Box &domain() const;
  std::vector<GridInput> grids() const;
  /// The least and the greatest value within the domain, in SI units; an attenuation keeps its own. Zero for
  /// the kind of loss that the medium does not have.
  std::array<double, 2> range(MediumProperty property) const;
  /// On the first rank, the values as they were read, with the first axis fastest. They are NaN where there
  /// is no mesh, and for an infinite Q.
  std::vector<double> sample(MediumProperty property, const Lattice &lattice) const;
  /// The medium at some points.
  std::vector<Fluid> fluids(std::vector<Point> points) const;
  /// On this rank alone: the values at all nodes of a property's grid, in the same order. An infinite Q is
  /// 1e12.
  std::vector<float> grid_values(MediumProperty property) const;
  /// Those of PETSc's options, from any source, that bear on the solver. They win over the settings.
  std::string petsc_options() const;

  /// Chooses what the settings leave open, to suit a survey.
  Plan plan(double frequency, const Survey &survey) const;
  /// With another discretization, absorbing layer and solver. The rest of `settings` must be this object's.
  Plan plan(double frequency, const Survey &survey, const Settings &settings) const;
  /// For other ranks than its own, or for its share of a machine. Only a plan for as many as it has can be
  /// run.
  Plan plan(double frequency, const Survey &survey, const Settings &settings, const Cluster &cluster) const;
  /// Throws an InputError for a plan that is not expected to fit, and warns of one that only just does.
  void check_memory(const Plan &plan) const;

  /// Internal.
  struct Implementation;
  std::shared_ptr<Implementation> implementation;
};
} // namespace lsweeps
