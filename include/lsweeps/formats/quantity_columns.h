#pragma once

#include <lsweeps/base/log.h>

#include <functional>
#include <optional>

namespace lsweeps
{
/// A quantity that is sought among the columns of a text table.
struct WantedColumn
{
  /// How messages call it.
  std::string noun;
  /// Its title has a word from each of these lists, whose words are separated by blanks.
  std::vector<std::string> needed_words;
  /// Its title has none of these.
  std::string barred_words;
  /// Returns what takes a value in a title's unit to the wanted unit, or nothing if that unit is not known.
  std::function<std::optional<double>(const std::string &unit)> factor_of;
};

/// What becomes of a quantity that no title of a table with titles names.
enum class Untitled
{
  refused,
  /// It has its usual place, if the table has no other columns and the named ones have their usual places
  /// too.
  in_usual_place
};

/// Returns the rows of a text table, each with the `wanted` quantities in their order. The first `needed` of
/// them must be there, and the others all or none. Titles may put the columns in any order, among others that
/// are passed over. Without titles the table must have just these columns, in this order. The log tells how
/// it was read.
std::vector<std::vector<double>> read_quantities(const std::string &path,
                                                 const std::vector<WantedColumn> &wanted, std::size_t needed,
                                                 Untitled untitled, const Log &log);
} // namespace lsweeps
