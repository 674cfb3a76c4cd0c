#pragma once

#include <lsweeps/base/log.h>
#include <lsweeps/formats/watched_files.h>
#include <lsweeps/medium/grid_copy.h>
#include <lsweeps/medium/overview.h>
#include <lsweeps/medium/property_kind.h>

namespace lsweeps
{
/// The grid of a property, from a file or an array in memory. The root rank reads it once to check it, and
/// every rank then reads its own part.
class PropertyGrid
{
public:
  /// If `labels` is not empty, the samples are a mask, and `labels` maps each label to its value in SI units.
  /// `domain` is the domain that the settings state, or empty. Collective.
  PropertyGrid(PropertyKind property_kind, ArrayRequest given, std::map<GroupId, double> labels,
               const Box &domain, const Communicator &comm, const Log &log);

  /// Calls `check` on every value that the domain needs, and returns their overview. Collective.
  Overview examine(const Box &domain, const Overview::Convert &check, const Communicator &comm);
  /// Reads the values that cover `box`. Throws if the file has changed since it was first opened.
  GridWindow load(const Box &box) const;

  Lattice lattice;
  /// The voxels of a NIfTI file, from which the lattice may have been resampled.
  std::optional<Voxels> voxels;
  /// Whether the grid extends along every axis. A depth profile does not.
  bool has_extent = true;
  /// Whether the parameters or the file name the unit.
  bool has_unit = false;
  /// The unit of the numbers in the file.
  std::string unit_name;
  double reading_bytes = 0;
  FileFormat format = FileFormat::automatic;
  WatchedFiles files;
  /// A description for the log, and a hint at what may cause a value that is not physical. Both are set only
  /// on the root rank.
  std::string description;
  std::string advice;

private:
  GridFile::Convert conversion(const GridFile &opened) const;

  PropertyKind kind;
  ArrayRequest settings;
  std::map<GroupId, double> labels;
  Box stated_domain;
  std::unique_ptr<GridFile> file;
  /// An unpacked copy of a file that cannot be read in parts; otherwise null.
  std::unique_ptr<GridCopy> copy;
};
} // namespace lsweeps
