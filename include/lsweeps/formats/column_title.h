#pragma once

#include <lsweeps/base/settings.h>

namespace lsweeps
{
/// Whether `word` is one of a list with blanks between its words.
bool is_among(std::string_view word, std::string_view list);

/// What a cell of a table's header says of its column.
struct ColumnTitle
{
  explicit ColumnTitle(std::string_view cell);

  /// For units that are no lengths, as in "delay_ms".
  std::string unit_or_last_word() const { return !unit.empty() || words.size() < 2 ? unit : words.back(); }
  /// Whether it has one of a list of words.
  bool has_word(std::string_view list) const;

  /// What each word beside the axis adds to the doubt.
  static constexpr int doubt_per_word = 10;

  /// As it is written.
  std::string title;
  /// In lower case and in the singular, without the unit: "RecX (km)" has rec and x.
  std::vector<std::string> words;
  std::string unit;
  /// x, y or z; u for a height; a for an angle on the globe; else zero.
  char axis = 0;
  TableRequest::Role role = TableRequest::Role::any;
  /// The more its words say beside the axis, as in "water depth", the higher.
  int doubt = 0;
  /// Whether the header's words could as well be shared out so that it stands over another column.
  bool may_be_misplaced = false;
};

/// The column that holds an axis, and the others that could as well.
struct ColumnChoice
{
  std::size_t column;
  std::vector<std::size_t> rivals;
};
std::optional<ColumnChoice> column_for(char axis, const std::vector<ColumnTitle> &titles,
                                       TableRequest::Role role);
} // namespace lsweeps
