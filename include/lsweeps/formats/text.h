#pragma once

#include <lsweeps/formats/byte_stream.h>

#include <optional>

namespace lsweeps
{
/// Text as people save it, as UTF-8 with plain newlines, spaces and minus signs. Empty for binary data.
/// UTF-16 and UTF-32 are known by their byte-order mark or their zero bytes; other bytes pass unchanged.
std::optional<std::string> decode_text(std::string bytes);

/// A whole file, decoded.
std::string read_text(const std::string &path);

/// A number in C's or Fortran's spelling (1.5e3, 1.5D3), which may be NaN or infinite.
std::optional<double> parse_number(std::string_view word);

/// Whether the comma in `word` could separate thousands as well as decimals, as in 1,500.
bool could_be_thousands(std::string_view word);
} // namespace lsweeps
