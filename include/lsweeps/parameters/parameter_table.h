#pragma once

#include <lsweeps/base/job.h>

namespace lsweeps
{
struct Parameter
{
  enum class Kind
  {
    plain,
    input_path,
    /// The parameter lists entries with ';' between them, and any of these, after its id if it has one, may
    /// be a path; see looks_like_a_path().
    with_paths,
    /// The parameter may list one value for each frequency, with '|' between them.
    per_frequency
  };

  /// Returns the parts of `value`, as the text of this parameter, that are the paths of input files.
  std::vector<std::string_view> files_in(std::string_view value) const;

  /// The subsections and the name, joined by '/'.
  std::string path;
  std::string default_value;
  std::string description;
  Kind kind;
  /// Parses the parameter's text, and stores the value in the job.
  std::function<void(std::string_view, Job &)> assign;
};

/// Returns whether the text of the parameter Wavelet has the form "ricker: ...", and so names no file.
bool is_ricker(std::string_view wavelet);

/// Returns whether the place of an entry of Medium/Complex materials is a condition on the position.
bool is_condition(std::string_view where);

/// Returns every parameter, in the order of the manual.
const std::vector<Parameter> &parameter_table();
} // namespace lsweeps
