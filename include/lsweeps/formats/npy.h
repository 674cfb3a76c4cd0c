#pragma once

#include <lsweeps/formats/binary_array.h>

namespace lsweeps
{
/// The header of a NumPy .npy file.
struct NpyHeader
{
  /// An upper bound on the header's length. It exceeds what NumPy itself accepts.
  static constexpr std::size_t most_bytes = 1 << 17;

  NpyHeader(const std::string &path, std::string_view start);

  std::size_t bytes = 0;
  std::string type_name;
  /// The type of the values. It is empty unless they are real numbers.
  std::optional<NumberType> type;
  ArrayHeader array;
};

/// Returns the header for an array in C order, with a NumPy `type` such as <f4. It is of version 1.0, and is
/// padded so that the data start at a multiple of 64 bytes.
std::string npy_header(std::string_view type, const std::vector<std::size_t> &shape);
} // namespace lsweeps
