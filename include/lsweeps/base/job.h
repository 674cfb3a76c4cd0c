#pragma once

#include <lsweeps/base/settings.h>

namespace lsweeps
{
struct TransducerSettings
{
  TransducerShape shape = TransducerShape::none;
  std::vector<double> position;
  std::vector<double> direction;
  std::optional<double> diameter;
  std::optional<double> radius_of_curvature;
  Complex velocity = 1;
  double hole_diameter = 0;
  std::string file;
  std::string columns;
  std::vector<double> focus;
  std::optional<double> steering_speed;
};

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
  TransducerSettings transducer = {};
};

/// A source's function of time: evenly spaced samples, and zero beyond them.
struct Wavelet
{
  std::vector<double> samples;
  /// In seconds.
  double step = 0;
  double start = 0;
};

/// What the user says of a file of shot gathers.
struct GatherRequest
{
  /// segy or su; by default the content tells.
  FileFormat format = FileFormat::automatic;
  /// The elevation from which depths count down, in metres.
  double datum = 0;
  /// Whether the fields of elevations hold depths below the elevation 0.
  bool elevations_are_depths = false;
  /// The identification codes of the traces to read. By default those of pressure data.
  std::vector<int> trace_codes = {};
  /// Whether traces that are all zero are left out.
  bool drop_zeros = false;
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

/// What is derived from the field.
struct Quantities
{
  bool levels = false;
  bool target_strength = false;
  bool focus = false;
};

struct OutputSettings
{
  std::string directory;
  bool png = false;
  bool vtu = false;
  bool hdf5 = false;
  bool npy = false;
  std::optional<double> far_field_step;
  std::optional<Quantities> quantities = {};
  std::optional<double> reference_pressure = {};
  std::vector<std::vector<double>> focus_region = {};
  /// Whether the kinds of fields were left to the size of the survey.
  bool chooses_fields = false;
};

/// All that a parameter file says, for one of its frequencies.
struct Job
{
  Settings settings;
  SurveySettings survey;
  OutputSettings output;
};
} // namespace lsweeps
