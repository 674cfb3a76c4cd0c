#pragma once

#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/medium/bounds.h>

namespace lsweeps
{
/// Some functions on a cell, in its reference coordinates.
struct Integrand
{
  int components = 1;
  std::function<void(const Point &, Span<double>)> values;
  /// If set, a faster way to them all where they are not rough: it fills [component][point].
  std::function<void(const TensorPoints &, Span<double>)> values_on;
  /// Empty if they are smooth between the `breaks`.
  RoughnessIn roughness;
  /// Per axis: the planes on which they, or the test functions, are known not to be smooth.
  std::array<std::vector<double>, 3> breaks;
};

/// Functions of one coordinate, whose products over the axes are integrated against.
struct TestFunctions
{
  int size = 0;
  /// Of the polynomials among them.
  int degree = 0;
  std::function<void(double, Span<double>)> values;
  /// Divides each integral by that of its test function, so that a constant stays exactly that.
  bool averages = false;
};

/// Integrates over the reference cell, line by line, with Gauss's rule on each piece of a line between two
/// breaks. Jumps and narrow peaks are found by bisection, so the result is smooth in their position.
class CellIntegral
{
public:
  explicit CellIntegral(int dim);

  /// [component][test function along the last axis]...[along the first]. Valid until the next call.
  /// `tests` must not change between calls.
  const std::vector<double> &operator()(const Integrand &integrand, const TestFunctions &tests);

  /// Takes some of the points at which an integrand is sampled, and [component][point]: their weights.
  using TakeWeights = std::function<void(const TensorPoints &, Span<const double>)>;
  /// The transpose: from a weight for each of those integrals to one for each sample.
  void transpose(const Integrand &integrand, const TestFunctions &tests, std::vector<double> weights,
                 const TakeWeights &take);

private:
  /// Points along one axis, and [point][test function]: the weight times the function.
  struct LineRule
  {
    std::vector<double> points;
    std::vector<double> weighted;
    /// What it was made for, unless the cell is rough: cells in a row share their other rules.
    std::vector<double> breaks;
    const TestFunctions *tests = nullptr;
  };

  void make_rule(std::vector<double> ends, const TestFunctions &tests, LineRule &rule) const;
  void make_rules(const Integrand &integrand, const TestFunctions &tests);
  /// That of the line along order[level] through `point`.
  const LineRule &rule_at(int level, const Point &point, const Integrand &integrand,
                          const TestFunctions &tests);
  TensorPoints tensor_points() const;
  /// `weights` have the axes of the levels up to this one, in their own order, and 1 entry along the others.
  void spread(int level, Point point, const Integrand &integrand, const TestFunctions &tests,
              const std::vector<double> &weights, const TakeWeights &take);
  /// Tells whether all that is rough lies on a few planes across the axes, and if so adds those to `breaks`.
  bool break_at_planes(const RoughnessIn &roughness);
  /// Sets `order` and `breaks`.
  void plan_lines(const Integrand &integrand);
  const std::vector<double> &integrate_tensor(const Integrand &integrand, const TestFunctions &tests);
  /// Sets sums[level], over the axes order[0] to order[level] through `point`.
  void integrate(int level, Point point, const Integrand &integrand, const TestFunctions &tests);

  int dim;
  std::vector<Rule> gauss;
  bool is_rough = false;
  /// Whether the breaks differ from line to line. Otherwise the rule is a tensor product.
  bool has_own_lines = false;
  /// The axis of the lines first.
  MultiIndex order{};
  std::array<std::vector<double>, 3> breaks;
  std::array<LineRule, 3> rules;
  std::array<std::vector<double>, 3> sums;
  std::vector<double> sample;
  std::vector<double> result;
};

/// The reference cell, less a hair on each side.
Box unit_cell(int dim);

/// Holds the image of a part of the reference cell.
Box image_of(const CellGeometry &geometry, const Box &reference);
} // namespace lsweeps
