#pragma once

#include <lsweeps/equations/elastic/elastic_system.h>
#include <lsweeps/survey/locator.h>

namespace lsweeps
{
/// A linear reading of the field at one point: what a receiver records or, by reciprocity, the load of a
/// source. It is the sum of these factors times the pressure, the displacement, its strains and its curl.
struct Reading
{
  /// Returns what a receiver of `component` records.
  static Reading of(Component component, int dim, Complex omega);

  Complex pressure = 0;
  std::array<Complex, 3> displacement{};
  Strains strains{};
  std::array<Complex, 3> curl{};
};

/// Relates Readings to the unknowns and to the coefficients of the cell at a location.
class PointProbe
{
public:
  /// The factor of each slot of PointwiseTerms in a reading, or the value of each in a field. From `lowered`
  /// on the displacements
  /// come again, as the polynomials of one degree less that agree with them at Gauss's points. The dilatation
  /// is read from those, since the discrete S waves have a false dilatation of the highest degree, which may
  /// be far larger than that of the P waves.
  static constexpr int lowered = 4;
  using Slots = std::array<Stencil, 2 * lowered>;

  /// Keeps a reference to `system`.
  PointProbe(const ElasticSystem &system, const Location &location, int order, const AcrossPlane &across);

  Slots factors(const Reading &given) const;
  /// Returns the part of those factors that is linear in the coefficients, for the coefficients `parts`.
  Slots factors_by_medium(const Reading &given, const ElasticParts &parts) const;
  bool feels_medium(const Reading &reading) const;

  /// Returns the slots of the field whose coefficients on the cell's shape functions are given. The transpose
  /// adds to a load.
  Slots values(const std::vector<Complex> &coefficients) const;
  void add_load(const Slots &slots, std::vector<Complex> &load) const;

  static Complex product(const Slots &one, const Slots &other);

  /// Returns the weights of the points of the cell's rule in the coefficients at the location, on its side of
  /// the contact.
  std::vector<double> weights_of_points() const;
  /// Returns those coefficients.
  ElasticParts medium() const;

  /// Returns the power that a field's slots lose per unit volume.
  double absorbed_power(const Slots &field) const;

private:
  /// Returns the reading as it is seen from the mesh's plane, in the present azimuthal order.
  Reading folded(Reading reading) const;
  void add_strains(const Strains &weights, Slots &result) const;
  /// Calls visit(stencil, node, shapes, index) for the first node of each line of nodes along axis 0, for
  /// each stencil of the Slots.
  template <typename Visit>
  void for_each_line(const Visit &visit) const;

  const ElasticSystem &system;
  Cell cell;
  Location location;
  int order;
  AcrossPlane across;
  Kinematics kinematics;
  /// The first field that the location's medium has, and the end of them.
  int first_field;
  int end_field;
  /// The 1D shape functions along each axis at the location, and their derivatives; and the same of the lower
  /// degree.
  using Shapes = std::array<std::array<Rule::Values, 2>, 3>;
  Shapes shapes{{{{{1}, {}}}, {{{1}, {}}}, {{{1}, {}}}}};
  Shapes lowered_shapes;
};
} // namespace lsweeps
