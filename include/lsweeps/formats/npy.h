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

/// For an array in C's order, of a type such as <f4. Version 1.0: the data start at a multiple of 64 bytes.
std::string npy_header(std::string_view type, const std::vector<std::size_t> &shape);
} // namespace lsweeps
