#pragma once

#include <lsweeps/equations/elastic/elastic_form.h>

namespace lsweeps
{
/// Computes the PointwiseTerms of an ElasticForm, and their derivative with respect to a cell's coefficients.
/// Each thread needs its own.
class ElasticTerms
{
public:
  explicit ElasticTerms(const ElasticForm &form);

  /// These results are valid until the next call. This one holds all terms of a cell but its impedances.
  const PointwiseTerms &of_cell(const Cell &cell, const Stretch &stretch);

  /// For staggered elements those leave out the coupling on the faces of a solid cell, which these hold.
  const PointwiseTerms &of_contact(const Cell &cell, const Stretch &stretch);

  /// Returns the change of a cell's terms for a `change` of the cell's coefficients, as
  /// ElasticProjection::vary() returns it.
  const PointwiseTerms &of_change(const Cell &cell, const Stretch &stretch, Span<const float> change);

  /// Subtracts from `gradient`, which is laid out as that change, the derivative of Re(v^T A u). `products`
  /// returns the sum over some fields u and v of u_a v_b, for the slots a and b at a point.
  void subtract_derivative(const Cell &cell, const Stretch &stretch,
                           const std::function<Complex(int a, int b, int point)> &products,
                           Span<double> gradient) const;

private:
  static constexpr int most_slots = 16;

  /// What the terms at one quadrature point depend on, apart from the coefficients.
  struct Site
  {
    Kinematics kinematics;
    /// The point's weight in an integral, and that times -omega^2 with the loss of any sponge.
    Complex weight;
    Complex inertia;
    /// The factors of the solid's terms, and of the coupling.
    Complex of_solid;
    Complex of_coupling;
  };

  /// The slots of the displacement, each with the strains in which it occurs.
  struct StrainedSlots
  {
    struct Slot
    {
      int number;
      int terms;
      std::array<int, 3> strains;
      std::array<Complex, 3> factors;
    };

    StrainedSlots(const Kinematics &kinematics, int dim, int strains);

    int size = 0;
    std::array<Slot, most_slots> slots;
  };

  /// Calls visit(point, site) for each point of the cell's rule.
  template <typename Visit>
  void for_each_site(const Cell &cell, const Stretch &stretch, const Visit &visit) const;

  void begin(const Cell &cell);
  void finish();
  void add(int a, int b, int point, Complex weight);

  void add_fluid(const Site &site, const ElasticParts &parts, int point);
  void add_solid(const Site &site, const ElasticParts &parts, int point);
  /// Adds the coupling of a cut cell, where the solid's indicator function has the value `share`.
  void add_divergence(const Site &site, double share, int point);
  /// Adds the coupling of a cell that is all solid, as an integral over a face. The pressure falls to zero
  /// within such a cell, which the element's rule would not integrate well enough.

  void add_face(const Cell &cell, const Stretch &stretch, int face, const std::vector<bool> &has_pressure);
  /// Does the same for a contact on the top (`side` = 0) or the bottom of a 3D cell, with far fewer numbers.
  void add_level_contact(const Cell &cell, const Stretch &stretch, int side);
  /// Says which of a cell's nodes have a pressure. It is empty if none has.
  std::vector<bool> nodes_with_pressure(const Cell &cell) const;

  const ElasticForm::Frame &frame;
  AcrossPlane across;
  Rule gauss;
  /// The staggered shape functions at those points.
  ByRole<StaggeredShapes> on_faces;
  PointwiseTerms terms;
  /// The number of each pair of slots in `terms`, or -1.
  std::array<std::array<int, most_slots>, most_slots> places{};
  /// The weights in double precision.
  std::vector<Complex> sums;
};
} // namespace lsweeps
