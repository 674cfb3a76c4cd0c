#pragma once

#include <lsweeps/formats/table.h>

namespace lsweeps
{
/// The positions in a table of text, or in an array of any format.
struct PointTable
{
  PointTable(const std::string &path, int dim, const TableRequest &request = {});

  /// In metres, one for each row.
  std::vector<Point> points;
  /// The columns that were taken, for the log.
  std::string description;
  std::vector<std::string> warnings;
};

/// The metres per unit of a column. Refuses a unit that is no length.
double metres_of(const ColumnTitle &title, const Table &table);
} // namespace lsweeps
