#pragma once

#include <lsweeps/survey/wave_field.h>
#include <lsweeps/system/cell_records.h>

namespace lsweeps
{
/// The cells of a system within its domain once more, with one degree more and the medium projected anew, and
/// the ways between the two. Vectors have one column. Its calls are collective.
class RicherSpace
{
public:
  RicherSpace(const DiscreteSystem &plain, const MeshPlan &plan, Media media);

  /// A field of the plain system, sharpened.
  std::vector<double> prolong(const WaveField &field) const;
  /// The transpose of that, for a residual.
  std::vector<double> restrict_to_plain(const std::vector<double> &residual) const;

  /// Solves roughly for the part of the error that the plain system lacks, adds it to `solution`, and takes
  /// its image from `residual`. Those functions are far shorter than a wave, so their problem is definite and
  /// local, and a few steps of conjugate gradients do. Where sharpening has found them all, none is taken.
  void add_surplus(std::vector<double> &solution, std::vector<double> &residual) const;

  /// The ghosts' values of a vector.
  std::vector<double> ghosts_of(const std::vector<double> &vector) const;

  DiscreteSystem system;

private:
  RicherSpace(const DiscreteSystem &plain, const MeshPlan &plan, Cells cells);

  /// Calls change(cell, values at its nodes) for every cell, and makes a vector of the results. Forwards, a
  /// node takes the mean of its cells' values; the transpose does the reverse.
  template <typename Change>
  void map_cells(const std::vector<double> &input, std::vector<double> &output, bool transposed,
                 const Change &change) const;
  /// Takes away the interpolant of the plain degree, or does the transpose of that.
  void keep_surplus(const std::vector<double> &input, std::vector<double> &output, bool transposed) const;
  void invert_diagonal(const MeshPlan &plan);

  const DiscreteSystem &plain;
  bool needs_surplus = true;
  /// The plain system's home cells that are here too.
  std::vector<Index> twinned;
  /// By the rank at which they are at home in the plain system: the numbers of this rank's cells.
  std::map<int, std::vector<Index>> cells_by_home;
  /// [cell][node]: its row, or `no_index` for one that is fixed or hangs.
  std::vector<Index> rows;
  /// Per owned and ghost row: 1 / the number of cells that have it as a node.
  std::vector<float> shares;
  std::vector<std::complex<float>> inverse_diagonal;
  /// Along an axis, the values at the nodes less their interpolant are `bubble` times their sum with `probe`.
  std::vector<double> bubble;
  std::vector<double> probe;
};
} // namespace lsweeps
