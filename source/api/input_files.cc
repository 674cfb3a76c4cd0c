#include <lsweeps/api/input_files.h>
#include <lsweeps/base/log.h>
#include <lsweeps/formats/gathers.h>
#include <lsweeps/formats/gmsh.h>
#include <lsweeps/formats/point_table.h>

#include <iostream>

namespace lsweeps
{
namespace
{
std::vector<Point> positions_of(SurveyTable table, const std::string &path, std::ostream &log)
{
  if (!table.firings.empty())
    Log(&log).warn("'", printable(path),
                   "': its weights, delays and dipoles are not used. read_survey_table() gives them.");
  return std::move(table.points);
}
} // namespace

std::string read_text_file(const std::string &path)
{
  return read_text(path);
}

std::vector<Point> read_point_table(const std::string &path, int dimension)
{
  PointTable table(path, dimension);
  for (const std::string &warning : table.warnings)
    Log(&std::cerr).warn("'", printable(path), "': ", warning);
  return positions_of(std::move(table), path, std::cerr);
}

SurveyTable read_survey_table(const std::string &path, int dimension, const TableRequest &request,
                              std::ostream &log)
{
  PointTable table(path, dimension, request);
  Log(&log).line(table.points.size(), " in '", printable(path), "', ", table.description, "; the first at ",
                 point_text(table.points.front(), dimension), ", the last at ",
                 point_text(table.points.back(), dimension), " m");
  for (const std::string &warning : table.warnings)
    Log(&log).warn("'", printable(path), "': ", warning);
  return std::move(static_cast<SurveyTable &>(table));
}

std::vector<Point> read_point_table(const std::string &path, int dimension, const TableRequest &request,
                                    std::ostream &log)
{
  return positions_of(read_survey_table(path, dimension, request, log), path, log);
}

Gathers read_gathers(const std::string &path, std::ostream &log)
{
  return read_gathers(path, {}, log);
}

Gathers read_gathers(const std::string &path, const GatherRequest &request, std::ostream &log)
{
  return read_recorded_traces(path, Log(&log), request);
}

std::vector<MeshGroup> read_mesh_groups(const std::string &path)
{
  return read_gmsh_names(path);
}

std::uint32_t file_checksum(const std::string &path)
{
  return ByteStream(path).checksum();
}
} // namespace lsweeps
