#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/base/job.h>

namespace lsweeps
{
/// The text of every parameter, as a .prm file holds it. No call is collective, and bad text is an
/// InputError.
class Parameters
{
public:
  /// The defaults.
  Parameters();

  /// Input paths in the file are relative to it.
  void read(const std::string &file);
  /// From "Section/Name=value". An input path is relative to the working directory.
  void set(const std::string &assignment);

  /// Converts the text. A parameter that may differ by frequency lists its values with '|' between them.
  Job job(std::size_t frequency = 0) const;

  /// A .prm file that reads back as these values.
  std::string as_file(bool with_descriptions) const;

  /// By path.
  std::map<std::string, std::string> values;
};

/// Replaces the names of a Mesh file's groups by their ids, which job() needs.
void replace_group_names(Parameters &parameters);

/// The manual's page on the parameters, in Markdown.
std::string parameter_reference();
} // namespace lsweeps
