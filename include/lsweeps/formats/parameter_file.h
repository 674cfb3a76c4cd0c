#pragma once

#include <string>
#include <vector>

namespace lsweeps
{
/// The text of a .prm file with the files that it includes, as deal.II's ParameterHandler must see it.
class ParameterFile
{
public:
  explicit ParameterFile(const std::string &path);

  struct Origin
  {
    std::string file;
    int line;
  };

  std::string contents;
  /// Of each line of the contents.
  std::vector<Origin> origins;

private:
  void add(const std::string &path, std::vector<std::string> &open);
};

/// A value that ParameterHandler has read from such contents. Only a path keeps its tabs.
std::string value_from_file(const std::string &read, bool is_path);
/// Without its quotes, and with the escapes of $'...' resolved.
std::string unquoted(std::string_view value);
/// As a file must hold a value for it to be read back.
std::string value_for_file(const std::string &value);
} // namespace lsweeps
