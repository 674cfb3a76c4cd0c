#pragma once

#include <lsweeps/formats/array_file.h>

namespace lsweeps
{
/// Determines which axes of a stored array are x, y and z, and which model is meant if the array holds a
/// batch of them.
struct GridAxes
{
  struct Axis
  {
    std::size_t length = 1;
    /// The distance between neighbouring samples in the file, counted in values. It is zero if the array
    /// lacks this axis.
    std::size_t stride = 0;
    AxisLabel label = {};
    /// Whether the parameter Axes reverses this axis, with a minus sign.
    bool is_turned = false;
  };

  /// The parameters take precedence over the file's header, and the header over the format's convention.
  GridAxes(const ArrayHeader &header, const ArrayRequest &settings);

  std::array<Axis, 3> axes;
  /// The index of the model's first value in the stored array.
  std::size_t offset = 0;
  /// The axes that the array lacks, followed by the others from the slowest in the file to the fastest.
  MultiIndex order{};
  /// The order of the axes, spelled as for the parameter Axes.
  std::string letters;
  std::vector<std::string> warnings;
};
} // namespace lsweeps
