#include <lsweeps/api/input_files.h>
#include <lsweeps/base/log.h>
#include <lsweeps/formats/gmsh.h>
#include <lsweeps/formats/point_table.h>

#include <iostream>

namespace lsweeps
{
std::string read_text_file(const std::string &path)
{
  return read_text(path);
}

std::vector<Point> read_point_table(const std::string &path, int dimension)
{
  PointTable table(path, dimension);
  for (const std::string &warning : table.warnings)
    Log(&std::cerr).warn("'", printable(path), "': ", warning);
  return std::move(table.points);
}

std::vector<Point> read_point_table(const std::string &path, int dimension, const TableRequest &request,
                                    std::ostream &log)
{
  PointTable table(path, dimension, request);
  Log(&log).line(table.points.size(), " in '", printable(path), "', ", table.description, "; the first at ",
                 point_text(table.points.front(), dimension), ", the last at ",
                 point_text(table.points.back(), dimension), " m");
  for (const std::string &warning : table.warnings)
    Log(&log).warn("'", printable(path), "': ", warning);
  return std::move(table.points);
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
