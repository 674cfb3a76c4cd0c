#pragma once

#include <lsweeps/planning/survey_outline.h>

namespace lsweeps
{
/// Returns the first term that a cell's Chebyshev series lacks, for a plane wave that turns by `phase` across
/// it.
double first_missing(int degree, double phase);

/// The constants of ErrorModel, fitted to exact solutions and to Marmousi; scripts/refit fits them anew.
struct ErrorConstants
{
  /// The error of sources and receivers is one of these times first_missing(). Next to a free surface they
  /// feel the slope, which is less accurate; and on an axis they are not sharpened.
  double sampling = .5;
  double sampling_under_surface = 1.1;
  double sampling_of_dipoles = 2;
  /// A rough medium scatters into shorter waves. Its error is `medium` times first_missing() for a wave that
  /// is `shortening` times shorter, times the roughness. That is the root of the summed squares of the
  /// relative steps along the way, up to `roughest`.
  double medium = .06;
  double shortening = 1.4;
  double roughest = 3;
  /// That sum for a formula, at a contrast of e or more.
  double steps_of_formula = .3;
  /// Flat layers that are too many to have mesh lines scatter in phase, which multiplies the roughness by
  /// this.
  double unfitted_layers = 4;
  /// At a jump in density the field has a kink, which the cells of a 3D grid model are not refined for. Such
  /// jumps multiply the roughness by this, unless they are flat. It is fitted to a skull at four resolutions.
  double curved_density_jumps = 5;
  /// In a solid the blended rule gains no order. The phase error of surface waves is that of Gauss's rule
  /// times this and the ratio of the P speed to the S speed, up to `most_locking`.
  double locking = .4;
  double most_locking = 4;
  /// Nothing is sharpened in a medium with solids. Moment tensors, strains and a solid's pressure feel the
  /// slope.
  double sampling_with_solids = 1.5;
  double sampling_of_strains = 5;
  /// Staggered elements gain a degree in their sampling and on rough media, but not along the axis of each
  /// component, which multiplies the error of sampling by this. Their phase error is that of the blended
  /// rule, without locking.
  double staggering = 1.5;
};

/// Predicts the relative error that the mesh causes at a survey's receivers, from the phase error, the
/// sampling of sources and receivers, and the medium's roughness. The first plan rests on it, and the error
/// estimate corrects that.
class ErrorModel
{
public:
  /// `fineness` is MeshAims::fineness.
  ErrorModel(const Settings &settings, const Medium &medium, double frequency, const SurveyOutline &survey,
             double fineness, bool is_staggered, const ErrorConstants &constants = {});

  /// Returns the error at a degree and a number of points per wavelength.
  double error(int degree, double points) const;
  /// Returns the fewest points per wavelength, in tenths, at which the error is at most `allowed`.
  double points_for(int degree, double allowed) const;

  /// The shortest wavelength in the medium.
  const double wavelength;

private:
  double roughness_of(const Medium &medium, int dim, double path, double fineness) const;

  ErrorConstants constants;
  Quadrature quadrature;
  /// The phase that the waves gather on the longest path.
  double radians;
  double roughness;
  double sampling;
  /// The phase error is at least this many times that of Gauss's rule.
  double locking = 0;
  /// Sources and receivers see the polynomials of staggered elements, which have this many degrees more.
  int further_degrees = 0;
  /// See Layering::surplus.
  double surplus = 1;
};
} // namespace lsweeps
