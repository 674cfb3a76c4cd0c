#pragma once

#include <lsweeps/formats/column_title.h>
#include <lsweeps/formats/text.h>

#include <functional>
#include <set>

namespace lsweeps
{
/// A text table, split into cells by the grammar of doc/tables.md. It may start with title lines, a header, a
/// line of units and a count of the rows. After these it holds only rows.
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
  /// Returns the cells of a row, without any empty ones at its end.
  std::vector<std::string_view> cells(const Row &row) const;
  std::optional<double> read_cell(std::string_view cell) const;
  /// Returns the number in one of a row's cells. Throws an InputError if the cell is missing, holds no
  /// number, or is ambiguous, as 1.200 can be.
  double number(const Row &row, const std::vector<std::string_view> &row_cells, std::size_t column) const;
  std::vector<double> column(std::size_t number) const;
  /// Returns whether a column merely numbers the rows, from 0 or from 1.
  bool is_counter(std::size_t column) const;
  /// Throws an InputError if the title by which this column was chosen may belong to another column.
  void check_title(std::size_t column) const;
  /// Returns a phrase such as "line 1 speaks of 'mm'" for the first word that `is_sought`, among those above
  /// the rows that belong to no title. It is empty if there is none.
  std::string mention_of(const std::function<bool(std::string_view)> &is_sought) const;
  /// Returns whether cells are separated by something other than blanks, so that empty cells keep their
  /// place.
  bool has_delimiters() const { return separator != ' '; }
  /// Returns the text of the transposed table.
  std::string transposed() const;

  const std::string path;
  /// The title of each column, if there is a header.
  std::vector<ColumnTitle> titles;
  /// The unit of all positions whose columns state none, as from a line "Units: km".
  std::string common_unit;
  bool has_count = false;
  /// The title lines above the table, and the comments from anywhere in the file.
  std::vector<Row> skipped;
  std::vector<std::string> warnings;

private:
  std::vector<Row> split_lines();
  void find_separator(const std::vector<Row> &lines);
  void check_commas(const std::vector<Row> &lines) const;
  void check_points();
  /// Returns the indices of the cells in a row that hold numbers.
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
  /// The words of the header that belong to no column, and their line.
  std::string unused_words;
  int unused_line = 0;
  /// The line number of a header that names an axis and is not a comment, or zero if there is none.
  int header_line = 0;
  char separator = ' ';
  /// The columns in which the point of a number such as 1.200 may separate thousands, because other numbers
  /// have decimal commas.
  std::set<std::size_t> doubtful_columns;
};
} // namespace lsweeps
