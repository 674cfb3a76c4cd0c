#pragma once

#include <lsweeps/formats/binary_array.h>

namespace lsweeps
{
/// Reads the sections and the numbers of a Gmsh file, whether text or binary. It throws an InputError if what
/// is expected is missing.
class GmshStream
{
public:
  /// Opens the file, and reads its $MeshFormat section.
  explicit GmshStream(const std::string &path);

  /// Moves to the next section, and returns its name without the '$'. The name is empty at the end of the
  /// file.
  std::string next_section();
  /// Skips the rest of the present section.
  void end_section();

  /// These read the next number, which a binary file stores as a C int, a size_t and a double, respectively.
  int integer();
  long size();
  double real();
  void skip_reals(long numbers);
  /// Reads a whole number that is written as text even in a binary file.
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
