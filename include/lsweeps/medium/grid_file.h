#pragma once

#include <lsweeps/medium/even_axis.h>
#include <lsweeps/medium/grid_axes.h>

namespace lsweeps
{
/// A model file as an ascending, evenly spaced lattice. Parameters win over the file's header.
class GridFile
{
public:
  /// Turns a line of stored values into SI units.
  using Convert = std::function<void(Span<double>)>;
  /// Takes a line of values, which start at a node and run along an axis.
  using Visit = std::function<void(const MultiIndex &, int, Span<double>)>;

  /// `domain`, unless empty, stands in for a Spacing that nobody gives.
  GridFile(const ArrayRequest &settings, const Box &domain);

  const Lattice &lattice() const { return grid; }
  /// The axes, from the slowest in the file to the fastest.
  const MultiIndex &axis_order() const { return named.order; }
  const ArrayFile &array() const { return *file; }
  /// Whether the values are the same all along some axis, as in a depth profile.
  bool lacks_an_axis() const;
  /// The format and the order of the axes, for the log.
  std::string description() const;

  /// The lines of the nodes from `first` to `last`, ascending along each axis in the order of the file's.
  void for_each_line(const MultiIndex &first, const MultiIndex &last, const Convert &convert,
                     const Visit &visit) const;

  /// What had to be guessed, or is not used.
  std::vector<std::string> warnings;

private:
  /// Ascending positions, or the two ends of even ones; none if the file does not tell.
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
  /// Per axis, if any is uneven.
  std::vector<EvenAxis> resampled;
  std::string remarks;
};
} // namespace lsweeps
