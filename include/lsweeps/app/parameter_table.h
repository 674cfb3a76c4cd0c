#pragma once

#include <lsweeps/base/settings.h>

namespace lsweeps
{
struct SurveySettings
{
  std::vector<double> frequencies;
  std::vector<std::vector<double>> sources;
  std::string source_file;
  bool simultaneous = false;
  std::string source_expression;
  std::vector<std::vector<double>> plane_waves;
  std::vector<std::vector<double>> receivers;
  std::string receiver_file;
  std::string source_columns;
  std::string receiver_columns;
};

struct OutputSettings
{
  std::string directory;
  bool png = false;
  bool vtu = false;
  bool hdf5 = false;
  bool npy = false;
  std::optional<double> far_field_step;
};

/// All that a parameter file says, for one of its frequencies.
struct Job
{
  Settings settings;
  SurveySettings survey;
  OutputSettings output;
};

struct Parameter
{
  enum class Kind
  {
    plain,
    input_path,
    per_frequency
  };

  /// The subsections and the name, joined by '/'.
  std::string path;
  std::string default_value;
  std::string description;
  Kind kind;
  std::function<void(std::string_view, Job &)> assign;
};

/// Every parameter, in the order of the manual.
const std::vector<Parameter> &parameter_table();
} // namespace lsweeps
