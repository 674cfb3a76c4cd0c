#pragma once

#include <lsweeps/base/survey.h>

namespace lsweeps
{
/// The integral of exp(ikr) / (4 pi r) over a piston or a bowl in 3D, where r is the distance from a given
/// point.
///
/// In polar coordinates round the point's foot on the plane or the sphere, the area element is a multiple of
/// r dr. The radial integral is then elementary, and what remains is one along the rim. That holds on the
/// surface too.
class RayleighIntegral
{
public:
  /// The transducer must have passed check_transducer().
  RayleighIntegral(const Transducer &transducer, Complex wavenumber);

  Complex operator()(const Point &point) const;

private:
  /// These take the radius of the rim, and the point's distances from the transducer's axis and along it.
  Complex over_disc(double rim, double out, double along) const;
  Complex over_cap(double rim, double out, double along) const;

  /// A point of the rule for the mean over the angle round the rim, which is measured from the nearest point.
  struct Node
  {
    double cosine;
    double weight;
  };

  Transducer own;
  Point normal;
  Complex ik;
  std::vector<Node> rule;
};
} // namespace lsweeps
