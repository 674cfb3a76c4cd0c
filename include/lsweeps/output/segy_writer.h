#pragma once

#include <lsweeps/base/whole_file.h>

namespace lsweeps
{
/// Shot gathers as big-endian SEG-Y with IEEE floats: revision 1, or 2 where that cannot hold the sampling.
class SegyWriter
{
public:
  /// All positions lie in `extent`, and a gather has at most `most_traces`.
  SegyWriter(const std::filesystem::path &path, int dim, const Box &extent, double step, int samples,
             std::size_t most_traces);

  /// Whether readers of revision 1 get the step and the samples.
  bool is_plain() const { return fits_revision_1; }
  /// `traces` are [receiver][time].
  void add_gather(const Point &source, const std::vector<Point> &receivers, Span<const float> traces);
  /// How far rounding to the headers' integers has moved any position so far, in metres.
  double rounding() const { return farthest_move; }
  void commit() { file.commit(); }

private:
  void note_rounding(const Point &point);

  WholeFile file;
  int dim;
  int samples;
  double microseconds;
  bool fits_revision_1;
  /// Units per metre, of horizontal positions and of depths.
  std::array<double, 2> scales{};
  double farthest_move = 0;
  int records = 0;
  int written = 0;
};
} // namespace lsweeps
