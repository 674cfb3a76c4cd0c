#pragma once

#include <lsweeps/formats/table.h>

namespace lsweeps
{
/// The positions in a table of text, or in an array of any format.
struct PointTable : SurveyTable
{
  PointTable(const std::string &path, int dim, const TableRequest &request = {});

  /// The columns that were taken, for the log.
  std::string description;
  std::vector<std::string> warnings;

private:
  /// The columns beside those of the positions.
  void read_firings_and_shots(const Table &table, const std::vector<std::size_t> &positions, int dim,
                              TableRequest::Role role);
  /// Those of a transducer's direction and size.
  void read_elements(const Table &table, int dim);
};

/// The text of a table, or that of an array with a row per point. One of `width` rows is turned, unless it
/// `keeps_rows`.
std::string table_text(const std::string &path, int width, bool keeps_rows);

/// The metres per unit of a column. Refuses a unit that is no length.
double metres_of(const ColumnTitle &title, const Table &table);
} // namespace lsweeps
