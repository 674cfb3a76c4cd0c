#pragma once

#include <string>
#include <vector>

namespace lsweeps
{
/// The text of a .prm file, with its includes expanded, prepared for deal.II's ParameterHandler.
class ParameterFile
{
public:
  explicit ParameterFile(const std::string &path);

  struct Origin
  {
    std::string file;
    int line;
  };

  /// A line that is no comment, with its continuation lines.
  struct Statement
  {
    enum class Kind
    {
      subsection,
      end,
      set
    };

    Kind kind;
    /// The name of the subsection or the parameter.
    std::string name;
    Origin origin;
  };
  /// Returns the statements of `contents`, by the syntax that ParameterHandler documents. Throws an
  /// InputError that names the line if one is malformed.
  std::vector<Statement> statements() const;

  std::string contents;
  /// The file and the line from which each line of `contents` comes.
  std::vector<Origin> origins;

private:
  void add(const std::string &path, std::vector<std::string> &open);
};

/// Returns the value that the user meant, given what ParameterHandler has `read` from
/// ParameterFile::contents. It restores each escaped '#' and removes quotes. Tabs are kept only in a path.
std::string value_from_file(const std::string &read, bool is_path);
/// Returns `value` without its enclosing quotes, and with the escapes in the form $'...' resolved.
std::string unquoted(std::string_view value);
/// Returns `value` with the quotes and escapes that it needs to be read back unchanged from a parameter file.
std::string value_for_file(const std::string &value);
} // namespace lsweeps
