#pragma once

#include <lsweeps/formats/binary_array.h>

namespace lsweeps
{
/// The sections and the numbers of a Gmsh file, whether text or binary. What is missing is refused.
class GmshStream
{
public:
  /// Reads $MeshFormat.
  explicit GmshStream(const std::string &path);

  /// The name of the next section, without its '$'; empty at the end of the file.
  std::string next_section();
  /// Passes over the rest of that section.
  void end_section();

  /// As a C int, a size_t and a double in a binary file.
  int integer();
  long size();
  double real();
  void skip_reals(long numbers);
  /// A number that is text in either kind of file.
  long written_size();
  std::string_view rest_of_line();

  [[noreturn]] void damaged(const std::string &what) const;

  const std::string path;
  double version = 0;
  bool is_binary = false;

private:
  double written();
  double number(NumberType::Kind kind, int bytes);
  long whole(double value, double least, double most) const;

  std::string contents;
  std::size_t place = 0;
  std::string section;
  ByteOrder order = ByteOrder::little;
  int size_bytes = 8;
};
} // namespace lsweeps
