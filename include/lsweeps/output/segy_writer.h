#pragma once

#include <lsweeps/base/choices.h>
#include <lsweeps/base/whole_file.h>

namespace lsweeps
{
/// Writes shot gathers as big-endian SEG-Y with IEEE floats. It uses revision 1, or revision 2 if revision 1
/// cannot hold the time step or the number of samples.
class SegyWriter
{
public:
  /// Writes the file's headers, for traces of `samples` samples that are `step` seconds apart. All positions
  /// must lie in `extent`, and no gather may have more than `most_traces` traces.
  SegyWriter(const std::filesystem::path &path, int dim, const Box &extent, double step, int samples,
             std::size_t most_traces);

  /// Returns whether the file is of revision 1, so that older readers get its time step and number of
  /// samples.
  bool is_plain() const { return fits_revision_1; }
  /// Appends the gather of one shot. `traces` is indexed [receiver][time]. `components` may be empty.
  void add_gather(const Point &source, const std::vector<Point> &receivers,
                  const std::vector<Component> &components, Span<const float> traces);
  /// Returns the largest distance, in metres, by which rounding to the headers' integers has moved a position
  /// so far.
  double rounding() const { return farthest_move; }
  void commit() { file.commit(); }

private:
  void note_rounding(const Point &point);

  WholeFile file;
  int dim;
  int samples;
  double microseconds;
  bool fits_revision_1;
  /// The factors that turn metres into the headers' integers, for horizontal positions and for depths.
  std::array<double, 2> scales{};
  double farthest_move = 0;
  int records = 0;
  int written = 0;
};
} // namespace lsweeps
