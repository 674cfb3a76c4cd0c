#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/base/internal.h>
#include <lsweeps/base/job.h>

namespace lsweeps
{
/// The value of every parameter as text, as a .prm file holds it. No call is collective, and invalid text
/// throws an InputError.
class Parameters
{
public:
  /// Gives every parameter its default value.
  Parameters();

  /// Reads the parameter file `file`. Parameters that it leaves out get their defaults, and the paths of its
  /// input files are taken relative to its directory.
  void read(const std::string &file);
  /// Sets one parameter from an `assignment` of the form "Section/Name=value". The path of an input file is
  /// taken relative to the working directory.
  void set(const std::string &assignment);

  /// Returns the parameters converted to typed settings, for the frequency with the index `frequency`. That
  /// index matters for a parameter that lists one value per frequency, with '|' between them.
  Job job(std::size_t frequency = 0) const;

  /// Returns the text of a .prm file that reads back as these values. If `with_descriptions` is true, a
  /// comment explains each parameter.
  std::string as_file(bool with_descriptions) const;

  /// The text of each parameter, keyed by its path, such as "Solver/Tolerance".
  std::map<std::string, std::string> values;
};

/// Replaces the names of the mesh file's physical groups in `parameters` by their numeric ids. Call this
/// before Parameters::job(), which accepts only the ids. It is not collective, and throws an InputError for a
/// name that the mesh does not have.
LSWEEPS_INTERNAL void replace_group_names(Parameters &parameters);

/// Returns the manual's page on the parameters, in Markdown.
std::string parameter_reference();
} // namespace lsweeps
