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
  std::string wavelet;
  std::optional<double> duration;
  std::optional<double> time_step;
};

/// A source's function of time: evenly spaced samples, and zero beyond them.
struct Wavelet
{
  std::vector<double> samples;
  /// In seconds.
  double step = 0;
  double start = 0;
};

/// Recorded traces of one length.
struct Gathers
{
  struct Header
  {
    int record = 0;
    /// x, y and depth, in metres.
    Point source{};
    Point receiver{};
    /// The time of the first sample, in seconds.
    double start = 0;
  };

  double step = 0;
  std::size_t samples = 0;
  std::vector<Header> headers;
  /// [trace][sample]
  std::vector<float> values;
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
} // namespace lsweeps
