#pragma once

#include <lsweeps/base/choices.h>
#include <lsweeps/base/geometry.h>

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

/// These types describe the sources and receivers of a survey, and what is computed for them.
namespace lsweeps
{
/// The strength, the delay and the kind of a point source. Its right-hand side f is weight exp(i omega delay)
/// times a unit monopole, or times a dipole.
struct Firing
{
  /// Returns whether this is a unit monopole without a delay.
  bool is_plain() const { return weight == 1. && delay == 0 && !dipole && !moment; }

  Complex weight = 1;
  /// The time at which the source fires, in seconds.
  double delay = 0;
  /// If this is set, the source is a dipole: its field is the derivative of a monopole's field with respect
  /// to the source's position, along this vector.
  std::optional<Point> dipole = {};
  /// Whether `dipole` is a force, in newtons. In a fluid that is the dipole divided by the density there.
  bool is_force = false;
  /// If this is set, the source is the force density -div(M delta) of this symmetric moment tensor M, in N m.
  /// Its rows and columns are the axes of a Point.
  std::optional<std::array<Point, 3>> moment = {};
};

/// A piece of optical fibre, which records the mean strain along itself: the difference of the displacements
/// of its ends, along its direction, over its length.
struct Fibre
{
  /// Its direction, of any length but zero.
  Point direction{};
  /// Its length in metres.
  double gauge_length = 0;
  /// Whether the direction is that from the receiver before to the next. If their depths are measured from
  /// the ground, the fibre then follows the ground.
  bool joins_receivers = false;
  /// The way from the receiver's position to its middle, which place_on_ground() sets.
  Point offset{};
};

enum class TransducerShape
{
  none,
  bowl,
  piston
};

/// A transducer, modelled as an acoustically transparent sheet of monopoles with the surface density f = -2 i
/// omega v, whose field is the Rayleigh integral. For a Cartesian problem in 2D, a bowl is an arc and a
/// piston is a strip. Lengths are in metres.
struct Transducer
{
  TransducerShape shape = TransducerShape::piston;
  /// The position of a bowl's apex, or of a piston's centre.
  Point position{};
  /// The direction in which the transducer faces.
  Point direction{};
  double diameter = 0;
  double radius_of_curvature = 0;
  /// The normal velocity v, in m/s.
  Complex velocity = 1;
  double hole_diameter = 0;
  /// The time at which the transducer fires, in seconds.
  double delay = 0;
};

/// The right-hand side of one solve: the sum of whatever is given.
struct Source
{
  /// The positions of the point sources, in metres.
  std::vector<Point> points;
  /// A distributed source term f, as a function of position; it is not a mass density. The function is only
  /// sampled, so a source that is far narrower than a cell should be given as an `expression`.
  std::function<Complex(const Point &)> density;
  /// The direction in which an incident plane wave of unit amplitude travels. The unknown of the solve is
  /// then the scattered field.
  std::optional<Point> plane_wave;
  /// A distributed source term f, as a formula in x, (y,) z.
  std::string expression = {};
  /// How each of the `points` fires. If it is empty, they are all unit monopoles.
  std::vector<Firing> firings = {};
  /// The indices of the survey's receivers that record this source, in the order in which their values are
  /// returned. By default all receivers record it.
  std::optional<std::vector<int>> receivers = {};
  std::vector<Transducer> transducers = {};
  /// Whether the boundaries in DomainSettings::velocities move in this solve. Otherwise they stand still.
  bool moves_boundaries = false;
  /// The point to which steer() has focused the transducers, if it has.
  std::optional<Point> aim = {};

  /// Returns how the point source with the index `point` fires.
  Firing firing(std::size_t point) const { return firings.empty() ? Firing() : firings[point]; }
  /// Returns whether the source is a single monopole and nothing else. Only such a source has a transmission
  /// loss.
  bool is_one_monopole() const
  {
    return points.size() == 1 && !firing(0).dipole && !firing(0).moment && !plane_wave && !density &&
           expression.empty() && transducers.empty() && !moves_boundaries;
  }
  /// Returns the entries of `of_all`, a list with one entry for each of the survey's receivers, that belong
  /// to the receivers that record this source.
  template <typename T>
  std::vector<T> recorded(const std::vector<T> &of_all) const
  {
    if (!receivers)
      return of_all;
    std::vector<T> own;
    own.reserve(receivers->size());
    for (const int receiver : *receivers)
      own.push_back(of_all[receiver]);
    return own;
  }
};

/// The sources to solve for at one frequency, one solve each, and the places where their fields are reported.
struct Survey
{
  std::vector<Source> sources;
  std::vector<Point> receivers;
  /// The unit vectors along which the far-field pattern of each plane wave is computed.
  std::vector<Point> far_field_directions = {};
  /// Whether the Focus of each solve is computed.
  bool finds_focus = false;
  /// The region in which the focus is sought. If it is empty, the search is round the point at which the
  /// source's transducers aim, or else in the whole domain.
  Box focus_region = {};
  /// Whether the fields in the whole domain are results too. Their error then counts in the estimate and, if
  /// an accuracy is set, they are resolved next to the sources.
  bool wants_fields = false;
  /// Whether the transmission loss is a result. If so, each receiver's error is by default measured against
  /// the local level of the field; see ErrorMeasure.
  bool wants_levels = false;
  /// What each of the receivers records. If it is empty, all record the pressure.
  std::vector<Component> components = {};
  /// Whether no Field is needed, so that Observer::recorded takes the solutions. The receivers then fire in
  /// place of the sources where they are far fewer, and groups of ranks share the terms of a 2.5D sum.
  bool wants_values_only = false;
  /// The fibre of each receiver. It may be empty unless some receiver records the strain.
  std::vector<Fibre> fibres = {};
  /// If this is set, the focus is sought only at points for which it returns true.
  std::function<bool(const Point &)> focus_mask = {};

  Fibre fibre_of(std::size_t receiver) const
  {
    return component_of(receiver) == Component::strain ? fibres[receiver] : Fibre();
  }
  Component component_of(std::size_t receiver) const
  {
    return components.empty() ? Component::p : components[receiver];
  }
};

/// The peak of the field's amplitude in a region.
struct Focus
{
  Point position{};
  double amplitude = 0;
  /// The full widths at half that amplitude, in metres, along and across the beam. They are measured along
  /// the coordinate axes, turned by the least rotation that takes one of them onto the beam. A width is NaN
  /// if the domain ends before the amplitude has fallen to half.
  Point widths{};
  /// Whether the peak lies on the edge of the region, so that the amplitude goes on rising beyond it.
  bool is_at_edge = false;
  /// The unit vector along the beam, or zero if the source has no transducer.
  Point direction{};
  /// The volume round the peak, in m^3, in which the amplitude exceeds half of it (-6 dB). In a Cartesian
  /// plane it is an area. This and the members below are NaN where they are not known.
  double volume = std::nan("");
  /// The distance from the point that the transducers aim at, in metres.
  double shift = std::nan("");
  /// The intensity |p|^2 / (2 rho c) of a plane wave with the peak's amplitude, and the size of the true flux
  /// Re(p conj(v)) / 2 there, in W/m^2. with_intensities() sets them.
  double intensity = std::nan("");
  double flux = std::nan("");
};

/// The options for reading a table of sources or receivers.
struct TableRequest
{
  enum class Role
  {
    any,
    sources,
    receivers
  };

  /// Says which points are wanted from a table that has columns for both kinds, such as sx and rx.
  Role role = Role::any;
  /// The columns that hold the coordinates, in the syntax of the parameter Survey/Receiver columns.
  std::string columns = {};
  /// The domain. Unless it is empty, it decides between the possible readings of a table without a header.
  Box domain = {};
  /// Whether the rows are the elements of a transducer array.
  bool has_elements = false;
  /// Whether a table for two dimensions may have three coordinates, as in a 2.5D problem. Its points are then
  /// returned as (x, z, y).
  bool may_have_y = false;
};

/// The rows of a table of sources or receivers.
struct SurveyTable
{
  /// The position of each row, in metres.
  std::vector<Point> points;
  /// The weight, delay and dipole of each row. It is empty unless the table has such columns.
  std::vector<Firing> firings = {};
  /// The label of the shot to which each row belongs. It is empty unless the table has such a column.
  std::vector<std::string> shots = {};
  /// Whether a row holds both a source and a receiver, and so stands for a trace.
  bool has_both_roles = false;
  /// The direction in which each transducer element faces. This list and the two below are empty unless the
  /// table has such columns.
  std::vector<Point> directions = {};
  std::vector<double> diameters = {};
  std::vector<double> hole_diameters = {};
  /// What each row records. It is empty unless the table has such a column.
  std::vector<Component> components = {};
  /// The direction and the gauge length of each row's fibre, as far as the table has such columns; otherwise
  /// they are zero. It is empty if the table has none.
  std::vector<Fibre> fibres = {};
  /// The point on which each transducer element's drive is focused. It is empty unless the table has such
  /// columns.
  std::vector<Point> targets = {};
  /// Whether the rows have three coordinates.
  bool has_y = false;
};

/// How one solve ended.
struct Convergence
{
  bool converged = false;
  int iterations = 0;
  /// The true relative residual |b - A u| / |b|, computed from the final solution.
  double residual = 0;
};

/// Returns the worse of two outcomes, in each respect.
inline Convergence worse_of(const Convergence &one, const Convergence &other)
{
  return {one.converged && other.converged, std::max(one.iterations, other.iterations),
          std::max(one.residual, other.residual)};
}

/// An estimate of the error of the field at the receivers, and of its causes.
struct ErrorEstimate
{
  enum class Cause
  {
    mesh,
    interfaces,
    near_sources,
    absorbing_layer,
    tolerance
  };

  /// The error relative to the field, measured as the ErrorMeasure says. For a plane wave it is relative to
  /// the scattered field.
  double error = 0;
  /// The part of the error that each cause contributes; the parts add in squares. They are computed only if
  /// the error is large, or misses the requested accuracy.
  std::map<Cause, double> parts;
};

/// The results of the solve for one source.
struct Solution
{
  Convergence convergence;
  /// The total field at the receivers that record this source.
  std::vector<Complex> values;
  /// The scattered field at those receivers. It is empty unless the source has a plane wave.
  std::vector<Complex> scattered = {};
  /// The far-field pattern F of a plane wave's scattered field, u = F exp(ikr) / r^((d-1)/2) in d dimensions,
  /// in each of the survey's far-field directions.
  std::vector<Complex> far_field = {};
  /// The value of F in the direction from which the plane wave comes.
  std::optional<Complex> backscatter = {};
  /// The peak of the amplitude. It is present if the survey asks for it, and its focus region overlaps the
  /// mesh.
  std::optional<Focus> focus = {};
  /// The estimated relative error of these results. It is empty if estimates are turned off, or if this solve
  /// or the solve that checks it did not converge.
  std::optional<double> error_estimate = {};
};
} // namespace lsweeps
