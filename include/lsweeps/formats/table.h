#pragma once

#include <lsweeps/formats/text.h>

namespace lsweeps
{
/// A text table, split into cells. The separator (comma, semicolon, tab or blanks) and decimal commas are
/// found from the rows. Comments, blank lines, and titles or counts above the rows are passed over.
class Table
{
public:
  explicit Table(const std::string &path);
  Table(const Table &) = delete;
  Table &operator=(const Table &) = delete;

  struct Row
  {
    int line = 0;
    std::string_view text;
  };

  const std::vector<Row> &rows() const { return body; }
  /// The header's names in lower case, without units; empty unless there is a header that names an axis.
  const std::vector<std::string> &names() const { return header; }
  std::vector<std::string_view> cells(const Row &row) const;
  /// Refuses a cell that holds no number.
  double number(const Row &row, std::string_view cell) const;

private:
  void find_separator(const std::vector<Row> &lines);
  std::optional<double> read_cell(std::string_view cell) const;
  void drop_count();

  std::string path;
  std::string contents;
  std::vector<std::string> header;
  std::vector<Row> body;
  char separator = ' ';
};

/// The positions in a table's columns named x, (y,) z, or else in its first columns.
std::vector<Point> read_points(const std::string &path, int dim);
} // namespace lsweeps
