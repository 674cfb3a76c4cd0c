#pragma once

#include <lsweeps/base/choices.h>
#include <lsweeps/base/survey.h>

namespace lsweeps
{
/// Returns whether `word` is in `list`, whose words are separated by blanks.
bool is_among(std::string_view word, std::string_view list);

/// The meaning of one column's title in a table's header.
struct ColumnTitle
{
  explicit ColumnTitle(std::string_view written);

  /// Returns the unit, or else the last of several words. This finds units other than lengths, as in
  /// "delay_ms".
  std::string unit_or_last_word() const { return !unit.empty() || words.size() < 2 ? unit : words.back(); }
  /// Returns whether the title has one of the words in `list`, which are separated by blanks.
  bool has_word(std::string_view list) const;

  /// The amount that each unexplained word beside the axis's name adds to `doubt`.
  static constexpr int doubt_per_word = 10;

  /// The title as it is written.
  std::string title;
  /// The title's words in lower case and in the singular, without the unit. "RecX (km)" gives rec and x.
  std::vector<std::string> words;
  std::string unit;
  /// The coordinate that the column holds: 'x', 'y' or 'z', or 'u' for a height, or 'a' for a longitude or a
  /// latitude. Otherwise it is zero.
  char axis = 0;
  TableRequest::Role role = TableRequest::Role::any;
  /// A penalty for taking this column as that coordinate. It grows with each further word, as in "water
  /// depth".
  int doubt = 0;
  /// Whether the header's words could equally well be grouped so that this title stands over another column.
  bool may_be_misplaced = false;
};

/// The column that most likely holds an axis, and the other columns that are about as likely.
struct ColumnChoice
{
  std::size_t column;
  std::vector<std::size_t> rivals;
};
std::optional<ColumnChoice> column_for(char axis, const std::vector<ColumnTitle> &titles,
                                       TableRequest::Role role);
} // namespace lsweeps
