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
    /// The parameter may list one value for each frequency, with '|' between them.
    per_frequency
  };

  /// Returns whether `value`, as the text of this parameter, is the path of an input file.
  bool names_a_file(std::string_view value) const;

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

/// Returns every parameter, in the order of the manual.
const std::vector<Parameter> &parameter_table();
} // namespace lsweeps
