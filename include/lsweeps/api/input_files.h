#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/base/internal.h>
#include <lsweeps/base/job.h>

#include <cstdint>
#include <iosfwd>

/// These functions read input files, which may be gzipped. No call is collective, and every failure throws an
/// InputError that names the file.
namespace lsweeps
{
/// Returns the contents of the text file at `path`, converted from any common encoding to UTF-8 with Unix
/// line ends.
LSWEEPS_INTERNAL std::string read_text_file(const std::string &path);
/// Returns the positions, in metres, in the table of sources or receivers at `path`, for a problem of
/// `dimension` 2 or 3. Whatever had to be guessed is reported on the standard error stream.
std::vector<Point> read_point_table(const std::string &path, int dimension);
/// Reads the positions in a table of sources or receivers.
/// @param path The file.
/// @param dimension The dimension of the problem, 2 or 3.
/// @param request What the caller knows about the table, such as its columns.
/// @param log Receives which columns were taken, and whatever had to be guessed.
/// @return The positions, in metres.
std::vector<Point> read_point_table(const std::string &path, int dimension, const TableRequest &request,
                                    std::ostream &log);
/// Reads a table as read_point_table() does with the same arguments, but also returns the columns that give
/// the sources' weights, delays and dipoles, and the shot to which each row belongs.
SurveyTable read_survey_table(const std::string &path, int dimension, const TableRequest &request,
                              std::ostream &log);
/// Returns the shot gathers in the SEG-Y or SU file at `path`. Whatever had to be guessed is reported to
/// `log`.
Gathers read_gathers(const std::string &path, std::ostream &log);
/// Returns the shot gathers at `path`, with the format, the datum and the choice of traces that `request`
/// states. Whatever had to be guessed is reported to `log`.
Gathers read_gathers(const std::string &path, const GatherRequest &request, std::ostream &log);
/// Returns the named physical groups of the Gmsh file at `path`.
std::vector<MeshGroup> read_mesh_groups(const std::string &path);
/// Returns the CRC-32 of the contents of the file at `path`, after decompression.
LSWEEPS_INTERNAL std::uint32_t file_checksum(const std::string &path);
} // namespace lsweeps
