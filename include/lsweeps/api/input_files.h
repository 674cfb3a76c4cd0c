#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/base/job.h>

#include <cstdint>
#include <iosfwd>

/// Files as people save them, gzipped or not. No call is collective, and a failure is an InputError that
/// names the file.
namespace lsweeps
{
/// A text file in any usual encoding, as UTF-8 with plain line ends.
std::string read_text_file(const std::string &path);
/// A table of sources or receivers, in metres. What had to be guessed is told on the standard error stream.
std::vector<Point> read_point_table(const std::string &path, int dimension);
/// `log` is told which columns were taken, and what had to be guessed.
std::vector<Point> read_point_table(const std::string &path, int dimension, const TableRequest &request,
                                    std::ostream &log);
/// The same with the columns that tell how sources fire, and of which shot a row is.
SurveyTable read_survey_table(const std::string &path, int dimension, const TableRequest &request,
                              std::ostream &log);
/// A SEG-Y or SU file of shot gathers. `log` is told what had to be guessed.
Gathers read_gathers(const std::string &path, std::ostream &log);
Gathers read_gathers(const std::string &path, const GatherRequest &request, std::ostream &log);
/// The physical groups of a Gmsh file that have names.
std::vector<MeshGroup> read_mesh_groups(const std::string &path);
/// The CRC-32 of a file's unpacked bytes.
std::uint32_t file_checksum(const std::string &path);
} // namespace lsweeps
