#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/base/geometry.h>

#include <cstdint>
#include <string>
#include <vector>

/// Files as people save them, gzipped or not. No call is collective, and a failure is an InputError that
/// names the file.
namespace lsweeps
{
/// A text file in any usual encoding, as UTF-8 with plain line ends.
std::string read_text_file(const std::string &path);
/// A table of sources or receivers.
std::vector<Point> read_point_table(const std::string &path, int dimension);
/// The CRC-32 of a file's unpacked bytes.
std::uint32_t file_checksum(const std::string &path);
} // namespace lsweeps
