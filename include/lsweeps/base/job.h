#pragma once

#include <lsweeps/base/settings.h>

namespace lsweeps
{
/// The parameters of the subsection Survey/Transducer, which doc/parameters.md describes.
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

/// The parameters of the subsection Survey, which doc/parameters.md describes. read_survey() turns them into
/// a Survey.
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

/// A source wavelet, given by evenly spaced samples in time. It is zero before and after them.
struct Wavelet
{
  std::vector<double> samples;
  /// The time between the samples, in seconds.
  double step = 0;
  /// The time of the first sample, in seconds.
  double start = 0;
};

/// The options for reading a file of shot gathers.
struct GatherRequest
{
  /// The format, `segy` or `su`. By default it is detected from the file's content.
  FileFormat format = FileFormat::automatic;
  /// The elevation from which depths count down, in metres.
  double datum = 0;
  /// Whether the header fields for elevations hold depths below the elevation 0 instead.
  bool elevations_are_depths = false;
  /// The SEG-Y trace identification codes of the traces to read. If it is empty, those of pressure data are
  /// read.
  std::vector<int> trace_codes = {};
  /// Whether traces that are all zero are left out.
  bool drop_zeros = false;
  /// Whether the offsets check the coordinates, and stand in for those that are all zero.
  bool use_offsets = true;
};

/// Recorded traces, which all have the same time step and the same number of samples.
struct Gathers
{
  /// Where and when one trace was recorded.
  struct Header
  {
    /// The field record number, which identifies the shot.
    int record = 0;
    /// The positions of the source and of the receiver, as x, y and depth, in metres.
    Point source{};
    Point receiver{};
    /// The time of the first sample, in seconds.
    double start = 0;
  };

  /// The time between the samples, in seconds.
  double step = 0;
  /// The number of samples in each trace.
  std::size_t samples = 0;
  std::vector<Header> headers;
  /// The samples, indexed `[trace][sample]`.
  std::vector<float> values;
};

/// Says which quantities are derived from the field and written.
struct Quantities
{
  bool levels = false;
  bool target_strength = false;
  bool focus = false;
};

/// The parameters of the subsection Output, which doc/parameters.md describes.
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
  /// Whether Output/Fields is `auto`. A survey of many solves then gets a picture of its first solve only.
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
