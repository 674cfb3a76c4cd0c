#pragma once

#include <lsweeps/base/survey.h>
#include <lsweeps/mesh/plan.h>

#include <vector>

namespace lsweeps
{
class Medium;
struct RunPlan;

/// The distances from the sources of a 2.5D survey to the places at which their fields are read.
struct TransverseReach
{
  /// The greatest distance along y.
  double offset = 0;
  /// The least distance, in which the part along y counts less, as the sum converges more slowly there.
  double nearest = infinity;
};

/// Returns the reach of a survey. Receivers within the distance `coincidence` of a source do not count.
TransverseReach transverse_reach(const Survey &survey, double coincidence);

/// A quadrature rule for the field of a point source over a medium that does not vary along y,
///
///   u(y) = (1 / pi) integral from 0 to infinity of U(k_y) cos(k_y y) dk_y,
///
/// where U is the field of a line source that varies as exp(i k_y y). U has its poles and branch points in
/// the first quadrant and opposite to it, so the path runs through the fourth. The rule is the midpoint rule
/// in a variable of which the path is an odd analytic function, and so it converges geometrically.
///
/// If all offsets y are zero, the path is a ray, along which the nodes spread geometrically. Otherwise
/// cos(k_y y) would grow along that ray, so the path levels off just below the real axis, and its nodes lie
/// evenly until it has passed the wavenumber of the slowest waves. Beyond that a smooth window ends the
/// integral for each y, since U does not decay at a receiver that lies straight along y from its source.
class TransverseRule
{
public:
  /// Makes a rule for waves in `medium` whose error is a fraction of the plan's tolerance. Throws an
  /// InputError if the offsets need too many terms.
  TransverseRule(const RunPlan &plan, const Medium &medium, const TransverseReach &reach);

  int size() const { return int(nodes.size()); }
  Complex wavenumber(int term) const { return nodes[term].wavenumber; }
  /// Returns the weight of a term's field for a receiver at the distance y from the source along y.
  Complex weight(int term, double y) const;

  /// Returns its weight in the derivative of the field along y there.
  Complex slope_weight(int term, double y) const
  {
    return -wavenumber(term) * std::tan(wavenumber(term) * y) * weight(term, y);
  }

private:
  struct Node
  {
    Complex wavenumber;
    Complex weight;
  };
  std::vector<Node> nodes;
  /// No wave in the medium has a greater wavenumber than this.
  double greatest_wavenumber;
  /// The errors of the window and of the even nodes are about exp(-exponent).
  double exponent;
};

/// Returns whether the path may pass the pole of a backward wave on the wrong side. Such a pole lies below
/// the real axis, where the path runs too, unless a damping keeps all poles so far off that it can follow the
/// axis itself.
bool may_miss_backward_waves(const MeshPlan &mesh);
} // namespace lsweeps
