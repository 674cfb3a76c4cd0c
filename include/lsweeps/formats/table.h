#pragma once

#include <lsweeps/formats/column_title.h>
#include <lsweeps/formats/text.h>

#include <set>

namespace lsweeps
{
/// A text table, split into cells by the grammar of doc/tables.md: titles, a header, its units, a count, and
/// then rows alone.
class Table
{
public:
  struct Row
  {
    int line = 0;
    std::string_view text;
  };

  Table(std::string path, std::string contents);
  Table(const Table &) = delete;
  Table &operator=(const Table &) = delete;

  const std::vector<Row> &rows() const { return body; }
  /// Without the empty ones at the end.
  std::vector<std::string_view> cells(const Row &row) const;
  std::optional<double> read_cell(std::string_view cell) const;
  /// Refuses a cell that is missing, holds no number, or could be two different ones.
  double number(const Row &row, const std::vector<std::string_view> &row_cells, std::size_t column) const;
  std::vector<double> column(std::size_t number) const;
  /// Whether a column counts the rows, from 0 or 1.
  bool is_counter(std::size_t column) const;
  /// Refuses a column that was chosen by a title which may be another's.
  void check_title(std::size_t column) const;
  /// Whether cells that are left empty keep their place.
  bool has_delimiters() const { return separator != ' '; }
  /// The text of a table whose columns are these rows.
  std::string transposed() const;

  const std::string path;
  /// One per column, if there is a header.
  std::vector<ColumnTitle> titles;
  /// Of all positions that have none of their own.
  std::string common_unit;
  bool has_count = false;
  /// Titles, and comments anywhere.
  std::vector<Row> skipped;
  std::vector<std::string> warnings;

private:
  std::vector<Row> split_lines();
  void find_separator(const std::vector<Row> &lines);
  void check_commas(const std::vector<Row> &lines) const;
  void check_points();
  /// The places of a line's numbers.
  std::vector<std::size_t> numbers_in(const Row &row) const;
  void find_body(const std::vector<Row> &lines);
  void drop_count();
  void find_titles();
  std::vector<std::string> split_header(const Row &header, std::size_t width) const;
  bool share_out(const std::vector<std::string> &names, std::size_t width, int line, bool is_sure);
  bool align_titles(std::vector<std::string> names, int line, bool is_sure);

  /// A header is sought in this many lines.
  static constexpr int most_title_lines = 200;

  std::string contents;
  std::vector<Row> body;
  std::vector<Row> comments;
  /// Of a header that names an axis and is no comment; else zero.
  int header_line = 0;
  char separator = ' ';
  /// Where decimal commas suggest that the point of 1.200 separates thousands.
  std::set<std::size_t> doubtful_columns;
};
} // namespace lsweeps
