#pragma once

#include <lsweeps/patch_solvers/diagonalisation/modes.h>
#include <lsweeps/survey/locator.h>

namespace lsweeps
{
/// No cell holds the singularity of a point source, so the values within two cells of it are wrong. That
/// error is local, and hardly depends on the medium. On a 3D lattice it is therefore taken from a uniform
/// medium, where the exact field is known and diagonalisation gives the discrete one. It refers to its
/// arguments.
class NearField
{
public:
  NearField(const DiscreteSystem &system, const Locator &locator, const MeshPlan &plan, const Medium &medium)
      : system(system), locator(locator), plan(plan), medium(medium)
  {
  }

  /// What a point source's correction takes from its cell.
  struct Surroundings
  {
    /// Of this rank.
    Location location;
    Box box;
    /// The mean of k^2 / omega^2, and 1/rho at the source.
    Complex slowness_squared;
    double stiffness;
  };

  /// Whether correct() changes the value at `receiver`, or would were it not too near.
  bool covers(const Point &source, const Point &receiver) const;
  /// Collective. Corrects the values at the receivers.
  void correct(const Source &source, const std::vector<Point> &receivers,
               const std::vector<Location> &locations, std::vector<Complex> &values);

  /// Collective. Empty if no receiver is covered.
  std::optional<Surroundings> surroundings(const Point &source, const std::vector<Point> &receivers) const;
  /// Collective. For any receivers.
  Surroundings surroundings(const Point &source) const;
  /// One point source's correction at the receivers that this rank holds, and zero at the others.
  std::vector<Complex> correction(const Point &source, const Firing &firing, const Surroundings &round,
                                  const std::vector<Point> &receivers,
                                  const std::vector<Location> &locations);

private:
  /// The cells round one, along an axis, for k = 0.
  struct Window
  {
    int first_cell;
    PatchAxis axis;
    AxisModes modes;
  };

  Window make_window(int axis, int first, int end) const;
  const Window &window(int axis, const Point &source, const std::vector<Point> &receivers);
  MultiIndex index_of(const Point &point) const;
  /// A cell's unknowns within the windows; fixed nodes lie outside.
  MultiIndex first_unknown(const std::array<const Window *, 3> &windows, const Cell &cell) const;

  const DiscreteSystem &system;
  const Locator &locator;
  const MeshPlan &plan;
  const Medium &medium;
  /// By the axis, the first cell and the end.
  std::map<std::array<int, 3>, Window> known;
};
} // namespace lsweeps
