#pragma once

#include <lsweeps/medium/even_axis.h>
#include <lsweeps/medium/grid_axes.h>

namespace lsweeps
{
/// Presents a model file as a grid with ascending, evenly spaced nodes. Parameters take precedence over the
/// file's header.
class GridFile
{
public:
  /// Turns a line of stored values into SI units.
  using Convert = std::function<void(Span<double>)>;
  /// A callback that receives one line of the grid: its first node, the axis along which it runs, and its
  /// values.
  using Visit = std::function<void(const MultiIndex &, int, Span<double>)>;

  /// If neither the parameters nor the file give a spacing, the samples are spread over `domain`, unless that
  /// is empty.
  GridFile(const ArrayRequest &settings, const Box &domain);

  const Lattice &lattice() const { return grid; }
  /// Returns the axes, from the slowest in the file to the fastest.
  const MultiIndex &axis_order() const { return named.order; }
  const ArrayFile &array() const { return *file; }
  /// Returns whether the array lacks one of the problem's axes, as a depth profile does. The values are
  /// constant along that axis.
  bool lacks_an_axis() const;
  /// Returns a description of the format and the order of the axes, for the log.
  std::string description() const;

  /// Calls `visit` for each line of the nodes from `first` to `last`. The lines run along the file's fastest
  /// axis, and come in ascending order along the other two, nested as in the file.
  void for_each_line(const MultiIndex &first, const MultiIndex &last, const Convert &convert,
                     const Visit &visit) const;

  /// Warnings about what had to be guessed, or is not used.
  std::vector<std::string> warnings;

private:
  /// Returns the samples' positions along `axis` in ascending order, or only the two ends if the file gives a
  /// step. The result is empty if the file gives neither.
  std::vector<double> positions_in_file(int axis);
  void take_parameters(const ArrayRequest &settings, const TensorPoints &positions);
  void take_positions(const TensorPoints &positions);
  void span(const Box &domain);
  void for_each_stored_line(const MultiIndex &first, const MultiIndex &last, const Convert &convert,
                            const Visit &visit) const;

  std::string path;
  int dim;
  std::unique_ptr<ArrayFile> file;
  GridAxes named;
  std::array<bool, 3> descends{};
  Lattice grid;
  /// The resampling of each axis. It is empty if all axes are evenly spaced.
  std::vector<EvenAxis> resampled;
  std::string remarks;
};
} // namespace lsweeps
