#pragma once

#include <lsweeps/base/log.h>
#include <lsweeps/formats/watched_files.h>
#include <lsweeps/medium/grid_copy.h>
#include <lsweeps/medium/overview.h>
#include <lsweeps/medium/property_kind.h>

namespace lsweeps
{
/// The file or the array of a property. The root reads it once to check it, and every rank for its own part.
class PropertyGrid
{
public:
  /// Collective. With `labels` the samples are a mask, and these are their values in SI units. `domain` is
  /// the one that the settings state, or empty.
  PropertyGrid(PropertyKind property_kind, ArrayRequest given, std::map<GroupId, double> labels,
               const Box &domain, const Communicator &comm, const Log &log);

  /// Collective. Shows `check` every value that the domain needs.
  Overview examine(const Box &domain, const Overview::Convert &check, const Communicator &comm);
  /// Refuses a file that has changed since it was first opened.
  GridWindow load(const Box &box) const;

  Lattice lattice;
  /// Whether it has an extent along every axis, as a depth profile has not.
  bool has_extent = true;
  /// Whether the parameters or the file name the unit.
  bool has_unit = false;
  /// That of the file's numbers.
  std::string unit_name;
  double reading_bytes = 0;
  FileFormat format = FileFormat::automatic;
  WatchedFiles files;
  /// On the root: for the log, and what may be the cause of a value that is not physical.
  std::string description;
  std::string advice;

private:
  GridFile::Convert conversion(const GridFile &opened) const;

  PropertyKind kind;
  ArrayRequest settings;
  std::map<GroupId, double> labels;
  Box stated_domain;
  std::unique_ptr<GridFile> file;
  /// Of a file that cannot be read in parts.
  std::unique_ptr<GridCopy> copy;
};
} // namespace lsweeps
