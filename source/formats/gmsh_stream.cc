#include <lsweeps/formats/gmsh_stream.h>
#include <lsweeps/formats/text.h>

#include <cmath>

namespace lsweeps
{
GmshStream::GmshStream(const std::string &path) : path(path)
{
  ByteStream stream(path);
  const std::string start = stream.read(0, 64);
  const auto head = words(start, " \r\n");
  is_binary = head.size() > 2 && head[0] == "$MeshFormat" && head[2] == "1";
  contents = read_whole(stream);
  if (!is_binary)
    contents = decode_text(std::move(contents)).value_or("");
  place = contents.find("$MeshFormat");
  if (place == std::string::npos)
    refuse_file(path, "this is not a Gmsh mesh. Make one from a .geo file with gmsh -2 or gmsh -3, or "
                      "convert it with Gmsh or meshio.");
  next_section();
  version = written();
  if (version != 4.1 && (version < 2 || version >= 3))
    refuse_file(path, "Gmsh format ", version,
                " is not read. Save the mesh with -format msh22 or -format msh41.");
  written();
  size_bytes = written() == 4 ? 4 : 8;
  rest_of_line();
  // The number 1 shows the order of the bytes.
  if (is_binary && integer() != 1)
    order = ByteOrder::big;
  end_section();
}

std::string GmshStream::next_section()
{
  place = std::min(contents.find('$', place), contents.size());
  const std::string_view line = rest_of_line();
  return section = line.empty() ? "" : words(line)[0].substr(1);
}

void GmshStream::end_section()
{
  const std::size_t end = contents.find("$End" + section, place);
  if (end == std::string::npos)
    refuse_file(path, "the file is cut short: ", excerpt("$End" + section), " is missing.");
  place = end;
  rest_of_line();
}

std::string_view GmshStream::rest_of_line()
{
  const std::size_t begin = place;
  const std::size_t end = std::min(contents.find('\n', place), contents.size());
  place = std::min(end + 1, contents.size());
  return trim(std::string_view(contents).substr(begin, end - begin));
}

void GmshStream::damaged(const std::string &what) const
{
  refuse_file(path,
              is_binary
                  ? text("byte ", place)
                  : text("line ", 1 + std::count(contents.begin(), contents.begin() + long(place), '\n')),
              ": ", what, ". The file is damaged or cut short.");
}

double GmshStream::written()
{
  const std::size_t begin = std::min(contents.find_first_not_of(" \t\r\n", place), contents.size());
  place = std::min(contents.find_first_of(" \t\r\n", begin), contents.size());
  const auto value = parse_number(std::string_view(contents).substr(begin, place - begin));
  if (!value)
    damaged("a number is missing");
  return *value;
}

double GmshStream::number(NumberType::Kind kind, int bytes)
{
  if (!is_binary)
    return written();
  if (place + bytes > contents.size())
    damaged("a number is missing");
  double value = 0;
  NumberType{kind, bytes, order}.decode(std::string_view(contents).substr(place), {&value, 1});
  place += bytes;
  return value;
}

long GmshStream::whole(double value, double least, double most) const
{
  if (!(value >= least && value <= most) || value != std::floor(value))
    damaged("a whole number is missing");
  return long(value);
}

int GmshStream::integer()
{
  return int(whole(number(NumberType::Kind::signed_integer, 4), -2e9, 2e9));
}

long GmshStream::size()
{
  return whole(number(NumberType::Kind::unsigned_integer, size_bytes), 0, 1e15);
}

long GmshStream::written_size()
{
  return whole(written(), 0, 1e15);
}

double GmshStream::real()
{
  const double value = number(NumberType::Kind::floating, 8);
  if (!(std::abs(value) < 1e15))
    damaged("a coordinate is absurd");
  return value;
}

void GmshStream::skip_reals(long numbers)
{
  for (long i = 0; i < numbers; ++i)
    number(NumberType::Kind::floating, 8);
}
} // namespace lsweeps
