#pragma once

#include <lsweeps/base/choices.h>
#include <lsweeps/base/geometry.h>

#include <vector>

namespace lsweeps
{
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
  /// Whether the geophones along the axes are read beside the pressure data, unless `trace_codes` are given.
  bool takes_geophones = false;
  /// Whether the samples are read. Otherwise Gathers::values stays empty, and StoredTraces can read them a
  /// few traces at a time.
  bool keeps_samples = true;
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
    /// SEG-Y's codes for the kind of the trace, and for the unit of its samples. They are zero if not known.
    int code = 0;
    int unit = 0;
    /// The trace's index in the file, counted from 0.
    std::size_t number = 0;
  };

  /// The time between the samples, in seconds.
  double step = 0;
  /// The number of samples in each trace.
  std::size_t samples = 0;
  std::vector<Header> headers;
  /// The samples, indexed `[trace][sample]`.
  std::vector<float> values;
};
} // namespace lsweeps
