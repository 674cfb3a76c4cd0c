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
    per_frequency
  };

  /// Whether `value` is the path of an input.
  bool names_a_file(std::string_view value) const;

  /// The subsections and the name, joined by '/'.
  std::string path;
  std::string default_value;
  std::string description;
  Kind kind;
  std::function<void(std::string_view, Job &)> assign;
};

/// Whether a Wavelet is given as "ricker: ...", and not as a file.
bool is_ricker(std::string_view wavelet);

/// Every parameter, in the order of the manual.
const std::vector<Parameter> &parameter_table();
} // namespace lsweeps
