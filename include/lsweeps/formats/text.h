#pragma once

#include <lsweeps/formats/byte_stream.h>

#include <optional>

namespace lsweeps
{
/// Text as people save it, as UTF-8 with plain newlines, spaces and minus signs. Empty for binary data.
/// UTF-16 and UTF-32 are known by their byte-order mark or their zero bytes; other bytes pass unchanged.
std::optional<std::string> decode_text(std::string bytes);

/// Refuses a file that does not fit in memory, or that unpacks to an absurd size.
std::string read_whole(ByteStream &stream);
/// A whole file, decoded.
std::string read_text(const std::string &path);
} // namespace lsweeps
