#pragma once

#include <lsweeps/base/settings.h>

namespace lsweeps
{
/// What a cell of a table's header says of its column.
struct ColumnTitle
{
  explicit ColumnTitle(std::string_view cell);

  /// For units that are no lengths, as in "delay_ms".
  std::string unit_or_last_word() const { return !unit.empty() || words.size() < 2 ? unit : words.back(); }

  /// As it is written.
  std::string title;
  /// In lower case, without the unit: "RecX (km)" has rec and x.
  std::vector<std::string> words;
  std::string unit;
  /// x, y or z; u for a height; a for an angle on the globe; else zero.
  char axis = 0;
  TableRequest::Role role = TableRequest::Role::any;
  /// The more its words say beside the axis, as in "water depth", the higher.
  int doubt = 0;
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
