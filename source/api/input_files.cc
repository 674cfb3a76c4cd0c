#include <lsweeps/api/input_files.h>
#include <lsweeps/formats/table.h>

namespace lsweeps
{
std::string read_text_file(const std::string &path)
{
  return read_text(path);
}

std::vector<Point> read_point_table(const std::string &path, int dimension)
{
  return read_points(path, dimension);
}

std::uint32_t file_checksum(const std::string &path)
{
  return ByteStream(path).checksum();
}
} // namespace lsweeps
