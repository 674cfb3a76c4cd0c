#pragma once

#include <lsweeps/formats/binary_array.h>

namespace lsweeps
{
/// What stands before the values of a .npy file.
struct NpyHeader
{
  /// More than NumPy itself reads.
  static constexpr std::size_t most_bytes = 1 << 17;

  NpyHeader(const std::string &path, std::string_view start);

  std::size_t bytes = 0;
  std::string type_name;
  /// Empty unless the values are real numbers.
  std::optional<NumberType> type;
  ArrayHeader array;
};
} // namespace lsweeps
