#pragma once

#include <lsweeps/formats/column_title.h>

namespace lsweeps
{
/// The words of a blank-separated header, grouped into titles for a table that has fewer columns than the
/// header has words.
struct TitleGroups
{
  /// The title of each column.
  std::vector<ColumnTitle> titles;
  /// Whether the words themselves show which belong together, as in "Shot No X rear Z rear delay ms".
  bool is_evident = false;
  /// The words at either end that stand over no column.
  std::vector<std::string> unused = {};
};

/// Returns the likeliest way to give each column a run of consecutive words, if there is any. A title that
/// names an axis must stand over a column for which `holds_numbers` is true.
std::optional<TitleGroups> group_titles(const std::vector<std::string> &words,
                                        const std::vector<bool> &holds_numbers);
} // namespace lsweeps
