#pragma once

#include <lsweeps/formats/table.h>

namespace lsweeps
{
/// Reads positions from a text table, or from an array in NumPy's, MATLAB's, HDF5's or netCDF's format.
struct PointTable : SurveyTable
{
  PointTable(const std::string &path, int dim, const TableRequest &request = {});

  /// A description of the columns that were used, for the log.
  std::string description;
  std::vector<std::string> warnings;

private:
  /// Reads the columns, other than the `positions`, that give the sources' amplitudes, phases, delays and
  /// dipoles, and each row's shot.
  void read_firings_and_shots(const Table &table, const std::vector<std::size_t> &positions, int dim,
                              TableRequest::Role role);
  /// Reads the column of one entry of the moment tensors, such as mxz, and adds that entry to those `taken`.
  void read_moments(const Table &table, std::size_t column, const std::string &name, int dim,
                    std::vector<std::string> &taken);

  /// Reads a column if it describes the receivers' fibres, and returns whether it does.
  bool read_fibres(const Table &table, std::size_t column, int dim);

  /// Reads the column that says what each receiver records.
  void read_components(const Table &table, std::size_t column);

  /// Reads the columns that give the direction, the size and the target of each element of a transducer.
  void read_elements(const Table &table, int dim);
};

/// Returns the text of a table, or an array written as text with one row per point. An array with `width`
/// rows and more than three columns is transposed, unless `keeps_rows` is set.
std::string table_text(const std::string &path, int width, bool keeps_rows);

/// Returns the metres per unit of a column. Throws an InputError if its unit is not a length.
double metres_of(const ColumnTitle &title, const Table &table);
} // namespace lsweeps
