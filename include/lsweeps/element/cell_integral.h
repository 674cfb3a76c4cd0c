#pragma once

#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/medium/bounds.h>

namespace lsweeps
{
/// A function with several components on a cell, in its reference coordinates.
struct Integrand
{
  int components = 1;
  std::function<void(const Point &, Span<double>)> values;
  /// An optional, faster way to evaluate it on a whole tensor grid of points, used where the quadrature rule
  /// is a tensor product. It fills [component][point].
  std::function<void(const TensorPoints &, Span<double>)> values_on;
  /// Tells whether the function is rough (has a jump or a narrow peak) within a box. It is empty if the
  /// function is smooth between the `breaks`.
  RoughnessIn roughness;
  /// For each axis, the positions of the planes on which the function, or a test function, is known not to be
  /// smooth.
  std::array<std::vector<double>, 3> breaks;
  /// If this is set, a surface cuts the cell, and this tells on which side of it a point lies. The integral
  /// on either side is then exact for polynomials, as far as the surface is flat.
  std::function<bool(const Point &)> side;
};

/// One-dimensional test functions. An Integrand is integrated against their tensor products.
struct TestFunctions
{
  int size = 0;
  /// Their polynomial degree, which sets the number of Gauss points.
  int degree = 0;
  std::function<void(double, Span<double>)> values;
  /// Whether each integral is divided by that of its test function, so that a constant is reproduced exactly.
  /// It does not apply to a cell that is cut.
  bool averages = false;
};

/// Integrates over the reference cell, line by line, with Gauss's rule on each piece of a line between two
/// breaks. Jumps and narrow peaks are found by bisection, so the result is smooth in their position.
class CellIntegral
{
public:
  explicit CellIntegral(int dim);

  /// Returns the integrals of `integrand` against the products of `tests`, laid out as [component][test
  /// function along the last axis]...[along the first]. The result is valid until the next call. The contents
  /// of `tests` must not change between calls.
  const std::vector<double> &operator()(const Integrand &integrand, const TestFunctions &tests);

  /// A callback that receives some of the points at which an integrand is sampled, and their weights as
  /// [component][point].
  using TakeWeights = std::function<void(const TensorPoints &, Span<const double>)>;
  /// Applies the transpose of operator(): from one weight per integral it computes one weight per sample, and
  /// passes these to `take`.
  void transpose(const Integrand &integrand, const TestFunctions &tests, std::vector<double> weights,
                 const TakeWeights &take);

private:
  /// A quadrature rule along one axis. Entry [point][test function] of `weighted` is the point's weight times
  /// the function's value there.
  struct LineRule
  {
    std::vector<double> points;
    std::vector<double> weighted;
    /// The breaks and the test functions for which the rule was made, so that the next cell in a row can
    /// reuse it. The rule of a rough cell is not reused.
    std::vector<double> breaks;
    const TestFunctions *tests = nullptr;
  };

  void make_rule(std::vector<double> ends, const TestFunctions &tests, LineRule &rule) const;
  void make_rules(const Integrand &integrand, const TestFunctions &tests);
  /// Returns the rule for the line through `point` along the axis order[level].
  const LineRule &rule_at(int level, const Point &point, const Integrand &integrand,
                          const TestFunctions &tests);
  TensorPoints tensor_points() const;
  /// Is the transpose of integrate(). `weights` has one entry per test function along the axes order[0] to
  /// order[level], and a single entry along the others; the axes are stored in their natural order.
  void spread(int level, Point point, const Integrand &integrand, const TestFunctions &tests,
              const std::vector<double> &weights, const TakeWeights &take);
  /// Returns whether the integrand is rough only on a few planes normal to the axes, and if so adds those
  /// planes to `breaks`.
  bool break_at_planes(const RoughnessIn &roughness);
  /// Sets `order` and `breaks`.
  void plan_lines(const Integrand &integrand);
  /// Does the same for a cell that is cut.
  void plan_cut_lines(const Integrand &integrand);
  /// Returns where the line through `point` along `axis` crosses the cut and, if `with_jumps` is set, where
  /// else the integrand is rough on it.
  std::vector<double> crossings(const Integrand &integrand, Point point, int axis, bool with_jumps) const;
  const std::vector<double> &integrate_tensor(const Integrand &integrand, const TestFunctions &tests);
  /// Sets sums[level] to the integrals over the axes order[0] to order[level], with the other coordinates
  /// fixed at those of `point`.
  void integrate(int level, Point point, const Integrand &integrand, const TestFunctions &tests);

  int dim;
  std::vector<Rule> gauss;
  bool is_rough = false;
  bool is_cut = false;
  /// Whether the breaks differ from line to line. Otherwise the rule is a tensor product.
  bool has_own_lines = false;
  /// The axes from the innermost integral, which runs along the lines, to the outermost.
  MultiIndex order{};
  std::array<std::vector<double>, 3> breaks;
  std::array<LineRule, 3> rules;
  std::array<std::vector<double>, 3> sums;
  std::vector<double> sample;
  /// The input and the output of one pass of integrate_tensor().
  std::array<std::vector<double>, 2> passes;
  std::vector<double> result;
};

/// Returns the reference cell, shrunk very slightly on each side.
Box unit_cell(int dim);

/// Returns the bounding box of the corners of a part of the reference cell, mapped to the real cell.
Box image_of(const CellGeometry &geometry, const Box &reference);
} // namespace lsweeps
