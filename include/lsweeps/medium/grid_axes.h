#pragma once

#include <lsweeps/formats/array_file.h>

namespace lsweeps
{
/// Which axis of a stored array is x, y and z, and which array of a batch is meant.
struct GridAxes
{
  struct Axis
  {
    std::size_t length = 1;
    /// Between neighbours in the file; zero if the array lacks this axis.
    std::size_t stride = 0;
    AxisLabel label = {};
    /// Whether the user says that it runs the other way.
    bool is_turned = false;
  };

  /// The parameters win over what the file says, and that over the format's habit.
  GridAxes(const ArrayHeader &header, const ArrayRequest &settings);

  std::array<Axis, 3> axes;
  /// Of the first value.
  std::size_t offset = 0;
  /// From the file's slowest axis to its fastest, after those that it lacks.
  MultiIndex order{};
  /// As the parameter Axes would state it.
  std::string letters;
  std::vector<std::string> warnings;
};
} // namespace lsweeps
