#pragma once

#include <lsweeps/formats/byte_stream.h>

#include <optional>

namespace lsweeps
{
/// Returns `bytes` as UTF-8 with plain newlines, spaces and minus signs, or nothing if they are binary data.
/// UTF-16 and UTF-32 are recognised by their byte-order mark, and UTF-16 also by its zero bytes. Other bytes
/// pass unchanged.
std::optional<std::string> decode_text(std::string bytes);

/// Returns all bytes of a file. Throws an InputError if they do not fit in memory, or if the file unpacks to
/// an absurd size.
std::string read_whole(ByteStream &stream);
/// Returns the text of a whole file, decoded by decode_text().
std::string read_text(const std::string &path);
} // namespace lsweeps
