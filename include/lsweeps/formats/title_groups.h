#pragma once

#include <lsweeps/formats/column_title.h>

namespace lsweeps
{
/// The words of a header between blanks, shared out among fewer columns.
struct TitleGroups
{
  /// One per column.
  std::vector<ColumnTitle> titles;
  /// Whether the words themselves show which belong together, as in "Shot No X rear Z rear delay ms".
  bool is_evident = false;
};

/// The likeliest way to give each column a run of words, if there is one. An axis stands over a column that
/// `holds_numbers`.
std::optional<TitleGroups> group_titles(const std::vector<std::string> &words,
                                        const std::vector<bool> &holds_numbers);
} // namespace lsweeps
